// Package declarative defines memory models as axioms over execution graphs,
// and runs them with the reference enumerator.
//
// A model is a value, written as the papers write it:
//
//	NewModel("sc", Acyclic("sc", Union(PO, RF, MO, RB)))
//
// Package models has the built-in ones, and package cat reads them from files.
package declarative

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// Axiom is a named condition on a graph. Its name is its field Name.
type Axiom algebra.Axiom

// Acyclic requires that r has no cycle.
func Acyclic(name string, r Rel) Axiom {
	return Axiom{Name: name, Test: algebra.Acyclic, Expr: algebra.Unwrap(r)}
}

// Irreflexive requires that r relates no event to itself.
func Irreflexive(name string, r Rel) Axiom {
	return Axiom{Name: name, Test: algebra.Irreflexive, Expr: algebra.Unwrap(r)}
}

// Empty requires that t is empty.
func Empty[T Rel | Set](name string, t T) Axiom {
	return Axiom{Name: name, Test: algebra.Empty, Expr: algebra.Unwrap(t)}
}

// CatchFire makes a program undefined if race is not empty in one of its
// consistent graphs.
func CatchFire(name string, race Rel) Axiom {
	return Axiom{Name: name, Test: algebra.Empty, Role: algebra.UndefinedUnless, Expr: algebra.Unwrap(race)}
}

// Model is a consistency predicate. It is never changed, and is safe for
// concurrent use.
type Model algebra.Model

// NewModel returns the model in which a complete graph is consistent if it
// satisfies the axioms.
func NewModel(name string, axioms ...Axiom) *Model {
	empty := (*Model)(algebra.NewModel(name, nil, nil))
	return empty.With(name, axioms...)
}

func (m *Model) inner() *algebra.Model { return (*algebra.Model)(m) }

// Name is the model's name.
func (m *Model) Name() string { return m.inner().Name() }

// Axioms returns the model's axioms.
func (m *Model) Axioms() []Axiom {
	var axioms []Axiom
	for _, a := range m.inner().Axioms() {
		axioms = append(axioms, Axiom(a))
	}
	return axioms
}

// With returns m under a new name, with more axioms. Each replaces the axiom
// of m that has its name, if there is one.
func (m *Model) With(name string, axioms ...Axiom) *Model {
	own := m.inner().Axioms()
	all := slices.Clone(own)
	for _, a := range axioms {
		sameName := func(b algebra.Axiom) bool { return b.Name == a.Name }
		if i := slices.IndexFunc(own, sameName); i >= 0 {
			all[i] = algebra.Axiom(a)
		} else {
			all = append(all, algebra.Axiom(a))
		}
	}
	return (*Model)(algebra.NewModel(name, m.inner().Split(), all))
}

// Without returns m under a new name, less the named axioms.
func (m *Model) Without(name string, axioms ...string) *Model {
	named := func(a algebra.Axiom) bool { return slices.Contains(axioms, a.Name) }
	rest := slices.DeleteFunc(slices.Clone(m.inner().Axioms()), named)
	return (*Model)(algebra.NewModel(name, m.inner().Split(), rest))
}

// WithExclusivePairs returns m as a hardware model, which sees each update as
// a read and a write that [RMW] relates.
func (m *Model) WithExclusivePairs() *Model {
	onEveryArch := func(program.Arch) bool { return true }
	return (*Model)(algebra.NewModel(m.Name(), onEveryArch, m.inner().Axioms()))
}

// Consistent reports whether g satisfies the axioms.
func (m *Model) Consistent(g *graph.Graph) bool { return m.ConsistentWithin(context.Background(), g) }

// ConsistentWithin is Consistent for a model with a [TotalOrder], whose search
// may be long. Once ctx is done, its answer means nothing.
func (m *Model) ConsistentWithin(ctx context.Context, g *graph.Graph) bool {
	c := m.inner().Checker(ctx)
	defer c.Release()
	c.Load(g)
	return c.Consistent()
}
