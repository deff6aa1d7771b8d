package bitrel

import "math/bits"

// Union makes r = a ∪ b. Here r may be a.
func (r *Rel) Union(a, b *Rel) {
	r.resize(a.N)
	out, other := r.Bits[:len(a.Bits)], b.Bits[:len(a.Bits)]
	for k, word := range a.Bits {
		out[k] = word | other[k]
	}
}

// Inter makes r = a ∩ b.
func (r *Rel) Inter(a, b *Rel) {
	r.resize(a.N)
	out, other := r.Bits[:len(a.Bits)], b.Bits[:len(a.Bits)]
	for k, word := range a.Bits {
		out[k] = word & other[k]
	}
}

// Diff makes r = a \ b.
func (r *Rel) Diff(a, b *Rel) {
	r.resize(a.N)
	out, other := r.Bits[:len(a.Bits)], b.Bits[:len(a.Bits)]
	for k, word := range a.Bits {
		out[k] = word &^ other[k]
	}
}

// Seq makes r = a; b.
//
// It goes from the last row to the first. If row i of a contains row i+1, as in
// po and hb it mostly does, then row i of r contains row i+1 of r. So it starts
// as a copy of that, and only the successors that i+1 lacks are followed.
func (r *Rel) Seq(a, b *Rel) {
	r.resize(a.N)
	switch a.W {
	case 1:
		seqOneWord(r.Bits, a.Bits, b.Bits)
	case 2:
		seqTwoWords(r.Bits, a.Bits, b.Bits)
	default:
		r.seqAnyWidth(a, b)
	}
}

func (r *Rel) seqAnyWidth(a, b *Rel) {
	clear(r.Bits)
	for i := a.N - 1; i >= 0; i-- {
		out := r.Row(i)
		containsNext := i+1 < a.N && contains(a.Row(i), a.Row(i+1))
		if containsNext {
			copy(out, r.Row(i+1))
		}
		for w, todo := range a.Row(i) {
			if containsNext {
				todo &^= a.Bits[(i+1)*a.W+w]
			}
			for ; todo != 0; todo &= todo - 1 {
				include(out, b.Row(lowest(w, todo)))
			}
		}
	}
}

func seqOneWord(r, a, b []uint64) {
	var next, out uint64 // row i+1 of a, and of r
	for i := len(a) - 1; i >= 0; i-- {
		row := a[i]
		if next&^row != 0 { // row does not contain next
			next, out = 0, 0
		}
		for todo := row &^ next; todo != 0; todo &= todo - 1 {
			out |= b[bits.TrailingZeros64(todo)]
		}
		r[i] = out
		next = row
	}
}

// seqTwoWords is seqOneWord with each row in a pair of variables.
func seqTwoWords(r, a, b []uint64) {
	var next0, next1, out0, out1 uint64
	for i := len(a) - 2; i >= 0; i -= 2 {
		row0, row1 := a[i], a[i+1]
		if (next0&^row0)|(next1&^row1) != 0 {
			next0, next1 = 0, 0
			out0, out1 = 0, 0
		}
		for todo := row0 &^ next0; todo != 0; todo &= todo - 1 {
			j := 2 * lowest(0, todo)
			out0, out1 = out0|b[j], out1|b[j+1]
		}
		for todo := row1 &^ next1; todo != 0; todo &= todo - 1 {
			j := 2 * lowest(1, todo)
			out0, out1 = out0|b[j], out1|b[j+1]
		}
		r[i], r[i+1] = out0, out1
		next0, next1 = row0, row1
	}
}

// include adds the elements of other to row.
func include(row, other []uint64) {
	for w, word := range other {
		row[w] |= word
	}
}

// contains reports whether row has every element of other.
func contains(row, other []uint64) bool {
	for w, word := range other {
		if word&^row[w] != 0 {
			return false
		}
	}
	return true
}

// Inverse makes r = a⁻¹.
func (r *Rel) Inverse(a *Rel) {
	r.Reset(a.N)
	out, in, width := r.Bits, a.Bits, a.W
	for w := range width {
		for i, k := 0, w; k < len(in); i, k = i+1, k+width {
			for word := in[k]; word != 0; word &= word - 1 {
				out[lowest(w, word)*width+i>>6] |= 1 << (i & 63)
			}
		}
	}
}

// Plus makes r = a⁺.
//
// It closes the rows from the last to the first: row i takes in the row of each
// of its elements j, until all are done. If j > i then row j is closed already,
// so its elements are done too. For the same reason, if row i contains row i+1
// then the elements of that are done from the start.
func (r *Rel) Plus(a *Rel) {
	r.Copy(a)
	switch r.W {
	case 1:
		closeOneWord(r.Bits)
	case 2:
		closeTwoWords(r.Bits)
	default:
		r.closeAnyWidth()
	}
}

func (r *Rel) closeAnyWidth() {
	var onStack [8]uint64
	done := append(onStack[:0], make([]uint64, r.W)...)
	for i := r.N - 1; i >= 0; i-- {
		row := r.Row(i)
		if i+1 < r.N && contains(row, r.Row(i+1)) {
			copy(done, r.Row(i+1))
		} else {
			clear(done)
		}
		for w := 0; w < len(row); {
			todo := row[w] &^ done[w]
			if todo == 0 {
				w++
				continue
			}
			j := lowest(w, todo)
			done[w] |= 1 << (j & 63)
			for k, word := range r.Row(j) {
				row[k] |= word
				if j > i {
					done[k] |= word
				}
			}
			w = 0 // row j may have added to an earlier word
		}
	}
}

func closeOneWord(r []uint64) {
	var next uint64 // row i+1
	for i := len(r) - 1; i >= 0; i-- {
		row := r[i]
		done := next
		if next&^row != 0 { // row does not contain next
			done = 0
		}
		for todo := row &^ done; todo != 0; todo = row &^ done {
			j := lowest(0, todo)
			row |= r[j]
			done |= 1 << j
			if j > i {
				done |= r[j]
			}
		}
		r[i] = row
		next = row
	}
}

// closeTwoWords is closeOneWord with each row in a pair of variables.
func closeTwoWords(r []uint64) {
	var next0, next1 uint64
	for i := len(r) - 2; i >= 0; i -= 2 {
		row0, row1 := r[i], r[i+1]
		done0, done1 := next0, next1
		if (next0&^row0)|(next1&^row1) != 0 {
			done0, done1 = 0, 0
		}
		for (row0&^done0)|(row1&^done1) != 0 {
			var j int
			if todo := row0 &^ done0; todo != 0 {
				j, done0 = 2*lowest(0, todo), done0|todo&-todo
			} else {
				todo = row1 &^ done1
				j, done1 = 2*lowest(1, todo), done1|todo&-todo
			}
			row0, row1 = row0|r[j], row1|r[j+1]
			if j > i {
				done0, done1 = done0|r[j], done1|r[j+1]
			}
		}
		r[i], r[i+1] = row0, row1
		next0, next1 = row0, row1
	}
}

// Product makes r = a × b, of two sets.
func (r *Rel) Product(a, b *Rel) {
	r.Reset(a.N)
	var members []uint64 // of b: the first row that is filled, which the others copy
	for i := range a.N {
		if !a.Has(i, i) {
			continue
		}
		if members != nil {
			copy(r.Row(i), members)
			continue
		}
		members = r.Row(i)
		for j := range b.N {
			include(members, b.Row(j))
		}
	}
}

// Domain makes r the set dom(a).
func (r *Rel) Domain(a *Rel) {
	r.Reset(a.N)
	for i := range a.N {
		if !allZero(a.Row(i)) {
			r.Add(i, i)
		}
	}
}
