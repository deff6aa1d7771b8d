package c11

// What the reader can decide only once it knows which values the whole program may compute.

import (
	"math"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// widths are the parts of a program that depend on how large its values get.
type widths struct {
	doubts   []part // values that C takes at another type than int
	truths   []part // the e != 0 by which a value becomes a bool
	unsigned []part // operations on unsigned longs that depend on the sign
}

type part struct {
	*program.Expr
	typ  syntax.Type
	site int
}

var (
	bit          = syntax.Type{Bits: 1, Unsigned: true}
	unsignedLong = syntax.Type{Bits: 64, Unsigned: true}
	nonNegative  = syntax.Type{Bits: 63, Unsigned: true}
)

// doubt notes that C takes e as a value of t.
func (r *reader) doubt(e *program.Expr, t syntax.Type, site int) {
	if t == unsignedLong { // whose values from 2^63 up are negative numbers here
		t = nonNegative
	}
	switch {
	case t == syntax.Int:
	case e.Op != program.OpConst:
		r.widths.doubts = append(r.widths.doubts, part{e, t, site})
	case t.Value(e.Value) != e.Value || syntax.Int.Value(e.Value) != e.Value:
		r.noteWidth(site)
	}
}

func (r *reader) noteWidth(site int) {
	r.note(site, "this value has the width of its type, as in C; "+
		"herd7 computes it as a 32-bit int, and may give other states")
}

// truthValue is e as a bool.
func (r *reader) truthValue(e *program.Expr, site int) *program.Expr {
	test := program.Binary(program.OpNe, e, program.Const(0))
	if e.Op == program.OpConst {
		r.doubt(e, bit, site)
		return program.Const(test.Eval(nil))
	}
	r.widths.truths = append(r.widths.truths, part{test, bit, site})
	return boolType.Wrap(test) // an idle cast, so that r := r can go if the test does
}

// noteUnsigned notes a comparison, a division or a shift at the type t.
func (r *reader) noteUnsigned(e *program.Expr, t syntax.Type, site int) {
	if t == unsignedLong && e.Op != program.OpEq && e.Op != program.OpNe {
		r.widths.unsigned = append(r.widths.unsigned, part{e, t, site})
	}
}

func (r *reader) settleWidths() {
	w := r.widths
	if len(w.doubts)+len(w.truths)+len(w.unsigned) == 0 {
		return
	}
	ranges := syntax.Analyse(r.Program)
	for _, d := range w.doubts {
		if !ranges.Fits(d.Expr, d.typ) || !ranges.Fits(d.Expr, syntax.Int) {
			r.noteWidth(d.site)
		}
	}
	exact := true // whether the ranges still hold
	for _, u := range w.unsigned {
		if !ranges.Fits(u.L, nonNegative) || !ranges.Fits(u.R, nonNegative) {
			r.ignoreSign(u)
			exact = false
		}
	}
	for _, t := range w.truths {
		if exact && ranges.Fits(t.L, bit) {
			*t.Expr = *t.L
		} else {
			r.noteWidth(t.site)
		}
	}
}

// ignoreSign rewrites an operation on unsigned longs whose top bit may be set.
func (r *reader) ignoreSign(u part) {
	switch {
	case syntax.Compares(u.Op):
		top := program.Const(math.MinInt64)
		u.L, u.R = program.Binary(program.OpXor, u.L, top), program.Binary(program.OpXor, u.R, top)
	case u.Op == program.OpShr && u.R.Op == program.OpConst:
		mask := program.Const(program.Value(uint64(math.MaxUint64) >> u.R.Value))
		*u.Expr = *program.Binary(program.OpBitAnd, program.Binary(u.Op, u.L, u.R), mask)
	default:
		r.refuse(u.site, "%q is not supported on an unsigned 64-bit value that may reach 2^63", syntax.Spell(u.Op))
	}
}
