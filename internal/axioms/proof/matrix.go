package proof

import (
	"math/bits"
	"slices"
)

// A matrix says which runs of an [automaton] a path admits. Row i has two halves.
// Bit j of the first is set if some run starts at position i and ends at position j.
// Bit j of the second is set if such a run also wraps round once, from the end of a
// forbidden cycle to its start.
type matrix struct {
	words int // in half a row
	bits  []uint64
}

func newMatrix(positions int) matrix {
	words := (positions + 63) / 64
	return matrix{words, make([]uint64, 2*words*positions)}
}

func (m matrix) clone() matrix { return matrix{m.words, slices.Clone(m.bits)} }

func (m matrix) row(i int) []uint64 { return m.bits[2*m.words*i : 2*m.words*(i+1)] }

// column is where position j stands in a row.
func (m matrix) column(j int, wraps bool) int {
	if wraps {
		return 64*m.words + j
	}
	return j
}

func (m matrix) has(i, j int, wraps bool) bool {
	c := m.column(j, wraps)
	return m.row(i)[c/64]>>(c%64)&1 != 0
}

func (m matrix) add(i, j int, wraps bool) {
	c := m.column(j, wraps)
	m.row(i)[c/64] |= 1 << (c % 64)
}

func include(into, from []uint64) {
	for k, word := range from {
		into[k] |= word
	}
}

// keep drops the runs that n lacks.
func (m matrix) keep(n matrix) {
	for k, word := range n.bits {
		m.bits[k] &= word
	}
}

// within reports whether n has every run of m.
func (m matrix) within(n matrix) bool {
	for k, word := range m.bits {
		if word&^n.bits[k] != 0 {
			return false
		}
	}
	return true
}

func (m matrix) count() (runs int) {
	for _, word := range m.bits {
		runs += bits.OnesCount64(word)
	}
	return runs
}

// times returns the runs of m followed by those of n, less those that wrap twice.
func (m matrix) times(n matrix) matrix {
	product := matrix{m.words, make([]uint64, len(m.bits))}
	for k, word := range m.bits {
		if word == 0 {
			continue
		}
		into, w := product.row(k/(2*m.words)), k%(2*m.words)
		for ; word != 0; word &= word - 1 {
			from := n.row(64*(w%m.words) + bits.TrailingZeros64(word))
			if w < m.words {
				include(into, from)
			} else {
				include(into[m.words:], from[:m.words])
			}
		}
	}
	return product
}
