package program

import (
	"strconv"
	"strings"
)

// An address is a number that programs are unlikely to compute. It fits 32 bits, since
// tests keep pointers in an int. Addresses lie apart, so that p + 1 is none.
const (
	firstAddress  = 0x7a00_0000
	addressStride = 1 << 12
)

// Address is the value of a pointer to x, which must be [Location.Pointed].
func Address(x Loc) Value { return firstAddress + Value(x)*addressStride }

// cellAt returns the location that has the address v, or -1.
func cellAt(v Value) Value {
	if v < firstAddress || v%addressStride != 0 {
		return -1
	}
	return (v - firstAddress) / addressStride
}

// Cell is the Index of an access through the pointer e. Such an access has
// Loc 0, and the number of the program's locations for its Len.
func Cell(e *Expr) *Expr { return Binary(OpCell, e, Const(0)) }

// Pointer returns the pointer that s goes through, or nil.
func (s *Stmt) Pointer() *Expr {
	if s.Index == nil || s.Index.Op != OpCell {
		return nil
	}
	return s.Index.L
}

// Pointee returns the location that v points to, and how far beyond its address v is.
// It reports false if v is just a number in p.
func (p *Program) Pointee(v Value) (x Loc, offset Value, ok bool) {
	const reach = addressStride / 2
	if v < firstAddress-reach || v >= Address(Loc(len(p.Locations)))-reach {
		return 0, 0, false
	}
	x = Loc((v - firstAddress + reach) / addressStride)
	return x, v - Address(x), p.Locations[x].Pointed
}

// Show spells v as a state does: "42" or, for an address, the name of its location or array.
func (p *Program) Show(v Value) string {
	x, offset, ok := p.Pointee(v)
	if !ok {
		return strconv.FormatInt(v, 10)
	}
	name := strings.TrimSuffix(p.Locations[x].Name, "[0]")
	if offset == 0 {
		return name
	}
	return name + "+" + strconv.FormatInt(offset, 10) // t+-4, as in herd7
}
