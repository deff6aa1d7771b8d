package generators

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// Drawn one by one, the modes of eight events would almost never be all strong
// enough for a cycle to be forbidden. So a program gets one style, and then an
// exception or two: models differ at the edge of what they forbid.

// A style is a choice of mode for each kind of event.
type style uint8

const (
	allSC style = iota
	releaseAcquire
	relaxed
	weakFences
	nonAtomic
)

// styleModes holds the mode that each style asks for. A fragment may lack it.
var styleModes = [...][program.Fence + 1]program.Mode{
	allSC:          modesByKind(program.SC, program.SC, program.SC, program.SC),
	releaseAcquire: modesByKind(program.Acq, program.Rel, program.AcqRel, program.SC),
	relaxed:        modesByKind(program.Rlx, program.Rlx, program.Rlx, program.SC),
	weakFences:     modesByKind(program.Acq, program.Rel, program.AcqRel, program.AcqRel),
	nonAtomic:      modesByKind(program.NA, program.NA, program.Rlx, program.AcqRel),
}

func modesByKind(read, write, update, fence program.Mode) [program.Fence + 1]program.Mode {
	return [...]program.Mode{program.Read: read, program.Write: write, program.Update: update, program.Fence: fence}
}

// assignModes gives every access and fence its mode.
func (d *draft) assignModes() {
	var events []*program.Stmt
	fences := 0
	d.eachStmt(func(_ *thread, s *program.Stmt) {
		if isOrdinaryEvent(s) {
			events = append(events, s)
		}
		if s.Command == program.Barrier {
			fences++
		}
	})
	if len(events) == 0 {
		return
	}
	style := d.drawStyle(fences)
	for _, s := range events {
		s.Mode = d.nearestMode(s.Kind(), styleModes[style][s.Kind()])
	}
	if style == weakFences || d.chance(60) {
		d.relaxBesideFences()
	}
	const many = 3
	exceptions := pick.Weighted(d.Rand, []int{0: 20, 1: 45, 2: 23, many: 12})
	if exceptions == many {
		exceptions = 2 * len(events)
	}
	for range exceptions {
		s := pick.OneOf(d.Rand, events...)
		if s.Mode == program.SC && isOrdinaryAccess(s) && d.chance(40) { // just one step down
			s.Mode = d.nearestMode(s.Kind(), styleModes[releaseAcquire][s.Kind()])
		} else {
			s.Mode = d.otherMode(s.Kind(), s.Mode)
		}
	}
	if d.chance(4) {
		d.makeNonAtomic(pick.OneOf(d.Rand, events...).Loc)
	}
}

// drawStyle returns a style that suits the plan, and a draft with so many fences.
func (d *draft) drawStyle(fences int) style {
	hasSC, hasFence := d.hasSCAccesses(), fences > 0
	var weights []int
	switch d.plan {
	case byAnything:
		weights = []int{
			allSC: when(hasSC, 6), releaseAcquire: 4, relaxed: 2 + when(hasFence, 2), weakFences: when(hasFence, 3),
		}
	case byModes:
		weights = []int{allSC: when(hasSC, 16), releaseAcquire: 4, relaxed: 1}
	case byFences:
		weights = []int{allSC: when(hasSC, 1+when(fences < 2, 4)), releaseAcquire: 5, relaxed: 3, weakFences: 4}
	case byDependencies:
		weights = []int{
			releaseAcquire: 1, relaxed: 6, weakFences: when(hasFence, 1), nonAtomic: when(d.hasNonAtomics(), 2),
		}
	case byCausality:
		weights = []int{releaseAcquire: 1, relaxed: 4, nonAtomic: when(d.hasNonAtomics(), 5)}
	}
	return style(pick.Weighted(d.Rand, weights))
}

// relaxBesideFences relaxes the atomic accesses next to a fence, so that only the
// fence orders them.
func (d *draft) relaxBesideFences() {
	for _, t := range d.threads {
		for i := range t.body {
			s := &t.body[i]
			around := t.body[max(i-1, 0):min(i+2, len(t.body))]
			if slices.ContainsFunc(around, isFence) && isOrdinaryAccess(s) && s.Mode != program.NA {
				s.Mode = d.nearestMode(s.Kind(), program.Rlx)
			}
		}
	}
}

func isFence(s program.Stmt) bool { return s.Command == program.Barrier }

// nearestMode returns want if the fragment allows it for kind k. Failing that, a
// fence takes any mode, other than SC if it can. An access takes the weakest mode
// that is stronger than want, or else the strongest there is.
func (d *draft) nearestMode(k program.Kind, want program.Mode) program.Mode {
	modes := d.modes(k)
	if slices.Contains(modes, want) {
		return want
	}
	if k == program.Fence {
		return d.otherMode(k, program.SC)
	}
	best := modes[0]
	for _, m := range modes {
		weakerButEnough := want.Below(m) && m.Below(best)
		strongerAndNeeded := best.Below(m) && !want.Below(best)
		if weakerButEnough || strongerAndNeeded {
			best = m
		}
	}
	return best
}

// otherMode returns a mode for kind k that is, if it can be, not m. It is seldom
// non-atomic, because a race makes the rest of a program moot.
func (d *draft) otherMode(k program.Kind, m program.Mode) program.Mode {
	modes := d.modes(k)
	n := pick.OneOf(d.Rand, modes...)
	for range 8 {
		unwanted := n == m || n == program.NA && d.chance(85)
		if !unwanted {
			break
		}
		n = pick.OneOf(d.Rand, modes...)
	}
	return n
}

// makeNonAtomic makes the loads and stores of x non-atomic where they may be.
func (d *draft) makeNonAtomic(x program.Loc) {
	d.eachStmt(func(_ *thread, s *program.Stmt) {
		if isOrdinaryAccess(s) && s.Loc == x && slices.Contains(d.modes(s.Kind()), program.NA) {
			s.Mode = program.NA
		}
	})
}

// failMode returns the mode in which a CAS of mode m may fail, if there is one.
func (d *draft) failMode(m program.Mode) (program.Mode, bool) {
	if !d.has(program.Read) {
		return 0, false
	}
	fail := d.nearestMode(program.Read, m.ReadHalf())
	return fail, fail != program.NA
}
