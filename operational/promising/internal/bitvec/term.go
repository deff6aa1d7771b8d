package bitvec

import (
	"math/bits"

	"github.com/lockstep-mm/lockstep/program"
)

// A term is k·atom + c, and a constant if k is 0. Sums and multiples stay in this
// form for as long as they can, since the circuit for a large k is out of reach.
type term struct {
	k, c program.Value
	atom word
}

func constant(c program.Value) term { return term{c: c} }

func atomic(w word) term {
	var c program.Value
	for i, b := range w {
		if b > one {
			return term{k: 1, atom: w}
		}
		c |= program.Value(b) << i
	}
	return constant(c)
}

func (t term) times(k program.Value) term { return term{t.k * k, t.c * k, t.atom} }

// plus is t + u, if that is a term.
func (t term) plus(u term) (_ term, ok bool) {
	if t.k == 0 {
		t.atom = u.atom
	}
	return term{t.k + u.k, t.c + u.c, t.atom}, u.k == 0 || t.atom == u.atom
}

// terms holds the terms of the subexpressions met so far, which expressions may share.
type terms struct {
	*Solver
	known map[*program.Expr]term
}

func (ts terms) of(e *program.Expr) term {
	t, known := ts.known[e]
	switch {
	case known:
		return t
	case e.Op == program.OpConst:
		return constant(e.Value)
	case e.Op == program.OpReg:
		t = atomic(ts.unknownWord(int(e.Reg)))
	case e.Op == program.OpNot:
		t = ts.isZero(ts.of(e.L))
	default:
		t = ts.binary(e.Op, ts.of(e.L), ts.of(e.R))
	}
	ts.known[e] = t
	return t
}

// binary is a op b.
func (s *Solver) binary(op program.Op, a, b term) term {
	if a.k == 0 && b.k == 0 {
		return constant(op.Apply(a.c, b.c))
	}
	switch op {
	case program.OpAdd:
		if sum, ok := a.plus(b); ok {
			return sum
		}
	case program.OpSub:
		if difference, ok := a.plus(b.times(-1)); ok {
			return difference
		}
	case program.OpMul:
		if a.k == 0 {
			return b.times(a.c)
		}
		if b.k == 0 {
			return a.times(b.c)
		}
	case program.OpEq:
		if difference, ok := a.plus(b.times(-1)); ok {
			return s.isZero(difference)
		}
	case program.OpShl:
		if b.k == 0 {
			return a.times(op.Apply(1, b.c))
		}
	case program.OpNe:
		return s.isZero(s.binary(program.OpEq, a, b))
	case program.OpGt:
		return s.binary(program.OpLt, b, a)
	case program.OpLe:
		return s.isZero(s.binary(program.OpLt, b, a))
	case program.OpGe:
		return s.isZero(s.binary(program.OpLt, a, b))
	case program.OpAnd:
		return s.isZero(s.binary(program.OpBitOr, s.isZero(a), s.isZero(b)))
	case program.OpOr:
		return s.isZero(s.binary(program.OpBitAnd, s.isZero(a), s.isZero(b)))
	}
	return atomic(s.circuit(op, s.word(a), s.word(b)))
}

// isZero is the term t = 0. If k is an odd number times 2ⁿ, then k·x + c = 0 has
// roots only if 2ⁿ divides c, and fixes all but the n highest bits of x.
func (s *Solver) isZero(t term) term {
	n := bits.TrailingZeros64(uint64(t.k))
	switch {
	case bits.TrailingZeros64(uint64(t.c)) < n:
		return constant(0)
	case t.k == 0:
		return constant(1)
	}
	x, root := t.atom, constantWord((-t.c>>n)*inverse(t.k>>n))
	clear(x[width-n:])
	clear(root[width-n:])
	return atomic(s.circuit(program.OpEq, x, root))
}

// inverse is the x for which odd·x is 1. Each turn of Newton's method doubles
// the number of its bits that are right.
func inverse(odd program.Value) program.Value {
	x := odd
	for odd*x != 1 {
		x *= 2 - odd*x
	}
	return x
}

func (s *Solver) word(t term) word {
	if t.k == 0 {
		return constantWord(t.c)
	}
	w := t.atom
	if t.k != 1 {
		w = s.circuit(program.OpMul, w, constantWord(t.k))
	}
	if t.c != 0 {
		w = s.circuit(program.OpAdd, w, constantWord(t.c))
	}
	return w
}
