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

// Seq makes r = a; b. It goes up the rows, and builds on the last one where a's
// row contains that, as the rows of po and hb mostly do.
func (r *Rel) Seq(a, b *Rel) {
	r.resize(a.N)
	switch a.W {
	case 1:
		seq1(r.Bits, a.Bits, b.Bits)
	case 2:
		seq2(r.Bits, a.Bits, b.Bits)
	default:
		clear(r.Bits)
		for i := a.N - 1; i >= 0; i-- {
			out, builds := r.Row(i), i+1 < a.N && contains(a.Row(i), a.Row(i+1))
			if builds {
				copy(out, r.Row(i+1))
			}
			for w, word := range a.Row(i) {
				if builds {
					word &^= a.Bits[(i+1)*a.W+w]
				}
				for ; word != 0; word &= word - 1 {
					include(out, b.Row(w<<6+bits.TrailingZeros64(word)))
				}
			}
		}
	}
}

func seq1(r, a, b []uint64) {
	var last, out uint64
	for i := len(a) - 1; i >= 0; i-- {
		row := a[i]
		if last&^row != 0 {
			last, out = 0, 0
		}
		for todo := row &^ last; todo != 0; todo &= todo - 1 {
			out |= b[bits.TrailingZeros64(todo)]
		}
		r[i], last = out, row
	}
}

func seq2(r, a, b []uint64) {
	var last0, last1, out0, out1 uint64
	for i := len(a) - 2; i >= 0; i -= 2 {
		row0, row1 := a[i], a[i+1]
		if last0&^row0|last1&^row1 != 0 {
			last0, last1, out0, out1 = 0, 0, 0, 0
		}
		for todo := row0 &^ last0; todo != 0; todo &= todo - 1 {
			j := 2 * bits.TrailingZeros64(todo)
			out0, out1 = out0|b[j], out1|b[j+1]
		}
		for todo := row1 &^ last1; todo != 0; todo &= todo - 1 {
			j := 2 * (64 + bits.TrailingZeros64(todo))
			out0, out1 = out0|b[j], out1|b[j+1]
		}
		r[i], r[i+1], last0, last1 = out0, out1, row0, row1
	}
}

func include(row, other []uint64) {
	for w, word := range other {
		row[w] |= word
	}
}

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
	for i, k := 0, 0; i < a.N; i++ {
		for w := 0; w < a.W; w, k = w+1, k+1 {
			for word := a.Bits[k]; word != 0; word &= word - 1 {
				r.Add(w<<6+bits.TrailingZeros64(word), i)
			}
		}
	}
}

// Plus makes r = a⁺. It closes the rows from the last to the first, so reaching
// a later one ends the search there. So does having all that the next row has.
func (r *Rel) Plus(a *Rel) {
	r.Copy(a)
	if r.W == 1 {
		plus1(r.Bits)
		return
	}
	var room [8]uint64
	done := append(room[:0], make([]uint64, r.W)...)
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
			j := w<<6 + bits.TrailingZeros64(todo)
			done[w] |= todo & -todo
			for k, word := range r.Row(j) {
				if row[k] |= word; j > i {
					done[k] |= word
				}
			}
			w = 0
		}
	}
}

func plus1(r []uint64) {
	var last uint64
	for i := len(r) - 1; i >= 0; i-- {
		row, done := r[i], last
		if last&^row != 0 {
			done = 0
		}
		for todo := row &^ done; todo != 0; todo = row &^ done {
			j := bits.TrailingZeros64(todo)
			row |= r[j]
			if done |= 1 << j; j > i {
				done |= r[j]
			}
		}
		r[i], last = row, row
	}
}

// Product makes r = a × b, of two sets.
func (r *Rel) Product(a, b *Rel) {
	r.Reset(a.N)
	var first []uint64
	for i := range a.N {
		switch {
		case !a.Has(i, i):
		case first != nil:
			copy(r.Row(i), first)
		default:
			first = r.Row(i)
			for j := range b.N {
				include(first, b.Row(j))
			}
		}
	}
}

// Domain makes r the set dom(a).
func (r *Rel) Domain(a *Rel) {
	r.Reset(a.N)
	for i := range a.N {
		if !none(a.Row(i)) {
			r.Add(i, i)
		}
	}
}
