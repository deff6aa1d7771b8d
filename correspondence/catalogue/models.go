// Package catalogue lists the built-in models and theorems. The one list drives
// the Ginkgo suites, the command and the generated docs.
package catalogue

import (
	"context"
	"slices"
	"sync"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
)

// MemoryModel is a model with the semantics that it has.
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

// Models returns the built-in models. They are not to be changed.
func Models() []*MemoryModel { return table() }

var table = sync.OnceValue(func() []*MemoryModel {
	return []*MemoryModel{
		modeless(models.SC, "sequential consistency",
			lamportPaper, withBisimulation(relations.SC)),
		modeless(models.TSO, "total store order; a failed CAS is a plain read",
			weakMemoryLecture, withBisimulation(relations.TSO)),
		modeless(models.TSOLocked, "total store order; a failed CAS is ordered like an update, as on x86",
			imperialNotes, withBisimulation(relations.TSOLocked)),
		modeless(models.SRA, "strong release/acquire",
			tamingReleaseAcquire, withBisimulation(relations.SRA)),
		modeless(models.RA, "release/acquire, with SC fences",
			weakMemoryLecture, withBisimulation(relations.RA)),
		modeless(models.StrongCOH, "coherence without cycles of po ∪ rf",
			correspondenceLecture, withBisimulation(relations.StrongCOH)),
		modeless(models.JavaPlain, "strong-coh without read-read coherence",
			correspondenceLecture, withBisimulation(relations.JavaPlain)),
		modeless(models.COH, "coherence",
			weakMemoryLecture, withMachine(operational.COH{})),

		axiomatic(models.C11Orig, "C11 as standardised, over a total order on SC events",
			overhaulingSCAtomics, generators.C11),
		axiomatic(models.C11Partial, "C11 with SC reads repaired, and no total order",
			overhaulingSCAtomics, generators.C11),
		axiomatic(models.C11Simp, "C11 with the stronger, simpler SC axiom",
			overhaulingSCAtomics, generators.C11),
		axiomatic(models.C11Step1, "cpp20 with the first repair of the SC axiom, which ignores fences",
			repairingSC, generators.C11),
		axiomatic(models.C11Step2, "cpp20 with the SC axiom psc₁",
			repairingSC, generators.C11),
		axiomatic(models.C11Step3, "cpp20 with psc₁, and fences ordered through sb; eco; sb",
			repairingSC, generators.C11),
		axiomatic(models.RC11, "repaired C11",
			repairingSC, generators.C11, withGraphs(&intermediate.RC11)),
		axiomatic(models.Cpp20,
			"C++20 with rc11's SC rule, not the standard's; allows thin air; only updates continue a release sequence",
			weakMemoryLecture, generators.C11),
		axiomatic(models.C11Dep, "cpp20 without cycles of dependencies and rf",
			promisingLecture, generators.C11),
		axiomatic(models.LLVM, "rc11, but a racy non-atomic read gives any value",
			promisingLecture, generators.C11),

		axiomatic(models.PromiseFree, "the promising machine without promises",
			promisingPaper, releaseAcquire, withBisimulation(relations.PromiseFree)),
		promisingModel(),

		axiomatic(models.Power, "IBM Power, with sync, lwsync, eieio and isync",
			herdingCats, powerCode),
		axiomatic(models.ARMv8, "multicopy-atomic ARMv8, with DMB, ISB, LDAR and STLR",
			simplifyingARM, armv8Code),
	}
})

// model returns the built-in model of that name, which must exist.
func model(name string) *MemoryModel {
	i := slices.IndexFunc(Models(), func(m *MemoryModel) bool { return m.Name == name })
	return Models()[i]
}

// An addition gives a model further semantics, beside its axioms.
type addition func(*MemoryModel)

// axiomatic makes a model that has axioms, and takes its name from them.
func axiomatic(
	axioms *declarative.Model, summary, source string, f generators.Fragment, more ...addition,
) *MemoryModel {
	m := &MemoryModel{Name: axioms.Name(), Summary: summary, Source: source, Fragment: f, Axioms: axioms}
	for _, add := range more {
		add(m)
	}
	return m
}

// modeless is axiomatic for a model that ignores access modes.
func modeless(axioms *declarative.Model, summary, source string, more ...addition) *MemoryModel {
	m := axiomatic(axioms, summary, source, generators.Plain, more...)
	m.Modeless = true
	return m
}

func withGraphs(graphs *intermediate.Semantics) addition {
	return func(m *MemoryModel) { m.Graphs = graphs }
}

func withMachine[M any](machine operational.Machine[M]) addition {
	return func(m *MemoryModel) {
		m.Machine = new(Operational(m.Name, machine))
		m.Machine.Axioms = m.Axioms
		m.Trace = Traces(machine)
		if partial, ok := machine.(operational.Partial); ok {
			m.admits = partial.Admits
		}
	}
}

// withBisimulation adds both sides of b, and the claims that they match step by step.
func withBisimulation[M any](b Bisimulation[M]) addition {
	addMachine := withMachine(b.Machine)
	return func(m *MemoryModel) {
		addMachine(m)
		m.Graphs = &b.Graphs
		m.Trace = b.Trace
		m.steps = b.Theorem
		m.reachableSteps = together(b).Theorem
	}
}

// together is b, checked only from the pairs that are reached together.
func together[M any](b Bisimulation[M]) Bisimulation[M] {
	b.ReachedTogether = true
	return b
}

func promisingModel() *MemoryModel {
	var machine promising.Machine
	return &MemoryModel{
		Name:     "promising",
		Summary:  "the promising semantics",
		Source:   promisingPaper,
		Fragment: withoutSCAccesses,
		Machine:  &Semantics{Name: "promising@operational", Run: machine.Run},
		Trace:    tracePromising,
		admits:   machine.Admits,
	}
}

// tracePromising is the [Tracer] of the promising machine. A promise has no
// label, so each frame also has a section that says what its step did.
func tracePromising(
	ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
) ([]Frame, error) {
	run, err := promising.Machine{}.Trace(ctx, p, o, goal)
	var frames []Frame
	for _, move := range run {
		step := operational.Section{Title: "step", Lines: []string{move.Text}}
		frames = append(frames, Frame{Step: move.Step, Machine: append([]operational.Section{step}, move.State...)})
	}
	return frames, err
}
