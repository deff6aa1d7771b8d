package cycles

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// usualCandidates is how many candidate graphs a program may have without being dear.
// One that has more is kept the more seldom.
const usualCandidates = 1 << 9

// atEdge returns a minimal execution that one axiom alone rejects, or one a step weaker, or nil.
func (w *worker) atEdge(size int) execution {
	const places, drawsPerPlace = 2, 8
	sides := w.sides()
	if len(sides) == 0 {
		return nil
	}
	s := &sides[len(sides)-1] // a claim that goes one way is about what the weaker model forbids
	if !w.oneWay {
		s = &sides[w.r.IntN(len(sides))]
	}
	// Short cycles are the likeliest, and there are few of them.
	least := min(size-1, byWeight(w.r, []int{2: 1, 4: 6, 5: 9, 6: 6, 7: 2}))
	for range places {
		place := s.places.draw(w.r)
		for range drawsPerPlace {
			x := w.draw(s, place, size)
			if x != nil && w.bringToEdge(s, x, least) {
				return x
			}
		}
	}
	return nil
}

// bringToEdge makes x, which has just been drawn, minimal or a step weaker. It reports
// whether x is worth a run, and kept at least so many events when it was made minimal.
func (w *worker) bringToEdge(s *side, x execution, least int) bool {
	// What is wrong with one location is nearly always a pattern of two or three events.
	if len(x) < least || least > 3 && x.locations() == 1 || x.candidates()*w.r.Float64() > usualCandidates {
		return false
	}
	if w.ask(s.without(w.route[0].axiom), x) != allowed {
		return false
	}
	v := w.verdict(s.model)
	if v == allowed || v == unknown {
		return v == allowed && slices.ContainsFunc(w.route, link.subtracts) // it is just saved
	}
	edits := weakenings
	if oneIn(w.r, 2) {
		edits = keepingUpdates
	}
	x.tighten(edits, &w.language, w.r, func(y execution) bool { return w.ask(s.model, y) == v })
	if x.size() < least {
		return false
	}
	if oneIn(w.r, 2) {
		x.weakenOnce(&w.language, w.r)
	}
	return true
}

// without returns the model of g less one axiom.
func (g *grammar) without(a *algebra.Axiom) *algebra.Model { return g.remainders[a]() }
