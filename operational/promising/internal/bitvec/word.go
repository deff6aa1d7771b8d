package bitvec

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// A word is a value that depends on the unknowns, least significant bit first.
type word [width]bit

const sign = width - 1

func constantWord(v program.Value) (w word) {
	for i := range w {
		w[i] = bit(v >> i & 1)
	}
	return w
}

// unknownWord is the word whose bits are those of the nth unknown.
func (d *diagram) unknownWord(n int) (w word) {
	for i := range w {
		w[i] = d.intern(node{levelOf(n, i), zero, one})
	}
	return w
}

// wide reports whether w may take too many values to multiply or divide another word by.
func (d *diagram) wide(w word) bool {
	const mostBits = 8
	slices.Sort(w[:])
	distinct := slices.Compact(w[:])
	return len(distinct) > mostBits && d.dependOnMore(distinct, mostBits)
}

// apply is the circuit for an arithmetic or bitwise operator, or for = or <.
// It reports false where that is known to be too large.
func (d *diagram) apply(op program.Op, a, b word) (_ word, ok bool) {
	switch op {
	case program.OpAdd:
		return d.add(a, b, zero), true
	case program.OpSub:
		return d.subtract(a, b), true
	case program.OpBitAnd:
		return bitwise(d.and, a, b), true
	case program.OpBitOr:
		return bitwise(d.or, a, b), true
	case program.OpXor:
		return bitwise(d.xor, a, b), true
	case program.OpEq:
		return word{d.equal(a[:], b[:])}, true
	case program.OpLt:
		a[sign], b[sign] = b[sign], a[sign] // a set sign makes a value less, not greater
		return word{d.below(a, b)}, true
	case program.OpShl, program.OpCell:
		return word{}, false
	case program.OpShr, program.OpSigned, program.OpUnsigned:
		return rewire(op, a, atomic(b))
	case program.OpMul:
		if d.wide(b) {
			a, b = b, a
		}
		if d.wide(b) {
			return word{}, false
		}
		return d.negatedIf(b[sign], d.multiply(a, d.negatedIf(b[sign], b))), true
	}
	quotient, remainder, ok := d.divide(a, b)
	if op == program.OpDiv {
		return quotient, ok
	}
	return remainder, ok
}

// rewire is a op n for an operator that only moves or drops bits, if n is a constant.
func rewire(op program.Op, a word, n term) (w word, ok bool) {
	if n.k != 0 || n.c < 1 || n.c > width {
		return a, op == program.OpShr && n.k == 0 && n.c == 0
	}
	for i := range program.Value(width) {
		switch {
		case op == program.OpShr:
			w[i] = a[min(i+n.c, sign)]
		case op == program.OpSigned || i < n.c:
			w[i] = a[min(i, n.c-1)]
		}
	}
	return w, true
}

func bitwise(gate func(a, b bit) bit, a, b word) (w word) {
	for i := range w {
		w[i] = gate(a[i], b[i])
	}
	return w
}

// either is "if f then a else b".
func (d *diagram) either(f bit, a, b word) word {
	return bitwise(func(x, y bit) bit { return d.choose(f, x, y) }, a, b)
}

func (d *diagram) add(a, b word, carry bit) (sum word) {
	for i := range sum {
		differ := d.xor(a[i], b[i])
		sum[i] = d.xor(differ, carry)
		carry = d.choose(differ, carry, a[i])
	}
	return sum
}

func (d *diagram) subtract(a, b word) word { return d.add(a, bitwise(d.xor, b, constantWord(-1)), one) }

func (d *diagram) negatedIf(f bit, a word) word {
	if f == zero {
		return a
	}
	return d.either(f, d.subtract(word{}, a), a)
}

func (d *diagram) equal(a, b []bit) bit {
	same := one
	for i := range a {
		same = d.choose(d.xor(a[i], b[i]), zero, same)
	}
	return same
}

// below is a < b, without signs.
func (d *diagram) below(a, b word) bit {
	less := zero
	for i := range a {
		less = d.choose(d.xor(a[i], b[i]), b[i], less)
	}
	return less
}

func (d *diagram) multiply(a, b word) (product word) {
	for i, f := range b {
		if f != zero {
			var shifted word
			copy(shifted[i:], a[:])
			product = d.add(product, d.either(f, shifted, word{}), zero)
		}
	}
	return product
}

// divide is long division, rounding towards 0. As in [program.Op.Apply], a / 0 is 0 and a % 0 is a.
func (d *diagram) divide(a, b word) (quotient, remainder word, ok bool) {
	switch {
	case a == b:
		return word{d.not(d.equal(b[:], make([]bit, width)))}, word{}, true
	case d.wide(b):
		return word{}, word{}, false
	}
	byZero := d.equal(b[:], make([]bit, width))
	dividend, divisor := d.negatedIf(a[sign], a), d.either(byZero, word{one}, d.negatedIf(b[sign], b))
	for i, next := range slices.Backward(dividend[:]) {
		copy(remainder[1:], remainder[:])
		remainder[0] = next
		quotient[i] = d.not(d.below(remainder, divisor))
		remainder = d.subtract(remainder, d.either(quotient[i], divisor, word{}))
	}
	quotient = d.either(byZero, word{}, d.negatedIf(d.xor(a[sign], b[sign]), quotient))
	return quotient, d.either(byZero, a, d.negatedIf(a[sign], remainder)), true
}
