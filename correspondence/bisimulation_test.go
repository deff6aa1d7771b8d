package correspondence_test

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// endsWith is the TSO machine with a fixed final memory, or with none.
type endsWith struct {
	operational.TSO
	memory []program.Value
}

func (e endsWith) Final(m operational.TSOState) ([]program.Value, bool) {
	_, drained := e.TSO.Final(m)
	return e.memory, drained && e.memory != nil
}

var _ = Describe("the step check", Label("steps"), func() {
	type bisimulation = c.Bisimulation[operational.TSOState]
	diverge := func(b bisimulation, p *program.Program) *c.Divergence {
		GinkgoHelper()
		d, err := b.Check(context.Background(), p, program.Options{})
		Expect(err).NotTo(HaveOccurred())
		return d
	}

	Describe("of a relation that says too little", func() {
		noMemory := relations.TSO
		noMemory.Relation = noMemory.Relation[1:]
		const racing = "shared x\n{ x := 1; a := x } || { x := 2 }"

		It("fails at a pair that is not reached together, and shows how each side gets there", func() {
			p := parse(racing)
			d := diverge(noMemory, p)
			Expect(d.Apart()).To(BeTrue())
			Expect(d.Trace).To(HaveLen(1))
			Expect(d.Format(p)).To(HavePrefix("from a related pair that is not reached together, " +
				"the machine takes step 0: R x 2, and the intermediate semantics has no such step\n" +
				"the machine alone: start → 0: W x 1 → 0: ε → 1: W x 2 → 1: ε\n" +
				"the intermediate semantics alone: start → 0: W x 1 → 1: W x 2 → 1: ε → 0: ε\n" +
				"before the step:\n"))
			Expect(d.MachineRun[4].Machine).To(Equal(d.Trace[0].Machine))
			Expect(d.GraphRun[4].Graph).To(Equal(d.Trace[0].Graph))
		})

		It("passes if only the pairs that are reached together are asked for, and says that this is weaker", func() {
			weaker := noMemory
			weaker.ReachedTogether = true
			Expect(diverge(weaker, parse(racing))).To(BeNil())
			Expect(weaker.Theorem("", generators.Plain).Statement).To(ContainSubstring("weaker"))
			Expect(noMemory.Theorem("", generators.Plain).Statement).NotTo(ContainSubstring("weaker"))
		})

		It("shrinks to a program that fails in the same way", func(ctx SpecContext) {
			p := parse("shared x, y\n{ y := 3; x := 1; a := x } || { x := 2; b := y }")
			small, failure, err := noMemory.Theorem("", generators.Plain).Shrink(ctx, p, program.Options{})
			Expect(small.Size(), err).To(Equal(3))
			Expect(failure.Kind).To(HavePrefix("from a related pair that is not reached together, a step of"))
		})
	})

	DescribeTable("compares the ends of runs",
		func(memory []program.Value, both, oneWay string) {
			b, p := relations.TSO, parse("shared x\n{ x := 1 }")
			b.Machine = endsWith{memory: memory}
			summary := func() string {
				if d := diverge(b, p); d != nil {
					Expect(d.Format(p)).To(ContainSubstring("trace: start → 0: W x 1 → 0: ε\nat the end:\n"))
					return d.Summary(p)
				}
				return ""
			}
			Expect(summary()).To(Equal(both))
			b.OneWay = true
			Expect(summary()).To(Equal(oneWay))
		},
		Entry("and passes the right memory", []program.Value{1}, "", ""),
		Entry("and fails one of zeros", []program.Value{0},
			"the machine ends with x=0, and the intermediate semantics can only end with x=1",
			"the machine ends with x=0, and the intermediate semantics can only end with x=1"),
		Entry("and fails one of the wrong length", []program.Value{1, 1},
			"the machine ends with a memory of length 2, and the intermediate semantics can only end with x=1",
			"the machine ends with a memory of length 2, and the intermediate semantics can only end with x=1"),
		Entry("and fails a machine that never ends, which the graphs only simulate", nil,
			"the intermediate semantics ends with x=1, and the machine cannot end", ""),
	)

	It("is undecided about a program none of whose runs finishes", func(ctx SpecContext) {
		p := parse("shared x\n{ while a = 0 { x := 1; a := 0 } }")
		check := relations.TSO.Theorem("", generators.Plain).Check
		Expect(check(ctx, p, program.Options{})).Error().To(MatchError(program.ErrNoRunFinished))
	})

	It("does not say of a machine that never ends that its simulation holds", func(ctx SpecContext) {
		b := relations.TSO
		b.Machine, b.OneWay = endsWith{}, true
		search := c.Search{Seed: GinkgoRandomSeed(), Programs: 100, Size: 4}
		Expect(b.Theorem("", generators.Plain).Search(ctx, search)).To(HaveField("Verdict", c.Vacuous))
	})
})
