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

// draw returns an execution that is meant to violate an axiom of s by way of a place, or nil.
func (w *worker) draw(s *side, place link, size int) execution {
	size = min(size, width)
	w.route = routeTo(w.r, place, w.route)
	w.derivation.grammar = s.grammar
	if size < 1 || !w.derivation.violate(w.route, size) {
		return nil
	}
	return w.solution.solve(size)
}

func (w *worker) program(x execution) *program.Program {
	w.load(x)
	return programOf(&w.graph, &w.language)
}
