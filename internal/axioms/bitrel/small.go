package bitrel

import "math/bits"

// Small is a relation over at most [SmallSize] elements, in one word: ⟨i, j⟩ is bit j of byte i.
// Its union, intersection and difference are Go's |, & and &^.
type Small uint64

// SmallSize is the most elements of a [Small].
const SmallSize = 8

const (
	firstColumn Small = 0x0101010101010101
	lastColumn        = firstColumn << 7
	firstRow    Small = 0xff

	// Diagonal has each ⟨i, i⟩.
	Diagonal Small = 0x8040201008040201
	// Ascending has each ⟨i, j⟩ with i < j.
	Ascending Small = 0x0080c0e0f0f8fcfe
)

// Pair is the relation that has only ⟨i, j⟩.
func Pair(i, j int) Small { return 1 << ((8*i + j) & 63) }

// Small returns r, which has at most [SmallSize] elements.
func (r *Rel) Small() (s Small) {
	for i, row := range r.Bits {
		s |= Small(row) << (8 * i)
	}
	return s
}

// Rel returns r as a relation over n elements.
func (r Small) Rel(n int) *Rel {
	both := new(struct { // one allocation
		Rel
		rows [SmallSize]uint64
	})
	for i := range n {
		both.rows[i] = uint64(r >> (8 * i) & firstRow)
	}
	both.Rel = Rel{N: n, W: (n + 63) / 64, Bits: both.rows[:n]}
	return &both.Rel
}

// through has ⟨i, j⟩ wherever r has ⟨i, k⟩ and s has ⟨k, j⟩. The product copies row k of s
// into each row that has a one in column k of r.
func (r Small) through(k int, s Small) Small {
	return (r >> k & firstColumn) * (s >> (8 * k) & firstRow)
}

// Seq is r; s.
func (r Small) Seq(s Small) Small {
	return r.through(0, s) | r.through(1, s) | r.through(2, s) | r.through(3, s) |
		r.through(4, s) | r.through(5, s) | r.through(6, s) | r.through(7, s)
}

// Plus is r⁺, by Warshall's algorithm. It passes over the elements that nothing leads to.
func (r Small) Plus() Small {
	for todo := uint8(r.columns()); todo != 0; todo &= todo - 1 {
		r |= r.through(bits.TrailingZeros8(todo)&7, r)
	}
	return r
}

// Acyclic reports whether r⁺ is irreflexive. Most cycles are short, so it looks for those first.
func (r Small) Acyclic() bool { return r&r.Inverse() == 0 && r.Plus()&Diagonal == 0 }

// Inverse is r⁻¹. It swaps the corners of each block of 2 × 2, then of 4 × 4, and then of the whole.
func (r Small) Inverse() Small {
	t := (r ^ r>>7) & 0x00aa00aa00aa00aa
	r ^= t | t<<7
	t = (r ^ r>>14) & 0x0000cccc0000cccc
	r ^= t | t<<14
	t = (r ^ r>>28) & 0x00000000f0f0f0f0
	return r ^ (t | t<<28)
}

// Rows relates each element of dom(r) to everything.
func (r Small) Rows() Small {
	const low = ^lastColumn
	return ((r&low + low | r) & lastColumn >> 7) * firstRow
}

// columns is the union of the rows of r, as a first row.
func (r Small) columns() Small {
	r |= r >> 32
	r |= r >> 16
	return (r | r>>8) & firstRow
}

// Domain is the set dom(r).
func (r Small) Domain() Small { return r.Rows() & Diagonal }

// Product is r × s, of two sets.
func (r Small) Product(s Small) Small { return r.Rows() & (s.columns() * firstColumn) }

// Ranks gives each element of a [Small] a number from 0 to [MaxRank], a byte each. At first all have 0.
type Ranks uint64

// MaxRank leaves a bit of each byte free, so that all eight can be compared by one subtraction.
const MaxRank = 127

// Before returns the ranks in which element 0 has n, and each element i+1 has what i has in k.
func (k Ranks) Before(n int) Ranks { return k<<8 | Ranks(n) }

// Ranked relates each element whose rank is not 0 to everything.
func (k Ranks) Ranked() Small { return Small(k).Rows() }

// Less relates each element to those of a greater rank.
func (k Ranks) Less() Small {
	return k.below(0) | k.below(1) | k.below(2) | k.below(3) | k.below(4) | k.below(5) | k.below(6) | k.below(7)
}

// below is column j of Less. A byte of 127 + rank(j) − rank(i) has its top bit just if rank(i) < rank(j).
func (k Ranks) below(j int) Small {
	r := Small(k)
	return ((r>>(8*j)&firstRow)*firstColumn + (^lastColumn - r)) & lastColumn >> (7 - j)
}

// Same relates the elements of equal rank.
func (k Ranks) Same() Small {
	less := k.Less()
	return ^(less | less.Inverse())
}
