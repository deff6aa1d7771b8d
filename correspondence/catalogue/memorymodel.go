package catalogue

import (
	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// MemoryModel is a model with the semantics that it has. Write it as a literal, and
// give it a machine by [WithMachine] or [WithBisimulation].
type MemoryModel struct {
	Name, Summary, Source string

	// Fragment is where the model is tested. If Modeless is set, it ignores
	// access modes and all fences but fence.sc.
	Fragment generators.Fragment
	Modeless bool

	Axioms  *declarative.Model      // nil if it has none
	Machine *Semantics              // nil if it has none
	Graphs  *intermediate.Semantics // nil if it has none
	Trace   Tracer                  // of the machine, with its graphs if it has a bisimulation

	// These claim its bisimulation, from every related pair and from those that are
	// reached together. They are nil if it has none.
	steps, reachableSteps func(name string, f generators.Fragment) Theorem

	admits func(*program.Program) error // nil if it defines every program
}

// WithMachine returns a copy of m that has the machine as its operational semantics.
func WithMachine[M any](machine operational.Machine[M], m *MemoryModel) *MemoryModel {
	with := *m
	with.Machine = new(Operational(m.Name, machine))
	with.Machine.Axioms = m.Axioms
	with.Trace = Traces(machine)
	if partial, ok := machine.(operational.Partial); ok {
		with.admits = partial.Admits
	}
	return &with
}

// WithBisimulation returns a copy of m that has both sides of b, and the claim
// that they match step by step.
func WithBisimulation[M any](b Bisimulation[M], m *MemoryModel) *MemoryModel {
	with := WithMachine(b.Machine, m)
	with.Graphs = &b.Graphs
	with.Trace = b.Trace
	with.steps = b.Theorem
	with.reachableSteps = together(b).Theorem
	return with
}

// together is b, checked only from the pairs that are reached together.
func together[M any](b Bisimulation[M]) Bisimulation[M] {
	b.ReachedTogether = true
	return b
}

// compared is the part that m gives to the fragment of a comparison.
func (m *MemoryModel) compared() generators.Fragment { return m.Fragment }
