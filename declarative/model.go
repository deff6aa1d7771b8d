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
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/source"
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

// Err is the first mistake in how m was put together, such as a misspelt name in [Model.Without],
// or nil. A model that is made from m, or from its axioms, has it too. Whatever runs m returns it,
// and [Model.Consistent] panics with it.
func (m *Model) Err() error { return m.inner().Err() }

// mistake is an axiom that makes the model of the given name report an error.
func mistake(model, format string, args ...any) algebra.Axiom {
	return algebra.WithFault(algebra.Axiom(Empty("", None)), "model %q: %s", model, fmt.Sprintf(format, args...))
}

// With returns m under a new name, with more axioms. Each replaces the axiom
// of m that has its name, if there is one. It is a mistake if that name is there twice,
// on either side, or if an axiom has no relation.
func (m *Model) With(name string, axioms ...Axiom) *Model {
	m = m.orMistake(name)
	own, added := m.names(), namesOf(axioms)
	all := slices.Clone(m.inner().Axioms())
	for _, a := range axioms {
		replaced := slices.IndexFunc(m.inner().Axioms(), namedIn(a.Name))
		switch {
		case a.Expr == nil:
			all = append(all, mistake(name, "the axiom %q has no relation or set", a.Name))
		case replaced < 0 || algebra.Axiom(a).Faulty():
			all = append(all, algebra.Axiom(a))
		case twice(own, a.Name) || twice(added, a.Name):
			all = append(all, mistake(name, "With cannot tell which axiom named %q replaces which", a.Name))
		default:
			all[replaced] = algebra.Axiom(a)
		}
	}
	return (*Model)(m.inner().With(name, all))
}

// Without returns m under a new name, less the named axioms. It is a mistake, which
// [Model.Err] reports, to name an axiom that m does not have.
func (m *Model) Without(name string, axioms ...string) *Model {
	m = m.orMistake(name)
	own, label := m.names(), cmp.Or(m.Name(), name)
	rest := slices.DeleteFunc(slices.Clone(m.inner().Axioms()), namedIn(axioms...))
	for _, a := range axioms {
		if !slices.Contains(own, a) {
			hint := cmp.Or(source.Hint(a, own), "; it has "+cmp.Or(strings.Join(own, ", "), "none"))
			rest = append(rest, mistake(label, "Without names the axiom %q, which it does not have%s", a, hint))
		}
	}
	if len(axioms) == 0 && slices.Contains(own, name) {
		rest = append(rest, mistake(label, "Without(%q) removes nothing: its first argument is the new name", name))
	}
	return (*Model)(m.inner().With(name, rest))
}

// orMistake is m or, if that is nil, a model that says so.
func (m *Model) orMistake(name string) *Model {
	if m != nil {
		return m
	}
	return (*Model)(algebra.NewModel(name, nil, []algebra.Axiom{mistake(name, "it is made from a nil model")}))
}

func (m *Model) names() []string { return namesOf(m.Axioms()) }

func namesOf(axioms []Axiom) (names []string) {
	for _, a := range axioms {
		if !algebra.Axiom(a).Faulty() {
			names = append(names, a.Name)
		}
	}
	return names
}

// namedIn picks axioms by name. It picks no mistake, so that none is removed or replaced.
func namedIn(names ...string) func(algebra.Axiom) bool {
	return func(a algebra.Axiom) bool { return !a.Faulty() && slices.Contains(names, a.Name) }
}

func twice(names []string, name string) bool {
	return slices.Contains(names[slices.Index(names, name)+1:], name)
}

// WithExclusivePairs returns m as a hardware model, which sees each update as
// a read and a write that [RMW] relates.
func (m *Model) WithExclusivePairs() *Model {
	onEveryArch := func(program.Arch) bool { return true }
	return (*Model)(algebra.NewModel(m.Name(), onEveryArch, m.inner().Axioms()).WithHabits(m.inner().Habits()))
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
