package generators

import (
	"iter"

	"github.com/leanovate/gopter"

	"github.com/lockstep-mm/lockstep/generators/internal/shrink"
	"github.com/lockstep-mm/lockstep/program"
)

// Shrink returns a simplest program that it can reach from p through programs
// that fail. The result is 1-minimal: no single move leads from it to another
// that fails. It is in f if p is, depends only on the arguments, and has
// canonical names unless the failure needs the old ones. p is not changed.
//
// A move drops threads or statements, merges locations, flattens a branch or a
// loop, simplifies an update, a lock, an exclusive pair or an expression, drops a tag,
// weakens a mode, or lowers a constant. fails must not change its argument, and should be false
// of a program that fails in another way or is undecided.
func (f Fragment) Shrink(p *program.Program, fails func(*program.Program) bool) *program.Program {
	p = p.Clone()
	passed := map[string]bool{}
	for {
		q := f.firstFailing(p, fails, passed)
		if q == nil {
			return p
		}
		p = q
	}
}

// firstFailing returns the first program one move from p that fails, or nil. It
// skips those whose keys are in passed, and adds the others that pass.
func (f *Fragment) firstFailing(
	p *program.Program, fails func(*program.Program) bool, passed map[string]bool,
) *program.Program {
	for q := range f.simpler(p) {
		key := shrink.Key(q)
		if !passed[key] && fails(q) {
			return q
		}
		passed[key] = true
	}
	return nil
}

// simpler yields the programs one move from p, the boldest moves first. If p is
// in the fragment, so are they.
func (f *Fragment) simpler(p *program.Program) iter.Seq[*program.Program] {
	return func(yield func(*program.Program) bool) {
		inside := f.Contains(p)
		for q := range shrink.Candidates(p, f.Fences) {
			if inside && !f.Contains(q) {
				continue
			}
			if !yield(q) {
				return
			}
		}
	}
}

// shrinker is simpler as a gopter.Shrinker. It is eager, because gopter drops
// a stream without closing it.
func (f *Fragment) shrinker(value any) gopter.Shrink {
	var rest []*program.Program
	for q := range f.simpler(value.(*program.Program)) {
		rest = append(rest, q)
	}
	return func() (any, bool) {
		if len(rest) == 0 {
			return nil, false
		}
		q := rest[0]
		rest = rest[1:]
		return q, true
	}
}
