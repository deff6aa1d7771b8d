package syntax

// Bounds on the value of an expression.

import (
	"math"
	"math/bits"

	"github.com/lockstep-mm/lockstep/program"
)

// bounds hold a value from lo to hi, which may then have crept up or down, by small
// steps. A loop that counts takes so few of those that it cannot overflow an int.
type bounds struct {
	lo, hi   program.Value
	up, down bool
}

var (
	unbounded = bounds{lo: math.MinInt64, hi: math.MaxInt64}
	boolean   = bounds{lo: 0, hi: 1}
)

const (
	smallStep = 64
	// safe is a magnitude below which a sum cannot overflow.
	safe = 1 << 61
)

func exactly(v program.Value) bounds { return bounds{lo: v, hi: v} }

func (a bounds) isConstant() bool { return a == exactly(a.lo) }

func (a bounds) below(magnitude program.Value) bool { return -magnitude < a.lo && a.hi < magnitude }

func (a bounds) join(b bounds) bounds {
	return bounds{min(a.lo, b.lo), max(a.hi, b.hi), a.up || b.up, a.down || b.down}
}

// settled returns a with room for its steps, which add up to at most creep.
func (a bounds) settled(creep program.Value) bounds {
	if !a.below(safe) {
		return unbounded
	}
	if a.up {
		a.hi += creep
	}
	if a.down {
		a.lo -= creep
	}
	return bounds{lo: a.lo, hi: a.hi}
}

// stepped is a after one more small step.
func (a bounds) stepped(step program.Value) bounds {
	a.up, a.down = a.up || step > 0, a.down || step < 0
	return a
}

// rangeOf bounds the values of the cast op to n bits, for 0 < n < 64.
func rangeOf(op program.Op, n program.Value) bounds {
	if op == program.OpUnsigned {
		return bounds{lo: 0, hi: 1<<n - 1}
	}
	return bounds{lo: -1 << (n - 1), hi: 1<<(n-1) - 1}
}

// apply bounds a op b, for settled operands and an operator that is no cast.
func apply(op program.Op, a, b bounds) bounds {
	corners := func() bounds {
		low, high := exactly(op.Apply(a.lo, b.lo)), exactly(op.Apply(a.hi, b.hi))
		return low.join(high).join(exactly(op.Apply(a.lo, b.hi))).join(exactly(op.Apply(a.hi, b.lo)))
	}
	switch {
	case a.isConstant() && b.isConstant():
		return corners()
	case Compares(op), op == program.OpAnd, op == program.OpOr:
		return boolean
	case op == program.OpBitAnd && b.lo >= 0:
		return bounds{lo: 0, hi: b.hi}
	case !a.below(safe) || !b.below(safe):
		return unbounded
	}
	magnitude := max(-a.lo, a.hi)
	switch op {
	case program.OpAdd, program.OpSub:
		return corners()
	case program.OpMul:
		if bits.Len64(uint64(magnitude))+bits.Len64(uint64(max(-b.lo, b.hi))) < 62 {
			return corners()
		}
	case program.OpDiv, program.OpMod, program.OpShr:
		if a.lo >= 0 && b.lo >= 0 {
			return bounds{lo: 0, hi: a.hi}
		}
		return bounds{lo: -magnitude, hi: magnitude}
	case program.OpShl:
		if b.lo >= 0 && program.Value(bits.Len64(uint64(magnitude)))+b.hi < 62 {
			return corners()
		}
	case program.OpBitAnd, program.OpBitOr, program.OpXor:
		both := a.join(b)
		ones := program.Value(1)<<bits.Len64(uint64(max(^both.lo, both.hi))) - 1
		if both.lo >= 0 {
			return bounds{lo: 0, hi: ones}
		}
		return bounds{lo: ^ones, hi: ones}
	}
	return unbounded
}
