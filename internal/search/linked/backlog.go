package linked

// How the silent steps of an unbounded machine are cut.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// silent returns the storages that the silent steps for thread i lead to, but for
// those that raise the backlog past the bound.
func (sys *System[M]) silent(s State[M], i int) []M {
	next := sys.step(s, i, program.Label{})
	if sys.unbounded == nil || len(next) == 0 {
		return next
	}
	most := max(sys.maxBacklog, sys.unbounded.Backlog(s.Storage))
	kept := slices.DeleteFunc(slices.Clone(next), func(m M) bool { return sys.unbounded.Backlog(m) > most })
	sys.cut = sys.cut || len(kept) < len(next)
	return kept
}

// Cut reports whether a silent step has been left out so far, for the backlog that it would make.
func (sys *System[M]) Cut() bool { return sys.cut }

// CutAt reports whether a silent step from s is left out, for the backlog that it would make.
// With [System.Cut], it implements lts.Truncated.
func (sys *System[M]) CutAt(s State[M]) bool {
	before := sys.cut
	defer func() { sys.cut = sys.cut || before }()
	sys.cut = false
	for i := range s.Threads {
		sys.silent(s, i)
	}
	return sys.cut
}

// Deepen doubles the bound on the backlog. Loops are cut where they were.
func (sys *System[M]) Deepen() { sys.maxBacklog *= 2 }
