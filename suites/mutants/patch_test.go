package mutants_test

import (
	"slices"

	op "github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Ways to change one rule of a machine.

type label = program.Label

// A trigger picks the labels whose rule is changed.
type trigger func(label) bool

func kind(kinds ...program.Kind) trigger {
	return func(l label) bool { return slices.Contains(kinds, l.Kind) }
}

func (t trigger) in(mode program.Mode) trigger {
	return func(l label) bool { return t(l) && l.Mode == mode }
}

var (
	silent  = kind(program.Silent)
	read    = kind(program.Read)
	write   = kind(program.Write)
	update  = kind(program.Update)
	fence   = kind(program.Fence)
	scFence = fence.in(program.SC)
)

func failedCAS(l label) bool { return l.Failed }

// patched is a machine that has another rule for some labels.
type patched[M any] struct {
	op.Machine[M]
	when trigger
	rule func(m M, i int, l label) []M
}

func (p patched[M]) Step(m M, i int, l label) []M {
	if p.when(l) {
		return p.rule(m, i, l)
	}
	return p.Machine.Step(m, i, l)
}

func (p patched[M]) Guesses() bool {
	g, ok := p.Machine.(op.Guesser)
	return ok && g.Guesses()
}

// instead replaces a rule.
func instead[M any](machine op.Machine[M], when trigger, rule func(m M, i int, l label) []M) op.Machine[M] {
	return patched[M]{machine, when, rule}
}

// ignoring makes a rule do nothing.
func ignoring[M any](machine op.Machine[M], when trigger) op.Machine[M] {
	return instead(machine, when, func(m M, _ int, _ label) []M { return []M{m} })
}

// asMode applies the rule of another mode.
func asMode[M any](machine op.Machine[M], when trigger, mode program.Mode) op.Machine[M] {
	return instead(machine, when, func(m M, i int, l label) []M {
		l.Mode = mode
		return machine.Step(m, i, l)
	})
}

// A step is one use of a rule.
type step[M any] struct {
	label
	thread int
	from   M
}

// amended changes the conclusion of a rule. edit must replace, not change, the
// parts of the state.
func amended[M any](machine op.Machine[M], when trigger, edit func(s step[M], to *M)) op.Machine[M] {
	return instead(machine, when, func(m M, i int, l label) []M {
		next := slices.Clone(machine.Step(m, i, l))
		for n := range next {
			edit(step[M]{l, i, m}, &next[n])
		}
		return next
	})
}

// guarded gives a rule one more premise.
func guarded[M any](machine op.Machine[M], when trigger, ok func(s step[M], to M) bool) op.Machine[M] {
	return instead(machine, when, func(m M, i int, l label) []M {
		next := slices.Clone(machine.Step(m, i, l))
		return slices.DeleteFunc(next, func(to M) bool { return !ok(step[M]{l, i, m}, to) })
	})
}

// with is s[i ↦ v].
func with[S ~[]T, T any, I ~int](s S, i I, v T) S {
	s = slices.Clone(s)
	s[i] = v
	return s
}

// without is s less its element i.
func without[T any](s []T, i int) []T { return slices.Concat(s[:i], s[i+1:]) }

// onlyIf is the conclusion m of a rule, if its premise is ok.
func onlyIf[M any](ok bool, m M) []M {
	if ok {
		return []M{m}
	}
	return nil
}

func join(v, w op.View) op.View {
	v = slices.Clone(v)
	for x := range v {
		v[x] = max(v[x], w[x])
	}
	return v
}

// withMessage edits the message of x at t.
func withMessage(ms op.Messages, x program.Loc, t int, edit func(*op.Message)) op.Messages {
	ms = with(ms, x, slices.Clone(ms[x]))
	edit(&ms[x][t])
	return ms
}
