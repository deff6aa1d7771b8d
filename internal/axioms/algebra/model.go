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
	err      error
	checkers sync.Pool
	wildOnce sync.Once
	wild     bool
}

// NewModel returns a model. split is as in [Evaluator].
func NewModel(name string, split func(program.Arch) bool, axioms []Axiom) *Model {
	m := &Model{name: name, split: split, axioms: axioms}
	if i := slices.IndexFunc(axioms, Axiom.Faulty); i >= 0 {
		m.err = axioms[i].fault
	}
	return m
}

// Err is the first [*Fault] among the axioms, or nil. A model that has one must not be used.
func (m *Model) Err() error { return m.err }

// Name is the model's name.
func (m *Model) Name() string { return m.name }

// Axioms are the model's axioms. They are not to be changed.
func (m *Model) Axioms() []Axiom { return m.axioms }

// Split says for which architectures an update is an exclusive pair. It may be nil.
func (m *Model) Split() func(program.Arch) bool { return m.split }

// Wild reports whether m speaks of wild reads, so that its candidates have them.
func (m *Model) Wild() bool {
	m.wildOnce.Do(func() {
		m.wild = slices.ContainsFunc(m.axioms, func(a Axiom) bool {
			return a.Expr.Contains(func(e *Expr) bool { return e.Op == Leaf && e.Base.Primitive == Wild })
		})
	})
	return m.wild
}
