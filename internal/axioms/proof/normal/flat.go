package normal

import "slices"

// Relation is a flat relation: one that the classes of two events and their atom decide.
// r[x][y] are the atoms with which it relates class x to class y. Flat relations are
// closed under ∪, ∩, \ and ⁻¹, and two are equal just if their tables are.
type Relation [][]Atoms

// Tabulate returns the relation that has those of the given atoms that can occur.
func (a *Algebra) Tabulate(atoms func(x, y int) Atoms) Relation {
	n, possible := len(a.classes), &table().pairs
	r, cells := make(Relation, n), make([]Atoms, n*n)
	for x := range r {
		r[x] = cells[x*n : (x+1)*n]
		for y := range r {
			r[x][y] = atoms(x, y) & possible[a.KindOf(x)][a.KindOf(y)]
			if x != y {
				r[x][y] &^= Same
			}
		}
	}
	return r
}

// between is the pairs of from × to that have one of the atoms.
func (a *Algebra) between(from Classes, atoms Atoms, to Classes) Relation {
	return a.Tabulate(func(x, y int) Atoms {
		if from>>x&(to>>y)&1 == 0 {
			return 0
		}
		return atoms
	})
}

func (a *Algebra) everything() Relation { return a.between(a.All(), Any, a.All()) }

func (a *Algebra) or(r, s Relation) Relation {
	return a.Tabulate(func(x, y int) Atoms { return r[x][y] | s[x][y] })
}

func (a *Algebra) and(r, s Relation) Relation {
	return a.Tabulate(func(x, y int) Atoms { return r[x][y] & s[x][y] })
}

func (a *Algebra) not(r Relation) Relation {
	return a.Tabulate(func(x, y int) Atoms { return ^r[x][y] })
}

func (a *Algebra) transpose(r Relation) Relation {
	return a.Tabulate(func(x, y int) Atoms { return r[y][x].Inverse() })
}

func (r Relation) equal(s Relation) bool { return slices.EqualFunc(r, s, slices.Equal) }

// only reports whether r has no other atoms than the given ones.
func (r Relation) only(atoms Atoms) bool {
	return !slices.ContainsFunc(r, func(row []Atoms) bool {
		return slices.ContainsFunc(row, func(cell Atoms) bool { return cell&^atoms != 0 })
	})
}

// Reflexive returns the classes whose events r relates to themselves.
func (r Relation) Reflexive() (set Classes) {
	for c := range r {
		if r[c][c]&Same != 0 {
			set |= 1 << c
		}
	}
	return set
}

// Covers reports whether r has every pair of from × to that has one of the atoms.
func (r Relation) Covers(from Classes, atoms Atoms, to Classes) bool {
	for x := range from.Each() {
		for y := range to.Each() {
			missing := atoms &^ r[x][y]
			if missing&^Same != 0 || missing != 0 && x == y {
				return false
			}
		}
	}
	return true
}

// bounds reports whether r; s lies within t.
func (a *Algebra) bounds(t, r, s Relation) bool {
	for x := range r {
		for y, xy := range r[x] {
			if xy == 0 {
				continue
			}
			for z, yz := range s[y] {
				xz := Compose(a.KindOf(x), a.KindOf(y), a.KindOf(z), xy, yz)
				if !t.Covers(1<<x, xz, 1<<z) {
					return false
				}
			}
		}
	}
	return true
}

// surely returns a part of r; s: the pairs for which an event in between is known to
// exist, since it is one of the two, or the source of one.
func (a *Algebra) surely(r, s Relation) Relation {
	back, forth := a.transpose(s), a.transpose(r)
	return a.Tabulate(func(x, z int) Atoms {
		atoms := a.throughSource(r, s, x, z) | a.throughSource(back, forth, z, x).Inverse()
		if r[x][x]&Same != 0 {
			atoms |= s[x][z]
		}
		if s[z][z]&Same != 0 {
			atoms |= r[x][z]
		}
		return atoms
	})
}

// throughSource returns the atoms of ⟨x, z⟩ with which r leads from x to its source,
// whatever that is, and s leads on to z.
func (a *Algebra) throughSource(r, s Relation, x, z int) Atoms {
	kx, kz, possible := a.KindOf(x), a.KindOf(z), &table().pairs
	if !kx.reads() {
		return 0
	}
	atoms := possible[kx][kz]
	for y := 0; y < len(r) && atoms != 0; y++ {
		ky := a.KindOf(y)
		toSource, onward := possible[kx][ky]&Fed, possible[ky][kz]
		if y != z {
			onward &^= Same
		}
		atoms &^= Compose(kx, ky, kz, toSource&^r[x][y], onward) | Compose(kx, ky, kz, toSource, onward&^s[y][z])
	}
	return atoms
}

// widen returns a relation between r and r⁺.
func (a *Algebra) widen(r Relation) Relation {
	for {
		wider := a.or(r, a.surely(r, r))
		if wider.equal(r) {
			return r
		}
		r = wider
	}
}

// A Box is the pairs of From × To that have one of the Atoms.
type Box struct {
	From, To Classes
	Atoms    Atoms
}

// Rectangles covers the pairs of from × to that satisfy has, with boxes that have no atoms yet.
func Rectangles(from, to Classes, has func(x, y int) bool) (boxes []Box) {
	for x := range from.Each() {
		var row Classes
		for y := range to.Each() {
			if has(x, y) {
				row |= 1 << y
			}
		}
		if i := slices.IndexFunc(boxes, func(b Box) bool { return b.To == row }); i >= 0 {
			boxes[i].From |= 1 << x
		} else if row != 0 {
			boxes = append(boxes, Box{From: 1 << x, To: row})
		}
	}
	return boxes
}

// Boxes covers the pairs of two different events that r has from kind x to kind y.
func (a *Algebra) Boxes(r Relation, x, y Kind) (boxes []Box) {
	for atom := range (table().pairs[x][y] &^ Same).Each() {
		for _, b := range Rectangles(a.Of(x), a.Of(y), func(c, d int) bool { return r[c][d]&atom != 0 }) {
			i := slices.IndexFunc(boxes, func(other Box) bool { return other.From == b.From && other.To == b.To })
			if i < 0 {
				i, boxes = len(boxes), append(boxes, b)
			}
			boxes[i].Atoms |= atom
		}
	}
	return boxes
}
