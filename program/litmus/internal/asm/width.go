package asm

import (
	"math"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// widths notes how each location is accessed. Every access is taken to move a
// whole value, which is right only if sizes are not mixed.
type widths struct {
	wide        map[program.Loc]bool
	firstNarrow int // the byte offset of the first 32-bit access, or 0
}

// check fails if a 32-bit access might cut a constant of the program short.
func (w *widths) check(b *syntax.Builder) {
	if w.firstNarrow == 0 {
		return
	}
	for _, v := range b.Program.Constants() {
		if v < math.MinInt32 || v > math.MaxUint32 {
			const cause = "mixed-size accesses are not supported: this one has 32 bits, and the constant %#x has more"
			b.FailAt(w.firstNarrow, cause, v)
		}
	}
}

// noteWidth records the width with which the instruction accesses a, and refuses
// it if an earlier access had the other.
func (t *thread) noteWidth(a *syntax.Area) {
	w := t.widths
	if wide, seen := w.wide[a.Loc]; seen && wide != t.isWide {
		t.refuse("mixed-size accesses are not supported: %s is accessed with both 32 and 64 bits", a.Name)
	}
	w.wide[a.Loc] = t.isWide
	if !t.isWide && w.firstNarrow == 0 {
		w.firstNarrow = t.pos
	}
}
