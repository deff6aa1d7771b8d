package cycles

// Small edits that take order out of an execution.

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// A weakening edits event e of x. If it does not apply, it returns false and leaves x alone.
type weakening func(x execution, e int, l *Language, r *rand.Rand) bool

var (
	weakenings     = []weakening{drop, weakenMode, dropDependency, simplifyUpdate}
	keepingUpdates = []weakening{drop, weakenMode, dropDependency}
)

// drop removes the event. What read from it reads the write before.
func drop(x execution, e int, _ *Language, _ *rand.Rand) bool {
	if x[e].kind == program.Silent || x.size() == 1 {
		return false
	}
	x.stopWriting(e)
	x.stopReading(e)
	for later := e + 1; later < len(x); later++ {
		if x[later].thread == x[e].thread && x[later].kind != program.Silent {
			x[later].dependsOn[control] |= x[e].dependsOn[control] // the branch stays
			x[later].dependsOn[pickedControl] |= x[e].dependsOn[pickedControl]
			break
		}
	}
	x[e] = event{source: none, location: none}
	return true
}

func (x execution) stopWriting(w int) {
	for e := range x {
		if x[e].source == w {
			x[e].source = x.predecessor(w)
		}
	}
}

func (x execution) stopReading(read int) {
	x[read].source = none
	for e := range x {
		for how := range x[e].dependsOn {
			x[e].dependsOn[how] &^= only(read)
		}
	}
}

// weakenMode gives the event a weaker atomic mode, or a full fence any other.
func weakenMode(x execution, e int, l *Language, r *rand.Rand) bool {
	old := x[e].mode
	if old == program.Rlx { // as a dropped event is
		return false
	}
	weaker := slices.DeleteFunc(l.modes(x[e].kind), func(m program.Mode) bool {
		return m == program.NA || !m.Below(old) && (old != program.SC || m == old) || !l.hasInMode(x[e].form, m)
	})
	if len(weaker) == 0 {
		return false
	}
	x[e].mode = pick.OneOf(r, weaker...)
	if form.Special(x[e].form) {
		x[e].form.Mode = x[e].mode
	}
	return true
}

// hasInMode reports whether l has f, if that is special, in mode m.
func (l *Language) hasInMode(f form.Form, m program.Mode) bool {
	f.Mode = m
	return !form.Special(f) || f.Command != program.SRCU && slices.Contains(l.Forms, f)
}

// dropForm makes a special event an ordinary one of the same mode.
func dropForm(x execution, e int, l *Language) bool {
	if !slices.Contains(l.modes(x[e].kind), x[e].mode) || form.IsLocking(x[e].form) {
		return false
	}
	for other := range x {
		x[other].dependsOn[reserved] &^= only(e)
	}
	if !x[e].reads() {
		x.stopReading(e)
	}
	x[e].form, x[e].dependsOn[compared], x[e].dependsOn[reserved] = form.Form{}, 0, 0
	return true
}

func dropDependency(x execution, e int, _ *Language, r *rand.Rand) bool {
	on := &x[e].dependsOn
	how := weighted(r, len(on), func(how int) int { return on[how].len() })
	if how == none {
		return false
	}
	on[how] &^= only(member(r, on[how]))
	return true
}

// simplifyUpdate makes a plain read of a CAS that fails, and a read or a write of an update.
// A special event first becomes an ordinary one.
func simplifyUpdate(x execution, e int, l *Language, r *rand.Rand) bool {
	if form.Special(x[e].form) {
		return dropForm(x, e, l)
	}
	if !x[e].failed && x[e].kind != program.Update {
		return false
	}
	simpler := label{kind: program.Read, mode: x[e].mode, role: readHalf}
	if !x[e].failed && oneIn(r, 2) {
		simpler = label{kind: program.Write, mode: x[e].mode, role: writeHalf}
	}
	if !slices.Contains(l.modes(simpler.kind), simpler.seenMode()) {
		return false
	}
	if simpler.kind == program.Write {
		x.stopReading(e)
	} else {
		x.stopWriting(e)
		x[e].dependsOn[data], x[e].dependsOn[pickedData] = 0, 0
	}
	x[e].kind, x[e].mode, x[e].failed = simpler.kind, simpler.seenMode(), false
	return true
}

// tighten tries each of edits on each event, and keeps those after which x is still as wanted.
func (x execution) tighten(edits []weakening, l *Language, r *rand.Rand, wanted func(execution) bool) {
	y := slices.Clone(x)
	for _, weaken := range edits {
		for e := range x {
			for weaken(y, e, l, r) {
				if !wanted(y) {
					copy(y, x)
					break
				}
				copy(x, y)
			}
		}
	}
}

// weakenOnce makes one edit that keeps the accesses of x, if it can find one.
func (x execution) weakenOnce(l *Language, r *rand.Rand) {
	const dropping = 0 // where drop stands in weakenings
	for range 4 * len(x) {
		e, how := r.IntN(len(x)), r.IntN(len(weakenings))
		if (how != dropping || x[e].kind == program.Fence) && weakenings[how](x, e, l, r) {
			return
		}
	}
}
