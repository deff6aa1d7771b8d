package promising

import (
	"context"

	"github.com/lockstep-mm/lockstep/program"
)

// Races lists the races of every reachable state: two threads are about to
// access one location, and one of them to write it. As in the paper, a thread
// is about to take any step that some value in memory would let it, so a CAS
// counts both as an update and as a failed read. The labels have no values.
// The error is [program.ErrSampled] if some race rests on sampled values.
func (m Machine) Races(ctx context.Context, p *program.Program, o program.Options) ([]program.Race, error) {
	b, err := bracketed(ctx, m, p, o, (*search).races)
	if err == nil && len(b.upper) > len(b.lower) {
		return nil, program.ErrSampled
	}
	return b.lower, err
}

func (s *search) races() ([]program.Race, error) {
	var races []program.Race
	var next []program.Step
	err := s.explore(s, func(c *configuration) error {
		next = next[:0]
		for i := range c.locals {
			next = c.locals[i].appendAccesses(next)
		}
		for i, a := range next {
			for _, b := range next[i+1:] {
				if a.Thread != b.Thread && a.Loc == b.Loc && (a.Writes() || b.Writes()) {
					races = appendNew(races, program.Race{A: a, B: b})
				}
			}
		}
		return nil
	})
	return races, err
}

// appendAccesses appends the accesses that l is about to make, without their values.
func (l *local) appendAccesses(steps []program.Step) []program.Step {
	s := l.state
	if !s.Live() || !s.Accesses() {
		return steps
	}
	if s.Command == program.CAS {
		failed := program.Label{Kind: program.Read, Mode: s.FailMode, Failed: true, Loc: s.At}
		steps = append(steps, program.Step{Thread: int(l.id), Label: failed})
	}
	access := program.Label{Kind: s.Kind(), Mode: s.Mode, Loc: s.At}
	return append(steps, program.Step{Thread: int(l.id), Label: access})
}
