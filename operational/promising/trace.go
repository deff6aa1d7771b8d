package promising

import (
	"cmp"
	"context"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Move is one thread step of a run, and the state after it. A timestamp is a
// message's position, so it grows when another is put below it.
type Move struct {
	program.Step        // Silent for a promise
	Text         string // such as "promise y:1@1" or "W y 1, fulfilling y@1"
	State        []operational.Section
}

// Trace returns a shortest run to an outcome that satisfies goal, or nil if
// there is none. Its first move has no step, and shows the initial state. The run
// rests on sampled values only if every such run does.
func (m Machine) Trace(
	ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
) ([]Move, error) {
	b, err := bracketed(ctx, m, p, o, func(s *search) ([]Move, error) {
		s.prunes = !m.NoPruning
		return s.runTo(func(c *configuration) bool {
			if !c.final() {
				return false
			}
			r := program.NewResult(p, o)
			s.err = cmp.Or(s.err, c.record(r))
			return r.Len() > 0 && goal(r.Outcomes()[0])
		})
	})
	if b.lower != nil || err != nil {
		return b.lower, err
	}
	return b.upper, nil
}

// Stuck returns a shortest run of whole machine steps after which some thread,
// running alone, cannot fulfil its promises. It is nil if there is none. The error
// is [program.ErrSampled] if every such run rests on sampled values.
func (m Machine) Stuck(ctx context.Context, p *program.Program, o program.Options) ([]Move, error) {
	b, err := bracketed(ctx, m, p, o, func(s *search) ([]Move, error) { return s.runTo(s.stuck) })
	if err == nil && b.lower == nil && b.upper != nil {
		return nil, program.ErrSampled
	}
	return b.lower, err
}

func (s *search) stuck(c *configuration) bool {
	if c.mover != nobody {
		return false
	}
	for i := range c.locals {
		if !s.fulfils(c.thread(i)) {
			return true
		}
	}
	return false
}

// runTo returns a shortest run to a configuration that satisfies goal, or nil if there is none.
func (s *search) runTo(goal func(*configuration) bool) ([]Move, error) {
	stop := func(c *configuration) bool { return s.err != nil || goal(c) }
	path, err := lts.Path(s.ctx, s, s.options.StateLimit(), stop)
	if err := cmp.Or(err, s.err); err != nil {
		return nil, err
	}
	var moves []Move
	for i, edge := range path {
		move := Move{Step: edge.Step, Text: "initial state", State: edge.To.show(s.program)}
		if i > 0 {
			move.Text = edge.To.last.describe(s.program)
		}
		if move.Kind == program.Silent {
			move.Label = program.Label{}
		}
		moves = append(moves, move)
	}
	return moves, nil
}
