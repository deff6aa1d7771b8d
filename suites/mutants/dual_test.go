package mutants_test

import (
	"context"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	op "github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Mistakes in dual TSO, and in the simulation of sc by tso.

type dualState = op.DualTSOState

var dual op.Machine[dualState] = op.DualTSO{}

// backlogged gives a changed dual TSO the bound of the real one.
type backlogged struct{ op.Machine[dualState] }

func (backlogged) Backlog(m dualState) int { return op.DualTSO{}.Backlog(m) }

// wrongDual holds a machine against the axioms of tso.
func wrongDual(mistake string, machine op.Machine[dualState]) mutant {
	name, tso := "dual-tso machine: "+mistake, Declarative(models.TSO)
	return mutant{
		name:  name,
		wrong: SameOutcomes(name, generators.Plain, Operational("mutant", backlogged{machine}), tso).Wrap(soonOrNever),
		right: SameOutcomes(name, generators.Plain, *builtIn("dual-tso").Machine, tso),
	}
}

// soonOrNever leaves a program of many states undecided. A mutant has no reduction, and so may have millions.
func soonOrNever(check Check) Check {
	return func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		o.MaxStates = 3000
		return check(ctx, p, o)
	}
}

// alsoReading lets a read take any message of its location that it may, as well.
func alsoReading(may func(n int, msg op.Loaded) bool) op.Machine[dualState] {
	return instead(dual, read, func(m dualState, i int, l label) []dualState {
		for n, msg := range m.Buffers[i] {
			if msg.Loc == l.Loc && msg.Value == l.ValR && may(n, msg) {
				return []dualState{m}
			}
		}
		return dual.Step(m, i, l)
	})
}

var _ = register(
	wrongDual("a write leaves no own-message",
		amended(dual, write, func(s step[dualState], to *dualState) { to.Buffers = s.from.Buffers })),
	rare(wrongDual("a read takes any own-message", alsoReading(func(_ int, msg op.Loaded) bool { return msg.Own }))),
	wrongDual("a read takes the oldest message in spite of an own-message",
		alsoReading(func(n int, msg op.Loaded) bool { return n == 0 && !msg.Own })),
	wrongDual("a read takes a message that is not the oldest",
		instead(dual, read, func(m dualState, i int, l label) []dualState {
			b := m.Buffers[i]
			own := slices.ContainsFunc(b, func(msg op.Loaded) bool { return msg.Own && msg.Loc == l.Loc })
			if own {
				return dual.Step(m, i, l)
			}
			return onlyIf(slices.Contains(b, op.Loaded{Loc: l.Loc, Value: l.ValR}), m)
		})),
	wrongDual("the newest message may be deleted",
		instead(dual, silent, func(m dualState, i int, l label) []dualState {
			next := dual.Step(m, i, l)
			if n := len(m.Buffers[i]); n > 1 {
				m.Buffers = with(m.Buffers, i, without(m.Buffers[i], n-1))
				next = append(next, m)
			}
			return next
		})),
	wrongDual("a fence does not wait", ignoring(dual, fence)),
	wrongDual("an update does not wait",
		instead(dual, update, func(m dualState, _ int, l label) []dualState {
			enabled := m.Memory[l.Loc] == l.ValR
			m.Memory = with(m.Memory, l.Loc, l.ValW)
			return onlyIf(enabled, m)
		})),
)

type scByTSO = Simulation[op.Memory, op.TSOState]

// wrongSimulation holds an edited copy of the simulation of sc by tso to the step check.
func wrongSimulation(mistake string, edit func(*scByTSO)) mutant {
	name, right := "sc by tso: "+mistake, relations.SCByTSO
	wrong := right
	edit(&wrong)
	f := generators.Plain
	return mutant{name: name, wrong: wrong.Theorem(name, f), right: right.Theorem(name, f)}
}

var _ = register(
	wrongSimulation("an update of sc does not write", func(s *scByTSO) { s.Left = scUpdateOnlyReads }),
	wrongSimulation("a write of tso never leaves its buffer", func(s *scByTSO) {
		s.Right = instead(tso, silent, func(op.TSOState, int, label) []op.TSOState { return nil })
	}),
	wrongSimulation(`no clause "memory"`, func(s *scByTSO) { s.Relation = s.Relation[1:] }),
)
