package cycles

import (
	"math/rand/v2"

	"github.com/lockstep-mm/lockstep/program"
)

// A worker makes the draws of one call, and keeps its memory for another.
type worker struct {
	*Proposer
	judge
	r          *rand.Rand
	derivation derivation
	solution   solution
	route      route
}

func (p *Proposer) worker(r *rand.Rand) *worker {
	w, ok := p.workers.Get().(*worker)
	if !ok {
		w = &worker{Proposer: p}
		w.solution.derivation = &w.derivation
	}
	w.r, w.derivation.r = r, r
	return w
}

// draw returns an execution that is meant to violate an axiom of s, or nil.
func (w *worker) draw(s *side, size int) execution {
	size = min(size, width)
	w.route = routeTo(w.r, s.places.draw(w.r), w.route)
	w.derivation.grammar = s.grammar
	if size < 1 || !w.derivation.violate(w.route, size) {
		return nil
	}
	return w.solution.solve(size)
}

// These bound the candidate graphs of a program. One that is known to separate two
// models is worth more time than one that only might show something.
const (
	usualCandidates      = 1 << 8
	separatingCandidates = 1 << 30
)

// separating draws once. It returns an execution on which the models differ, or nil, and
// whether the outcome of its program shows that.
func (w *worker) separating(size int) (_ execution, shows bool) {
	sides := w.sides()
	if len(w.models) == 1 || len(sides) == 0 {
		return nil, false
	}
	s := &sides[w.r.IntN(len(sides))]
	x := w.draw(s, size)
	if x == nil {
		return nil, false
	}
	verdicts := w.verdicts(x)
	if verdicts == [2]verdict{forbidden, forbidden} && oneIn(w.r, 16) {
		// The other model may object only to something that the violation does not need.
		x.tighten(&w.language, w.r, func(y execution) bool { return w.ask(s.model, y) == forbidden })
		verdicts = w.verdicts(x)
	}
	a, b := verdicts[0], verdicts[1]
	if a == b || a == unknown || b == unknown || w.oneWay && a < b {
		return nil, false
	}
	x.tighten(&w.language, w.r, func(y execution) bool { return w.verdicts(y) == verdicts })
	if x.candidates() > separatingCandidates {
		return nil, false
	}
	if a == racy || b == racy {
		return x, true
	}
	strict, lax := w.models[0], w.models[1]
	if a == allowed {
		strict, lax = lax, strict
	}
	if pinned := w.pin(x, strict, lax, size); pinned != nil {
		return pinned, true
	}
	return x, false
}

func (w *worker) verdicts(x execution) [2]verdict {
	w.load(x)
	return [2]verdict{w.verdict(w.models[0]), w.verdict(w.models[1])}
}

// atEdge draws once. It returns a minimal execution that a model rejects, or one a step weaker, or nil.
func (w *worker) atEdge(size int) execution {
	sides := w.sides()
	if len(sides) == 0 {
		return nil
	}
	s := &sides[len(sides)-1] // if the claim goes one way, it is about what the weaker model forbids
	if !w.oneWay {
		s = &sides[w.r.IntN(len(sides))]
	}
	x := w.draw(s, size)
	anyShape := size < 4 || oneIn(w.r, 32)
	if x == nil || !anyShape && x.isSlight() || x.candidates()*w.r.Float64() > usualCandidates {
		return nil
	}
	v := w.ask(s.model, x)
	if v == unknown {
		return nil
	}
	if v == allowed { // something that it subtracts saves it, so it is at the edge already
		return x
	}
	x.tighten(&w.language, w.r, func(y execution) bool { return w.ask(s.model, y) == v })
	if !anyShape && x.isSlight() {
		return nil
	}
	if oneIn(w.r, 2) {
		x.weakenOnce(&w.language, w.r)
	}
	return x
}

// isSlight reports whether x has only one thread or one location. Most draws end so, and
// there are few such programs.
func (x execution) isSlight() bool {
	var threadBuf, locationBuf [width]int
	threads, locations := x.spread(threadBuf[:0], locationBuf[:0])
	return len(threads) < 2 || len(locations) < 2
}

func (w *worker) program(x execution) *program.Program {
	w.load(x)
	return programOf(&w.graph, &w.language)
}
