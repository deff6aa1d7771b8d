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
	N    int      // the number of elements
	W    int      // the number of words in a row
	Bits []uint64 // row after row; ⟨i, j⟩ is bit j%64 of word j/64 of row i
}

// resize makes r a relation over n elements, with any content.
func (r *Rel) resize(n int) {
	r.N = n
	r.W = (n + 63) / 64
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
func (r *Rel) Add(i, j int) { r.Bits[i*r.W+(j>>6)] |= 1 << (j & 63) }

// AddRange puts ⟨i, j⟩ in r for each j from lo up to, but not including, hi.
func (r *Rel) AddRange(i, lo, hi int) {
	for lo < hi {
		word, bit := lo>>6, lo&63
		n := min(hi-lo, 64-bit) // as many as fit in this word
		r.Bits[i*r.W+word] |= (1<<n - 1) << bit
		lo += n
	}
}

// Has reports whether ⟨i, j⟩ is in r.
func (r *Rel) Has(i, j int) bool { return r.Bits[i*r.W+(j>>6)]&(1<<(j&63)) != 0 }

// Equal reports whether r and a hold the same pairs.
func (r *Rel) Equal(a *Rel) bool { return slices.Equal(r.Bits, a.Bits) }

// lowest is the least element in word, which is word w of a row. A loop over the
// elements of a word drops that one with word &= word - 1.
func lowest(w int, word uint64) int { return w*64 + bits.TrailingZeros64(word) }

// Successors yields, in order, each j with ⟨i, j⟩ in r.
func (r *Rel) Successors(i int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range r.Row(i) {
			for ; word != 0; word &= word - 1 {
				if !yield(lowest(w, word)) {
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
				if !yield(k/r.W, lowest(k%r.W, word)) {
					return
				}
			}
		}
	}
}

// Empty reports whether r has no pair.
func (r *Rel) Empty() bool { return allZero(r.Bits) }

func allZero(words []uint64) bool {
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
	// Remove the elements that have no successor left, until none remains or a
	// cycle keeps the rest. Most edges go from a lower element to a higher one,
	// so a pass from the highest down removes most.
	for remaining := uint64(1)<<r.N - 1; remaining != 0; {
		before := remaining
		for todo := remaining; todo != 0; {
			i := bits.Len64(todo) - 1
			todo &^= 1 << i
			if r.Bits[i]&remaining == 0 {
				remaining &^= 1 << i
			}
		}
		if remaining == before {
			return false
		}
	}
	return true
}
