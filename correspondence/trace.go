package correspondence

import (
	"context"

	"github.com/lockstep-mm/lockstep/internal/search/contract"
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
	alone := machineParty(MachineSide, "the machine", m)
	return func(
		ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
	) (_ []Frame, err error) {
		defer contract.Survive(&err)
		if err := alone.missing(); err != nil {
			return nil, err
		}
		sys, err := linked.Start(m, p, o)
		if err != nil {
			return nil, err
		}
		path, err := lts.Path(ctx, sys.Reduced(), o.StateLimit(), endsIn(sys, p, o, goal))
		return alone.run(p, sys, path), err
	}
}

// trace is [Bisimulation.Trace].
func (c stepCheck[A, B]) trace(
	ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
) (frames []Frame, err error) {
	defer contract.Survive(&err)
	both, err := c.link(p, o)
	if err != nil {
		return nil, err
	}
	path, err := lts.Path(ctx, both.Left.Reduced(), both.Limit, endsIn(both.Left, p, o, goal))
	if path == nil {
		return nil, err
	}
	pairs, err := both.Follow(ctx, path)
	if err != nil {
		return nil, err
	}
	if pairs == nil {
		return c.left.run(p, both.Left, path), nil
	}
	for _, pair := range pairs {
		frames = append(frames, c.frame(both, pair))
	}
	return frames, nil
}

// endsIn returns the test for a final state whose outcome satisfies goal.
func endsIn[M any](
	sys *linked.System[M], p *program.Program, o program.Options, goal func(program.Outcome) bool,
) func(linked.State[M]) bool {
	return func(s linked.State[M]) bool {
		if s.Threads.Status() != program.Done {
			return false
		}
		memory, ok := sys.Terminal(s)
		if !ok {
			return false
		}
		r := program.NewResult(p, o)
		err := r.Record(program.Done, s.Threads.Stores(), memory)
		return err == nil && goal(r.Outcomes()[0])
	}
}
