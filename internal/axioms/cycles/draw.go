package cycles

import (
	"math/rand/v2"

	"github.com/lockstep-mm/lockstep/internal/form"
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
		w.graph.Program, w.flows = &program.Program{Arch: p.language.Arch}, p.language.rich()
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

// program returns the program of x, or nil if it needs over size events.
//
// If x has a non-atomic access, each thread goes on only while it reads what it does in x. Otherwise
// the runs that miss a synchronisation would race, and leave it undefined in any model. Where
// a race is just a flag, that is left to chance, since the branches may order what x does not.
func (w *worker) program(x execution, size int) *program.Program {
	w.load(x)
	forms := make([]form.Form, len(w.graph.Events))
	guarded := false
	for e := range x {
		if x[e].kind != program.Silent {
			forms[w.index[e]] = x[e].form
			guarded = guarded || x[e].mode == program.NA && x[e].kind != program.Fence
		}
	}
	guarded = guarded && (!w.models[0].Habits().Spinlocks || oneIn(w.r, 2))
	if p := programOf(&w.graph, forms, &w.language, guarded); p.Size() <= size {
		return p
	}
	return nil
}
