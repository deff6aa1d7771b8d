package asm

// Every access moves a location's whole value, which is right only if sizes are not mixed.

import (
	"cmp"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// sizes notes with how many bits the locations are accessed.
type sizes struct {
	named   map[program.Loc]int // by the first cell of an area
	pointed []pointedAccess     // the first of each size
}

// pointedAccess is one whose location is not known until the program runs.
type pointedAccess struct{ bits, pos int }

// declaredType is the type of a's cells. As in herd7, it is int unless the test says otherwise.
func declaredType(a *syntax.Area) syntax.Type { return cmp.Or(a.Type, syntax.Int) }

// heldAs is the type of the values that accesses of n bits leave in a, which is nil if it is not known.
func heldAs(a *syntax.Area, n int) syntax.Type {
	if a != nil && declaredType(a).Bits == n {
		return declaredType(a)
	}
	return syntax.Type{Bits: n, Unsigned: n < syntax.Int.Bits || a != nil}
}

// noteSize records an access of n bits to a, and refuses it if an earlier one had another size.
func (t *thread) noteSize(a *syntax.Area, n int) {
	s := &t.sizes
	if a == nil {
		if !slices.ContainsFunc(s.pointed, func(p pointedAccess) bool { return p.bits == n }) {
			s.pointed = append(s.pointed, pointedAccess{n, t.pos})
		}
		return
	}
	if m := s.named[a.Loc]; m != 0 && m != n {
		t.refuseMixed("%s is accessed with both %d and %d bits", a.Name, min(m, n), max(m, n))
	}
	if a.Len > 1 && a.Type.Bits != 0 && a.Type.Bits < n {
		t.refuseMixed("the cells of %s have %d bits, and this access has %d", a.Name, a.Type.Bits, n)
	}
	if s.named == nil {
		s.named = map[program.Loc]int{}
	}
	s.named[a.Loc] = n
}

// checkOverwrite refuses a write of n bits that would leave some of the initial value of a.
func (t *thread) checkOverwrite(a *syntax.Area, n int) {
	isLonger := func(l program.Location) bool { return unsigned(n).Value(l.Init) != l.Init }
	if n < declaredType(a).Bits && slices.ContainsFunc(t.Program.Locations[a.Loc:][:a.Len], isLonger) {
		t.refuseMixed("this one writes %d bits, and the initial value of %s has more", n, a.Name)
	}
}

func (t *thread) refuseMixed(format string, args ...any) {
	t.refuse("mixed-size accesses are not supported: "+format, args...)
}

// finishLocations gives the locations their types, once all accesses are known.
func (tb *table) finishLocations() {
	var pointees []int // the sizes of the locations that a pointer may reach; 0 if any will do
	for _, named := range syntax.Areas(tb.Program) {
		a, _ := tb.Area(named.Name)
		declared, n := declaredType(&a), tb.sizes.named[a.Loc]
		if tb.Program.Locations[a.Loc].Pointed {
			pointees = append(pointees, n)
		}
		if n > declared.Bits {
			continue // it holds more than its type does; see [thread.stored]
		}
		for x := int(a.Loc); x < int(a.Loc)+a.Len; x++ {
			l := &tb.Program.Locations[x]
			l.Init = declared.Value(l.Init)
			tb.ShowAs(program.Var{Thread: program.Shared, Index: x}, declared)
		}
	}
	for _, p := range tb.sizes.pointed {
		fits := func(n int) bool { return n == 0 || n == p.bits }
		switch {
		case len(pointees) == 0:
			tb.FailAt(p.pos, "this address is not that of a location")
		case !slices.ContainsFunc(pointees, fits):
			const cause = "mixed-size accesses are not supported: this one has %d bits, and what it points to has %d"
			tb.FailAt(p.pos, cause, p.bits, pointees[0])
		case len(tb.sizes.pointed) > 1 || slices.ContainsFunc(pointees, func(n int) bool { return !fits(n) }):
			tb.Warn(p.pos, "this pointer may lead to a mixed-size access, which would move the whole value")
		}
	}
}
