// Package bitrel holds binary relations over 0…n-1 as bit matrices. Operations
// write into their receiver, which must be none of their operands, and allocate
// only when it has to grow. Up to 64 elements a row is one word.
package bitrel

import (
	"iter"
	"math/bits"
	"slices"
)

// Rel is a relation. A set is kept as the identity relation on its members.
type Rel struct {
	N, W int // elements, and words in a row
	Bits []uint64
}

// resize makes r a relation over n elements, with any content.
func (r *Rel) resize(n int) {
	r.N, r.W = n, (n+63)/64
	if size := n * r.W; size <= cap(r.Bits) {
		r.Bits = r.Bits[:size]
	} else {
		r.Bits = make([]uint64, size, max(size, 16))
	}
}

// Reset makes r the empty relation over n elements.
func (r *Rel) Reset(n int) {
	r.resize(n)
	clear(r.Bits)
}

// Copy makes r equal to a.
func (r *Rel) Copy(a *Rel) {
	r.resize(a.N)
	copy(r.Bits, a.Bits)
}

// Row is the set of the successors of i.
func (r *Rel) Row(i int) []uint64 { return r.Bits[i*r.W : (i+1)*r.W] }

// Add puts ⟨i, j⟩ in r.
func (r *Rel) Add(i, j int) { r.Bits[i*r.W+j>>6] |= 1 << (j & 63) }

// AddRange puts ⟨i, j⟩ in r for each j from lo up to, but not including, hi.
func (r *Rel) AddRange(i, lo, hi int) {
	for lo < hi {
		n := min(hi-lo, 64-lo&63)
		r.Bits[i*r.W+lo>>6] |= (1<<n - 1) << (lo & 63)
		lo += n
	}
}

// Has reports whether ⟨i, j⟩ is in r.
func (r *Rel) Has(i, j int) bool { return r.Bits[i*r.W+j>>6]>>(j&63)&1 != 0 }

// Equal reports whether r and a hold the same pairs.
func (r *Rel) Equal(a *Rel) bool { return slices.Equal(r.Bits, a.Bits) }

// Successors yields, in order, each j with ⟨i, j⟩ in r.
func (r *Rel) Successors(i int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range r.Row(i) {
			for ; word != 0; word &= word - 1 {
				if !yield(w<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Pairs yields the pairs of r in order.
func (r *Rel) Pairs() iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for k, word := range r.Bits {
			for ; word != 0; word &= word - 1 {
				if !yield(k/r.W, k%r.W<<6+bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Empty reports whether r has no pair.
func (r *Rel) Empty() bool { return none(r.Bits) }

func none(words []uint64) bool {
	for _, word := range words {
		if word != 0 {
			return false
		}
	}
	return true
}

// Irreflexive reports whether r relates no element to itself.
func (r *Rel) Irreflexive() bool {
	for i := range r.N {
		if r.Has(i, i) {
			return false
		}
	}
	return true
}

// Acyclic reports whether r⁺ is irreflexive. It may overwrite scratch.
func (r *Rel) Acyclic(scratch *Rel) bool {
	if r.W != 1 {
		scratch.Plus(r)
		return scratch.Irreflexive()
	}
	// Peel off the elements that have no successor left. Most edges go
	// upwards, so one downward pass removes most.
	for left := uint64(1)<<r.N - 1; left != 0; {
		before := left
		for todo := left; todo != 0; {
			i := bits.Len64(todo) - 1
			todo &^= 1 << i
			if r.Bits[i]&left == 0 {
				left &^= 1 << i
			}
		}
		if left == before {
			return false
		}
	}
	return true
}
