package promising

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// TView is what a thread has seen: Rel[x] is what a write to x releases, Cur
// bounds its accesses, and Acq is what an acquire fence would make current.
type TView struct {
	Rel      []View
	Cur, Acq View
}

// Access is a read or write of the message at Loc@Time.
type Access struct {
	Loc  program.Loc
	Time uint8
	Mode program.Mode
	// Released is the view of the message read, by a read or by the update
	// that this write is half of.
	Released View
}

// Rules are the rules on views. They are values so that one can be replaced,
// to see which theorem needs it. None may change its arguments.
type Rules struct {
	Readable func(TView, Access) bool
	Read     func(TView, Access) TView
	Writable func(TView, Access) bool
	Write    func(TView, Access) TView
	// Released is the view of a new message, given its writer's after the write.
	Released func(TView, Access) View
	// Fence takes and returns the global SC timemap too.
	Fence func(TView, TimeMap, program.Mode) (TView, TimeMap)
	// Nonsynch reports whether a write or fence needs its thread's promises to
	// release nothing.
	Nonsynch func(program.Mode) bool
}

// StandardRules returns the paper's rules.
func StandardRules() *Rules {
	return &Rules{
		Readable: readable,
		Read:     readTView,
		Writable: writable,
		Write:    writeTView,
		Released: writeReleased,
		Fence:    fenceTView,
		Nonsynch: program.Mode.Releases,
	}
}

// atLeastRelaxed reports whether m ⊒ rlx: whether the access is not plain.
func atLeastRelaxed(m program.Mode) bool { return m != program.NA }

func readable(v TView, a Access) bool {
	return v.Cur.Pln[a.Loc] <= a.Time && (!atLeastRelaxed(a.Mode) || v.Cur.Rlx[a.Loc] <= a.Time)
}

func readTView(v TView, a Access) TView {
	if atLeastRelaxed(a.Mode) {
		v.Cur = v.Cur.joinSingletonUR(a.Loc, a.Time)
		v.Acq = v.Acq.joinSingletonUR(a.Loc, a.Time).join(a.Released)
	} else {
		v.Cur = v.Cur.joinSingletonRW(a.Loc, a.Time)
		v.Acq = v.Acq.joinSingletonRW(a.Loc, a.Time)
	}
	if a.Mode.Acquires() {
		v.Cur = v.Cur.join(a.Released)
	}
	return v
}

func writable(v TView, a Access) bool { return v.Cur.Rlx[a.Loc] < a.Time }

func writeTView(v TView, a Access) TView {
	v.Cur = v.Cur.joinSingletonUR(a.Loc, a.Time)
	v.Acq = v.Acq.joinSingletonUR(a.Loc, a.Time)
	v.Rel = slices.Clone(v.Rel)
	if a.Mode.Releases() {
		v.Rel[a.Loc] = v.Cur
	} else {
		v.Rel[a.Loc] = v.Rel[a.Loc].joinSingletonUR(a.Loc, a.Time)
	}
	return v
}

func writeReleased(v TView, a Access) View {
	if !atLeastRelaxed(a.Mode) {
		return View{}
	}
	return v.Rel[a.Loc].join(a.Released)
}

func fenceTView(v TView, sc TimeMap, m program.Mode) (TView, TimeMap) {
	if m.Acquires() {
		v.Cur = v.Acq
	}
	if m == program.SC {
		sc = sc.join(v.Cur.Rlx)
		v.Cur = View{sc, sc}
		v.Acq = v.Acq.join(v.Cur)
	}
	if m.Releases() {
		v.Rel = slices.Repeat([]View{v.Cur}, len(v.Rel))
	}
	return v, sc
}
