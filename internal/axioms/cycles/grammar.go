package cycles

import (
	"slices"
	"sync"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// A grammar is a model as terms, from which violations of its axioms are derived.
type grammar struct {
	*alphabet
	builder
	model    *algebra.Model
	language *Language
	all      *table // E × E

	compiled  map[*algebra.Expr]*term
	namesakes map[string]uint64 // how many variables and orders have each name

	remainders map[*algebra.Axiom]func() *algebra.Model // the model less each axiom

	roots []link  // one for each axiom that can be violated
	used  []*term // the terms that the roots lead to

	// These are nil unless the language is rich.
	rings  map[*term]*ring // of the used terms
	fenced *term           // po; [F ∩ SC]; po
}

// A link leads to a term: from the term that it is an operand of, or else from an axiom.
type link struct {
	from    *term
	operand int
	axiom   *algebra.Axiom
	to      *term
}

// newGrammar returns the grammar of m. If flags, raising a flag counts as a violation.
func newGrammar(m *algebra.Model, l *Language, flags bool) *grammar {
	g := &grammar{
		alphabet: newAlphabet(l, m.Splits(l.Arch)),
		builder:  builder{byHash: map[uint64]*term{}},
		model:    m, language: l,
		compiled: map[*algebra.Expr]*term{}, namesakes: map[string]uint64{},
		remainders: map[*algebra.Axiom]func() *algebra.Model{},
	}
	g.all = g.everything()
	var roots []link
	for i, a := range m.Axioms() {
		if a.Role == algebra.Flag && !flags {
			continue
		}
		roots = append(roots, link{axiom: &a, to: g.compile(a.Expr)})
		g.remainders[&a] = sync.OnceValue(func() *algebra.Model {
			return m.With(m.Name(), slices.Delete(slices.Clone(m.Axioms()), i, i+1))
		})
	}
	if l.rich() {
		g.fenced = g.overFullFence()
	}
	g.estimate()
	g.index(roots)
	if l.rich() {
		g.rings = map[*term]*ring{}
		for _, t := range g.used {
			g.rings[t] = ringOf(t)
		}
	}
	return g
}

// index fills in the roots, the used terms, and the uses and depth of each.
func (g *grammar) index(roots []link) {
	follow := func(l link, depth int) bool {
		if l.to.forward == (matrix{}) {
			return false
		}
		if l.to.uses == nil {
			l.to.depth = depth
			g.used = append(g.used, l.to)
		}
		l.to.uses = append(l.to.uses, l)
		return true
	}
	for _, root := range roots {
		if follow(root, 0) {
			g.roots = append(g.roots, root)
		}
	}
	for next := 0; next < len(g.used); next++ {
		t := g.used[next]
		for i, operand := range t.operands {
			follow(link{from: t, operand: i, to: operand}, t.depth+1)
		}
	}
}

// compile returns the term of e.
func (g *grammar) compile(e *algebra.Expr) *term {
	if e == nil {
		return nil
	}
	if g.compiled[e] == nil {
		g.compiled[e] = g.translate(e, g.compile(e.L), g.compile(e.R))
	}
	return g.compiled[e]
}

// translate returns the term of e, given those of its operands.
func (g *grammar) translate(e *algebra.Expr, l, r *term) *term {
	switch e.Op {
	case algebra.Leaf:
		return g.leaf(e.Base)
	case algebra.Union:
		return g.gather(union, l, r)
	case algebra.Inter:
		return g.gather(intersection, l, r)
	case algebra.Diff:
		return g.minus(l, r)
	case algebra.Seq:
		return g.sequence(l, r)
	case algebra.Product:
		if l.form == local && r.form == local {
			return g.local(g.all.between(l.table.members(), r.table.members()))
		}
		return g.apply(product, l, r)
	case algebra.Inverse:
		if l.form == local {
			return g.local(l.table.inverse())
		}
		return g.apply(inverse, l)
	case algebra.Plus:
		return g.apply(closure, g.steps(l))
	case algebra.Opt:
		return g.optional(l)
	case algebra.Star:
		return g.optional(g.apply(closure, l))
	case algebra.Domain:
		return g.apply(domain, l)
	case algebra.Order:
		return g.intern(&term{form: totalOrder, operands: []*term{l, r}, hash: g.christen(e.Name)})
	case algebra.Var, algebra.Rec:
		return g.variable(e.Group.Vars[e.Index])
	}
	return l // a name, or [l]
}

// steps returns a term with the closure of t, in which no operand of a union is itself a closure.
// The steps of all then have like chances.
func (g *grammar) steps(t *term) *term {
	if t.form != union || !g.language.rich() {
		return t
	}
	all := g.nothing()
	for _, operand := range t.operands {
		if operand.form == closure {
			operand = operand.operands[0]
		}
		all = g.gather(union, all, operand)
	}
	return all
}

func (g *grammar) optional(t *term) *term { return g.gather(union, t, g.local(g.all.in(identical))) }

func (g *grammar) minus(l, r *term) *term {
	switch r.form {
	case local:
		return g.gather(intersection, l, g.local(g.all.combined(r.table, without)))
	case union:
		for _, operand := range r.operands {
			if operand.form == local {
				l = g.minus(l, operand)
			}
		}
	}
	return g.apply(difference, l, r)
}

func (g *grammar) variable(v *algebra.Expr) *term {
	if g.compiled[v] == nil {
		t := g.intern(&term{form: variable, hash: g.christen(v.Name)})
		g.compiled[v] = t
		t.operands = []*term{g.compile(v.Group.Bodies[v.Index])}
	}
	return g.compiled[v]
}

// christen returns a hash for something that only its name tells from others.
func (g *grammar) christen(name string) uint64 {
	g.namesakes[name]++
	hash := g.namesakes[name]
	for _, c := range name {
		hash = mix(hash, uint64(c))
	}
	return hash
}
