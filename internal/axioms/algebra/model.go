package algebra

import (
	"fmt"
	"slices"
	"sync"

	"github.com/lockstep-mm/lockstep/program"
)

// Test is what an axiom asks of its expression.
type Test uint8

// The tests, as .cat has them.
const (
	Acyclic Test = iota
	Irreflexive
	Empty
)

var testNames = [...]string{Acyclic: "acyclic", Irreflexive: "irreflexive", Empty: "empty"}

func (t Test) String() string { return testNames[t] }

// Role is what follows from an axiom.
type Role uint8

// The roles.
const (
	Require         Role = iota // a graph that fails it is inconsistent
	UndefinedUnless             // a consistent graph that fails it makes the program undefined
	Flag                        // a consistent graph that passes it raises a flag
)

// Axiom is one named test.
type Axiom struct {
	Name    string
	Test    Test
	Negated bool // the axiom holds when the test fails
	Role    Role
	Expr    *Expr

	fault *Fault
}

// Fault is a mistake in how a model was put together.
type Fault struct{ text string }

func (f *Fault) Error() string { return f.text }

// WithFault returns a as the bearer of a mistake, which every model that has it reports.
func WithFault(a Axiom, format string, args ...any) Axiom {
	a.fault = &Fault{text: fmt.Sprintf(format, args...)}
	return a
}

// Faulty reports whether a bears a mistake.
func (a Axiom) Faulty() bool { return a.fault != nil }

// Persists reports whether a graph that fails a keeps failing it when the
// given stages gain edges.
func (a Axiom) Persists(stages Stages) bool {
	if a.Negated {
		return a.Expr.Uses&stages == 0
	}
	return a.Expr.Negates&stages == 0
}

// Model is a list of axioms. It is never changed, and is safe for concurrent use.
type Model struct {
	name     string
	axioms   []Axiom
	split    func(program.Arch) bool
	habits   Habits
	err      error
	checkers sync.Pool

	leavesOnce sync.Once
	leaves     []Base
}

// Habits are how a model makes events of a program, where it does not do so as most do.
type Habits struct {
	// Spinlocks marks the kernel's model. Each lock and unlock is tagged as the kernel's, and no
	// run stays at a lock. A fetch-and-op passes on the dependencies that herd7 gives it there.
	Spinlocks bool
	// FencedUpdates puts an SC fence on each side of an SC update that succeeds, as herd7
	// does for the kernel unless its variant lkmmv2 is set.
	FencedUpdates bool
	// Cautions, if set, lists the ways in which the answer for a program may not be herd7's.
	Cautions func(*program.Program) []string
}

// NewModel returns a model. split is as in [Evaluator].
func NewModel(name string, split func(program.Arch) bool, axioms []Axiom) *Model {
	m := &Model{name: name, split: split, axioms: axioms}
	if i := slices.IndexFunc(axioms, Axiom.Faulty); i >= 0 {
		m.err = axioms[i].fault
	}
	return m
}

// With returns a model that has other axioms than m, but makes the same events of a program.
func (m *Model) With(name string, axioms []Axiom) *Model {
	with := NewModel(name, m.split, axioms)
	with.habits = m.habits
	return with
}

// WithHabits returns m with the given habits.
func (m *Model) WithHabits(h Habits) *Model {
	with := NewModel(m.name, m.split, m.axioms)
	with.habits = h
	return with
}

// Habits are the model's habits.
func (m *Model) Habits() Habits { return m.habits }

// Splits reports whether an update is an exclusive pair in a program for arch.
func (m *Model) Splits(arch program.Arch) bool { return m.split != nil && m.split(arch) }

// Err is the first [*Fault] among the axioms, or nil. A model that has one must not be used.
func (m *Model) Err() error { return m.err }

// Name is the model's name.
func (m *Model) Name() string { return m.name }

// Axioms are the model's axioms. They are not to be changed.
func (m *Model) Axioms() []Axiom { return m.axioms }

// Wild reports whether m speaks of wild reads, so that its candidates have them.
func (m *Model) Wild() bool { return m.Has(Wild) }

// Has reports whether the axioms have p, which takes no parameter.
func (m *Model) Has(p Primitive) bool { return slices.Contains(m.Leaves(), Base{Primitive: p}) }

// Mentions reports whether some primitive in the axioms satisfies f.
func (m *Model) Mentions(f func(Primitive) bool) bool {
	return slices.ContainsFunc(m.Leaves(), func(b Base) bool { return f(b.Primitive) })
}

// Leaves are the primitives in the axioms, each once. They are not to be changed.
func (m *Model) Leaves() []Base {
	m.leavesOnce.Do(func() {
		all := NewLeaf(Base{})
		for _, a := range m.axioms {
			all = &Expr{Op: Union, L: all, R: a.Expr}
		}
		all.Contains(func(e *Expr) bool {
			if e.Op == Leaf && e.Base != (Base{}) && !slices.Contains(m.leaves, e.Base) {
				m.leaves = append(m.leaves, e.Base)
			}
			return false
		})
	})
	return m.leaves
}

// Admits returns an error if p has exclusive accesses and nothing in m could make them
// atomic, or has SRCU events and m cannot tell their locations.
func (m *Model) Admits(p *program.Program) error {
	for i, s := range p.Stmts() {
		switch {
		case s.Exclusive && !m.Splits(p.Arch) && !m.Has(RMW):
			return fmt.Errorf("%s has no exclusive pairs, and thread %d has an exclusive access", m.name, i)
		case s.Command == program.SRCU && !m.Has(SameObject):
			return fmt.Errorf("%s has no SRCU, and thread %d has an event of it", m.name, i)
		}
	}
	return nil
}
