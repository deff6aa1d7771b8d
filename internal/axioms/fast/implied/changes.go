package implied

// How the value of each term differs between G and G′, as far as the kinds of events tell.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
)

// A change says between which kinds a term may gain or lose an edge.
type change struct {
	gains  bitrel.Rel // the edges of G′ that G lacks
	losses bitrel.Rel // the edges of G that G′ lacks, those of dropped events included
	tight  bool       // whether a simulation has been tried on the gains
}

// A drop is the terms of a model over the kinds of one program, some of which are dropped.
type drop struct {
	terms
	axioms  []axiom
	kinds   kinds
	summary bounds            // of G and G′ alike, with a node for each kind
	kept    bitrel.Rel        // the pairs of kinds that G′ has
	traits  []traits          // by term
	sure    map[*Term]Classes // the answers of surelyIn
	changes map[*Term]*change

	// What is assumed of each variable of a system of equations. It grows until the bodies bear it out.
	unknowns []*unknown
	detours
}

type unknown struct {
	group *algebra.Group
	index int
	may   bitrel.Rel
	change
}

func newDrop(m *algebra.Model, s scope, ks kinds) *drop {
	d := &drop{terms: newTerms(m, s), kinds: ks, detours: newDetours(ks)}
	d.members = func(b algebra.Base) (Classes, bool) { return ks.members(b, s.arch) }
	d.axioms = d.axiomsOf(m)
	for _, a := range d.axioms {
		d.rotations(a.term) // so that no term is made later
	}
	d.summary = bounds{summary: true, edge: ks.edge, barred: d.tighten}
	d.traits = guarantee{}.traits(d.all)
	for i := range ks {
		d.summary.nodes = append(d.summary.nodes, 1<<i)
	}
	d.summary.fill(&d.kept, func(i, j int) bool { return !ks[i].dropped && !ks[j].dropped })
	for _, t := range d.all {
		if t.Op == algebra.Rec && d.unknown(t) == nil {
			for i := range t.opaque.Group.Vars {
				d.unknowns = append(d.unknowns, &unknown{t.opaque.Group, i, *d.none(), *d.noChange()})
			}
		}
	}
	d.solve()
	return d
}

// unknown returns the variable that a Var or a Rec stands for.
func (d *drop) unknown(t *Term) *unknown {
	i := slices.IndexFunc(d.unknowns, func(u *unknown) bool {
		return u.group == t.opaque.Group && u.index == t.opaque.Index
	})
	if i < 0 {
		return nil
	}
	return d.unknowns[i]
}

// tighten cuts down the upper bound r on t: to what is assumed of it, if it is a variable,
// and by the kinds that it is sure to leave out, if it is a difference of sets.
func (d *drop) tighten(t *Term, r *bitrel.Rel) {
	switch {
	case t.Op == algebra.Var, t.Op == algebra.Rec:
		r.Copy(&d.unknown(t).may)
	case t.Op == algebra.Diff && d.traits[t.ID].has(inID):
		for i := range d.kinds {
			r.Row(i)[0] &^= uint64(d.surelyIn(t.R))
		}
	}
}

// surelyIn returns kinds whose every event is in the set t.
func (d *drop) surelyIn(t *Term) Classes {
	in, known := d.sure[t]
	if known {
		return in
	}
	switch t.Op {
	case algebra.Identity:
		in = t.Classes
	case algebra.Union:
		in = d.surelyIn(t.L) | d.surelyIn(t.R)
	case algebra.Inter, algebra.Seq:
		in = d.surelyIn(t.L) & d.surelyIn(t.R)
	case algebra.Diff:
		in = d.surelyIn(t.L)
		for i := range d.may(t.R).Pairs() {
			in &^= 1 << i
		}
	}
	d.sure[t] = in
	return in
}

// solve finds bounds for the variables, and then their changes, by induction on the rounds of the equations.
func (d *drop) solve() {
	body := func(u *unknown) *Term { return d.of(u.group.Bodies[u.index]) }
	for grown := true; grown; {
		grown = false
		d.summary.reset(len(d.all))
		d.sure = map[*Term]Classes{}
		for _, u := range d.unknowns {
			grown = grow(&u.may, d.may(body(u))) || grown
		}
	}
	for grown := true; grown; {
		grown = false
		d.changes = map[*Term]*change{}
		for _, u := range d.unknowns {
			c := d.tight(body(u))
			grown = grow(&u.gains, &c.gains) || grown
			grown = grow(&u.losses, &c.losses) || grown
			if u.group.Iterated && !(c.gains.Empty() && c.losses.Empty()) {
				grown = d.assumeAnyChange(u.group) || grown
			}
		}
	}
}

// assumeAnyChange is for equations that are not monotone. If one of their
// variables changes at all, they may stop after another number of rounds.
func (d *drop) assumeAnyChange(g *algebra.Group) (grown bool) {
	for _, u := range d.unknowns {
		if u.group == g {
			grown = grow(&u.gains, inter(&u.may, &d.kept)) || grown
			grown = grow(&u.losses, &u.may) || grown
		}
	}
	return grown
}

func (d *drop) may(t *Term) *bitrel.Rel { return d.summary.of(t, may) }

