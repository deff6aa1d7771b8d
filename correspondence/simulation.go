package correspondence

import (
	"cmp"
	"context"
	"fmt"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Simulation ties two machines together: Right matches each step and each final state
// of Left. It is checked as a [Bisimulation] is, and has the same reports.
type Simulation[A, B any] struct {
	Left  operational.Machine[A] // all its states are kept, so it should have the fewer
	Right operational.Machine[B]
	// LeftName and RightName are what reports call them, by default "the left machine"
	// and "the right machine". Equal names get " (left)" and " (right)" added.
	LeftName, RightName string

	// Relation relates the states of which every condition holds, as a [Relation] does.
	// If it is empty, it relates any two states whose threads agree.
	Relation []Condition[A, B]
	// BothWays asks for a bisimulation: Left must match Right too.
	BothWays bool
	// ReachedTogether is as in [Bisimulation].
	ReachedTogether bool
}

// Check is [Bisimulation.Check] for two machines. It compares steps and final states.
// Only the check of [Simulation.Theorem] also compares races, and asks that runs finish.
// Nor does nil tell whether the silent steps of an [operational.Unbounded] machine were cut.
func (s Simulation[A, B]) Check(ctx context.Context, p *program.Program, o program.Options) (*Divergence, error) {
	return s.steps().diverge(ctx, p, o)
}

// Theorem claims the simulation for every program of f, and is searched as that of
// [Bisimulation.Theorem] is. If Left is an [operational.Racer], a program that has a race
// under it must have one under Right; with BothWays, the converse too.
func (s Simulation[A, B]) Theorem(name string, f generators.Fragment) Theorem {
	c := s.steps()
	left, right := c.left.side, c.right.side
	claim := fmt.Sprintf("a weak simulation from %s to %s", left, right)
	matching := fmt.Sprintf("%s matches the steps and final memory of %s", right, left)
	if s.BothWays {
		claim = fmt.Sprintf("a weak bisimulation between %s and %s", left, right)
		matching = "each matches the other's steps and final memory"
	}
	return c.theorem(name, c.statement(claim, matching), f)
}

// Trace is the [Tracer] of both machines in lockstep: it takes a run of Left, and answers
// each step with a related one. If some step has no such answer, the frames are of Left alone.
func (s Simulation[A, B]) Trace(
	ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
) ([]Frame, error) {
	return s.steps().trace(ctx, p, o, goal)
}

func (s Simulation[A, B]) steps() stepCheck[A, B] {
	left, right := cmp.Or(s.LeftName, "the left machine"), cmp.Or(s.RightName, "the right machine")
	if left == right {
		left, right = left+" (left)", right+" (right)"
	}
	return stepCheck[A, B]{
		left: machineParty(Side(left), left, s.Left), right: machineParty(Side(right), right, s.Right),
		machines: [2]Side{Side(left), Side(right)},
		relation: s.Relation, oneWay: !s.BothWays, reachedTogether: s.ReachedTogether,
	}
}
