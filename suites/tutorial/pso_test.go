package tutorial_test

import (
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/matchers"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

// State is a memory, and each thread's buffered writes, oldest first.
type State struct {
	Memory  []program.Value
	Buffers [][]Write
}

type Write struct {
	Loc   program.Loc
	Value program.Value
}

// PSO is partial store order: writes to different locations may leave a buffer
// in any order.
type PSO struct{}

func (PSO) Init(p *program.Program) State {
	return State{p.InitialMemory(), make([][]Write, len(p.Threads))}
}

func (PSO) Step(m State, i int, l program.Label) (next []State) {
	buffer := m.Buffers[i]
	switch {
	case l.Kind == program.Write:
		longer := slices.Concat(buffer, []Write{{l.Loc, l.ValW}})
		return []State{{m.Memory, with(m.Buffers, i, longer)}}
	case l.Kind == program.Read && m.visible(i, l.Loc) == l.ValR:
		return []State{m}
	case l.Kind == program.Update && len(buffer) == 0 && m.Memory[l.Loc] == l.ValR:
		return []State{{with(m.Memory, l.Loc, l.ValW), m.Buffers}}
	case l.Kind == program.Fence && len(buffer) == 0:
		return []State{m}
	case l.Kind == program.Silent: // the oldest write to some location reaches memory
		for n, w := range buffer {
			sameLocation := func(older Write) bool { return older.Loc == w.Loc }
			if !slices.ContainsFunc(buffer[:n], sameLocation) {
				rest := slices.Concat(buffer[:n], buffer[n+1:])
				next = append(next, State{with(m.Memory, w.Loc, w.Value), with(m.Buffers, i, rest)})
			}
		}
	}
	return next
}

// visible is the value that thread i reads from x.
func (m State) visible(i int, x program.Loc) program.Value {
	for _, w := range slices.Backward(m.Buffers[i]) {
		if w.Loc == x {
			return w.Value
		}
	}
	return m.Memory[x]
}

func (PSO) Values(m State, x program.Loc) (values []program.Value) {
	for i := range m.Buffers {
		values = append(values, m.visible(i, x))
	}
	return append(values, m.Memory[x])
}

func (PSO) Final(m State) ([]program.Value, bool) {
	drained := len(slices.Concat(m.Buffers...)) == 0
	return m.Memory, drained
}

// with is s[i ↦ v]. States share their parts, so a rule never changes one in place.
func with[T any, I ~int](s []T, i I, v T) []T {
	s = slices.Clone(s)
	s[i] = v
	return s
}

var (
	loads, stores = R.Minus(U), W.Minus(U)
	ppo           = PO.Minus(stores.Times(Union(loads, stores)))

	axioms = NewModel("pso",
		Acyclic("coherence", Union(PO.SameLoc(), RF, MO, RB)),
		Acyclic("pso", Union(ppo, RF.External(), MO, RB)),
	)
)

var _ = Describe("PSO", func() {
	machine := correspondence.Operational("pso", PSO{})

	It("has the same outcomes as a machine and as axioms", func() {
		same := correspondence.SameOutcomes("pso", generators.Plain, machine, correspondence.Declarative(axioms))
		Expect(same).To(matchers.Hold(correspondence.Search{Seed: GinkgoRandomSeed(), Programs: 2000}))
	})

	It("breaks message passing, which TSO does not", func() {
		const mp = "test MP\nshared x, y\n{ x := 1; y := 1 } || { a := y; b := x }\nexists a = 1 /\\ b = 0"
		Expect(mp).To(matchers.BeAllowedBy(machine))
		Expect(mp).NotTo(matchers.BeAllowedBy(correspondence.Declarative(models.TSO)))
	})
})

func TestPSO(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "PSO")
}