// change returns how t changes.
func (d *drop) change(t *Term) *change {
	c := d.changes[t]
	if c == nil {
		gains, losses := d.operatorChange(t)
		c = &change{gains: *inter(inter(gains, d.may(t)), &d.kept), losses: *inter(losses, d.may(t))}
		d.changes[t] = c
		if t.Op == algebra.Plus {
			d.tight(t)
		}
	}
	return c
}

// tight is like change, but also tries to show that what t seems to gain is in G, by way of the write-back.
func (d *drop) tight(t *Term) *change {
	c := d.change(t)
	if !c.tight && !c.gains.Empty() {
		c.tight = true
		paths := t
		if t.Op == algebra.Plus { // it is enough that each step is a path of G
			paths = t.L
		}
		if d.simulates([]*Term{t}, alternatives(paths)) {
			c.gains = *d.none()
		}
	}
	return c
}

// operatorChange returns the gains and losses of t, given those of its operands.
func (d *drop) operatorChange(t *Term) (gains, losses *bitrel.Rel) {
	switch t.Op {
	case algebra.Identity, algebra.Leaf:
		return d.leafChange(t)
	case algebra.Union:
		l, r := d.change(t.L), d.change(t.R)
		return union(&l.gains, &r.gains), union(&l.losses, &r.losses)
	case algebra.Inter:
		l, r := d.tight(t.L), d.tight(t.R)
		return union(&l.gains, &r.gains), union(&l.losses, &r.losses)
	case algebra.Diff:
		l, r := d.tight(t.L), d.tight(t.R)
		return union(&l.gains, &r.losses), union(&l.losses, &r.gains)
	case algebra.Seq:
		return d.joined(t, seq)
	case algebra.Product:
		return d.joined(t, product)
	case algebra.Inverse:
		l := d.tight(t.L)
		return inverse(&l.gains), inverse(&l.losses)
	case algebra.Domain:
		l := d.tight(t.L)
		return domain(&l.gains), domain(&l.losses)
	case algebra.Plus:
		onPath := func(r *bitrel.Rel) *bitrel.Rel {
			r = union(r, seq(d.may(t), r))
			return union(r, seq(r, d.may(t)))
		}
		l := d.change(t.L)
		return onPath(&l.gains), onPath(&l.losses)
	case algebra.Order: // G′ takes the order of G, restricted: see keepsOrder
		gone := &d.tight(t.L).losses
		return d.none(), union(product(gone, d.may(t.L)), product(d.may(t.L), gone))
	}
	u := d.unknown(t)
	return &u.gains, &u.losses
}

// keepsOrder reports whether the order that G has for t, once restricted, will do for G′.
func (d *drop) keepsOrder(t *Term) bool {
	return d.tight(t.L).gains.Empty() && inter(&d.tight(d.of(t.opaque.R)).gains, d.may(t)).Empty()
}

// joined returns the gains and losses of a term whose edges each take one edge from either operand.
func (d *drop) joined(t *Term, join func(a, b *bitrel.Rel) *bitrel.Rel) (gains, losses *bitrel.Rel) {
	either := func(l, r *bitrel.Rel) *bitrel.Rel { return union(join(l, d.may(t.R)), join(d.may(t.L), r)) }
	l, r := d.change(t.L), d.change(t.R)
	return either(&l.gains, &r.gains), either(&l.losses, &r.losses)
}

func (d *drop) leafChange(t *Term) (gains, losses *bitrel.Rel) {
	gains, losses = d.none(), d.none()
	losses.Diff(d.may(t), &d.kept)
	switch {
	case t.Primitive.IsDependency(): // a failed iteration may have branched on an earlier read
		losses = d.may(t)
	case t.Primitive == algebra.RF && d.write >= 0:
		d.summary.fill(gains, func(i, _ int) bool { return d.kinds[i].polled })
	}
	return gains, losses
}

func (d *drop) none() *bitrel.Rel {
	r := new(bitrel.Rel)
	r.Reset(len(d.kinds))
	return r
}

func (d *drop) noChange() *change { return &change{gains: *d.none(), losses: *d.none()} }

// grow adds the edges of more to r, and reports whether any is new.
func grow(r, more *bitrel.Rel) bool {
	all := union(r, more)
	grown := !all.Equal(r)
	*r = *all
	return grown
}

// The operators of bitrel, as functions that return a new relation.
var (
	union, inter    = binaryFunc((*bitrel.Rel).Union), binaryFunc((*bitrel.Rel).Inter)
	seq, product    = binaryFunc((*bitrel.Rel).Seq), binaryFunc((*bitrel.Rel).Product)
	inverse, domain = unaryFunc((*bitrel.Rel).Inverse), unaryFunc((*bitrel.Rel).Domain)
)

func binaryFunc(op func(r, a, b *bitrel.Rel)) func(a, b *bitrel.Rel) *bitrel.Rel {
	return func(a, b *bitrel.Rel) *bitrel.Rel {
		r := new(bitrel.Rel)
		op(r, a, b)
		return r
	}
}

func unaryFunc(op func(r, a *bitrel.Rel)) func(a *bitrel.Rel) *bitrel.Rel {
	return func(a *bitrel.Rel) *bitrel.Rel {
		r := new(bitrel.Rel)
		op(r, a)
		return r
	}
}
