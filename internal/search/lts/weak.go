package lts

import (
	"context"

	"github.com/lockstep-mm/lockstep/program"
)

// weakly calls visit once on each state that ε* step ε* leads to from s. A silent
// step stands for ε*, which includes s itself.
func weakly[S any](ctx context.Context, sys System[S], limit int, s S, step program.Step, visit func(S)) error {
	return Explore(ctx, weakStep[S]{sys: sys, from: s, step: step}, limit, func(w weakState[S]) error {
		if w.taken {
			visit(w.state)
		}
		return nil
	})
}

// weakStep is the part of a system that ε* step ε* reaches from one state.
type weakStep[S any] struct {
	sys   System[S]
	from  S
	step  program.Step
	alone bool // only the thread of step takes silent steps
}

type weakState[S any] struct {
	state S
	taken bool // the step is behind it; a silent one is from the start
}

func (w weakStep[S]) Initial() weakState[S] {
	return weakState[S]{w.from, w.step.Kind == program.Silent}
}

func (w weakStep[S]) Steps(s weakState[S], yield func(program.Step, weakState[S])) {
	w.sys.Steps(s.state, func(step program.Step, to S) {
		if w.alone && step.Thread != w.step.Thread {
			return
		}
		if step.Kind == program.Silent {
			yield(step, weakState[S]{to, s.taken})
		} else if !s.taken && step == w.step {
			yield(step, weakState[S]{to, true})
		}
	})
}

func (w weakStep[S]) AppendKey(buf []byte, s weakState[S]) []byte {
	if s.taken {
		return w.sys.AppendKey(append(buf, 1), s.state)
	}
	return w.sys.AppendKey(append(buf, 0), s.state)
}
