package correspondence

import (
	"context"

	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Tracer returns a run of p, from its initial state, to an outcome of o's
// variables that satisfies goal. It returns nil if there is none.
type Tracer func(
	ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
) ([]Frame, error)

// Traces returns the tracer of a machine alone.
func Traces[M any](m operational.Machine[M]) Tracer {
	return func(
		ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
	) ([]Frame, error) {
		sys, err := linked.Start(m, p, o)
		if err != nil {
			return nil, err
		}
		path, err := lts.Path(ctx, sys, o.StateLimit(), endsIn(m, p, o, goal))
		var frames []Frame
		for _, e := range path {
			frames = append(frames, machineFrame(m, p, e.Step, e.To))
		}
		return frames, err
	}
}

// Trace is the [Tracer] of both sides in lockstep: it takes the machine's run,
// and answers each step with a related one. If some step has no such answer,
// the frames are the machine's alone.
func (b Bisimulation[M]) Trace(
	ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
) ([]Frame, error) {
	sim, err := b.link(p, o, newJudge(b.Relation))
	if err != nil {
		return nil, err
	}
	path, err := lts.Path(ctx, sim.A, sim.Limit, endsIn(b.Machine, p, o, goal))
	if path == nil {
		return nil, err
	}
	// follow returns the frames from the k-th state of the path on, with the
	// graphs starting from g, or nil if they cannot keep up.
	var follow func(k int, g graphState) ([]Frame, error)
	follow = func(k int, g graphState) ([]Frame, error) {
		related, err := sim.Related(path[k].To, g)
		if !related {
			return nil, err
		}
		here := []Frame{b.frame(p, pair[M]{Step: path[k].Step, A: path[k].To, B: g})}
		if k+1 == len(path) {
			return here, nil
		}
		for _, e := range lts.Successors(sim.B, g) {
			if e.Step != path[k+1].Step {
				continue
			}
			rest, err := follow(k+1, e.To)
			if err != nil {
				return nil, err
			}
			if rest != nil {
				return append(here, rest...), nil
			}
		}
		return nil, nil
	}
	if frames, err := follow(0, sim.B.Initial()); frames != nil || err != nil {
		return frames, err
	}
	return Traces(b.Machine)(ctx, p, o, goal)
}

// endsIn returns the test for a final state whose outcome satisfies goal.
func endsIn[M any](
	m operational.Machine[M], p *program.Program, o program.Options, goal func(program.Outcome) bool,
) func(linked.State[M]) bool {
	return func(s linked.State[M]) bool {
		if s.Threads.Status() != program.Done {
			return false
		}
		memory, ok := m.Final(s.Storage)
		if !ok {
			return false
		}
		r := program.NewResult(p, o)
		err := r.Record(program.Done, s.Threads.Stores(), memory)
		return err == nil && goal(r.Outcomes()[0])
	}
}
