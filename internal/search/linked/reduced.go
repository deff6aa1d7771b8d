package linked

// A search for one run, under the reduction that a machine brings with it.

import (
	"bytes"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// OwnReduction returns the reduction that the machine has for itself, or nil. Only a built-in
// one is taken at its word: a type that embeds it has the method, but may have other rules.
func (sys *System[M]) OwnReduction() Reduction[M] {
	m, ok := sys.Machine.(interface{ Reduction(*System[M]) Reduction[M] })
	if !ok || !sys.builtIn {
		return nil
	}
	return m.Reduction(sys)
}

// Reduced is sys with only the steps that [System.OwnReduction] keeps. It has the same terminal states.
func (sys *System[M]) Reduced() lts.System[State[M]] {
	if reduce := sys.OwnReduction(); reduce != nil {
		return reduced[M]{sys, reduce}
	}
	return sys
}

type reduced[M any] struct {
	*System[M]
	reduce Reduction[M]
}

func (r reduced[M]) Steps(s State[M], yield func(program.Step, State[M])) {
	for i, t := range s.Threads {
		if t.Settled() != t {
			r.ThreadSteps(s, i, yield)
			return
		}
	}
	r.reduce(s, func(i int, t *threads.State, m M) {
		to := r.state(s.Threads.With(i, t), m)
		if t == s.Threads[i] {
			yield(program.Step{Thread: i}, to)
			return
		}
		// A move has no label, so look for the steps that make it.
		key := r.AppendKey(nil, to)
		r.ThreadSteps(s, i, func(step program.Step, next State[M]) {
			if bytes.Equal(key, r.AppendKey(nil, next)) {
				yield(step, to)
			}
		})
	})
}
