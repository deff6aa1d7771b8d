package asm

// Every access moves a location's whole value, which is right only if sizes are not mixed.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// sizes notes with how many bits the locations are accessed.
type sizes struct {
	named   map[program.Loc]sizedAccess // the first to each area, by its first cell
	pointed []sizedAccess               // the first of each size whose location is not known until the program runs
}

type sizedAccess struct{ bits, pos int }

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
		if !slices.ContainsFunc(s.pointed, func(p sizedAccess) bool { return p.bits == n }) {
			s.pointed = append(s.pointed, sizedAccess{n, t.pos})
		}
		return
	}
	first, seen := s.named[a.Loc]
	if m := first.bits; seen && m != n {
		t.refuseMixed("%s is accessed with both %d and %d bits", a.Name, min(m, n), max(m, n))
	}
	if a.Len > 1 && a.Type.Bits != 0 && a.Type.Bits < n {
		t.refuseMixed("the cells of %s have %d bits, and this access has %d", a.Name, a.Type.Bits, n)
	}
	if s.named == nil {
		s.named = map[program.Loc]sizedAccess{}
	}
	if !seen {
		s.named[a.Loc] = sizedAccess{n, t.pos}
	}
}

// checkOverwrite refuses a write of n bits that would leave some of the initial value of a.
func (t *thread) checkOverwrite(a *syntax.Area, n int) {
	isLonger := func(l program.Location) bool { return unsigned(n).Value(l.Init) != l.Init }
	if n < declaredType(a).Bits && slices.ContainsFunc(t.Program.Locations[a.Loc:][:a.Len], isLonger) {
		t.refuseMixed("this one writes %d bits, and the initial value of %s has more", n, a.Name)
	}
}

// checkInitial warns if an access finds another initial value in a than it does in herd7. That keeps
// the bits of the declared type, with no sign, and on RISC-V a load of those bits adds none.
func (tb *table) checkInitial(a *syntax.Area, by sizedAccess) {
	declared := declaredType(a)
	if by.bits <= declared.Bits && (tb.arch != program.RISCV || by.bits != declared.Bits) {
		return
	}
	for _, l := range tb.Program.Locations[a.Loc:][:a.Len] {
		if theirs := unsigned(declared.Bits).Value(l.Init); theirs != l.Init {
			const warning = "herd7 reads the initial value of %s as %d, since its type has %d bits"
			tb.Warn(by.pos, fmt.Sprintf(warning, l.Name, theirs, declared.Bits))
			return
		}
	}
}

func (t *thread) refuseMixed(format string, args ...any) {
	t.refuse("mixed-size accesses are not supported: "+format, args...)
}

// finishLocations gives the locations their types, once all accesses are known.
func (tb *table) finishLocations() {
	var pointees []int // the sizes of the locations that a pointer may reach; 0 if any will do
	for _, a := range tb.Areas() {
		first := tb.sizes.named[a.Loc]
		declared, n := declaredType(&a), first.bits
		tb.checkInitial(&a, first)
		if tb.Program.Locations[a.Loc].Pointed {
			pointees = append(pointees, n)
			for _, p := range tb.sizes.pointed {
				tb.checkInitial(&a, p)
			}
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
