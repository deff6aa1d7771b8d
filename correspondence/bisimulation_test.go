package correspondence_test

import (
	"context"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/graph"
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

// wrongTwo is the SC machine, but it stores 3 for 2.
type wrongTwo struct{ operational.SC }

func (w wrongTwo) Step(m operational.Memory, thread int, l program.Label) []operational.Memory {
	if l.ValW == 2 {
		l.ValW = 3
	}
	return w.SC.Step(m, thread, l)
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

		It("marks no clause after a step that has no answer", func() {
			d := diverge(noMemory, parse(racing))
			Expect(d.Broken).To(BeEmpty())
			Expect(d.After.Clauses).To(BeEmpty())
			Expect(d.Trace[0].Clauses).To(HaveEach(HaveField("Holds", true)))
		})

		It("passes if only the pairs that are reached together are asked for, and says that this is weaker", func() {
			weaker := noMemory
			weaker.ReachedTogether = true
			Expect(diverge(weaker, parse(racing))).To(BeNil())
			Expect(weaker.Theorem("", generators.Plain).Statement).To(ContainSubstring("weaker"))
			Expect(noMemory.Theorem("", generators.Plain).Statement).NotTo(ContainSubstring("weaker"))
		})

		It("may fail at a pair that is reached together, though it contains a bisimulation", func() {
			p := parse("shared x\n{ x := 0 } || { x := 1 }")
			Expect(diverge(relations.TSO, p)).To(BeNil())
			loose := relations.TSO
			loose.Relation, loose.ReachedTogether = loose.Relation[:1], true
			Expect(diverge(loose, p)).NotTo(BeNil())
			Expect(loose.Theorem("", generators.Plain).Statement).To(HaveSuffix("stronger than that it contains one."))
		})

		It("shrinks to a program that fails in the same way", func(ctx SpecContext) {
			p := parse("shared x, y\n{ y := 3; x := 1; a := x } || { x := 2; b := y }")
			small, failure, err := noMemory.Theorem("", generators.Plain).Shrink(ctx, p, program.Options{})
			Expect(small.Size(), err).To(Equal(3))
			Expect(failure.Kind).To(HavePrefix("from a related pair that is not reached together, a step of"))
		})
	})

	Describe("with a clause that panics", func() {
		type state = operational.StrongCOHState
		startingWith := func(holds func(state, *graph.Graph) bool) c.Bisimulation[state] {
			b := relations.StrongCOH
			b.Relation = slices.Concat(c.Relation[state]{{Name: "values", Holds: holds}}, b.Relation)
			return b
		}
		// sameValues takes for granted that each write has a message.
		sameValues := func(m state, g *graph.Graph) bool {
			return !slices.ContainsFunc(g.Events, func(e graph.Event) bool {
				return e.Writes() && m.Messages[e.Loc][e.Timestamp].Value != e.ValW
			})
		}
		// The threads end in the same state, whether or not y is written.
		const forgetful = "shared x, y\n{ a := x; if a = 1 { y := 1 }; a := 0 } || { x := 1 }"

		It("counts the program, if the pair is not reached together", func(ctx SpecContext) {
			search := c.Search{On: []*program.Program{parse(forgetful), parse("shared x\n{ x := 1 }")}}
			report, err := startingWith(sameValues).Theorem("mine", generators.Plain).Search(ctx, search)
			Expect(report, err).To(HaveField("Verdict", c.Holds))
			Expect(report.Summary()).To(HaveSuffix(`; 1 with clause "values" undefined on some pair)`))
		})

		It("is an error that names the clause and the program, if it is", func(ctx SpecContext) {
			b := startingWith(func(m state, _ *graph.Graph) bool {
				if len(m.Messages[1]) > 1 {
					panic("y is written")
				}
				return true
			})
			search := c.Search{On: []*program.Program{parse(forgetful)}}
			_, err := b.Theorem("mine", generators.Plain).Search(ctx, search)
			Expect(err).To(MatchError(HavePrefix(`mine: clause "values" panics: y is written, in:`)))
			Expect(err).To(MatchError(ContainSubstring("y := 1")))
			anyOutcome := func(program.Outcome) bool { return true }
			Expect(b.Trace(ctx, parse("shared x, y\n{ x := 1; y := 1 }"), program.Options{}, anyOutcome)).Error().
				To(MatchError(`clause "values" panics: y is written`))
		})

		It("reports a failure in which an earlier clause breaks first", func() {
			b, p := relations.TSO, parse("shared x\n{ x := 1 }")
			b.Relation = c.Relation[operational.TSOState]{
				{Name: "empty", Holds: func(m operational.TSOState, _ *graph.Graph) bool {
					return len(m.Buffers[0]) == 0
				}},
				{Name: "relies", Holds: func(m operational.TSOState, _ *graph.Graph) bool {
					return []bool{true}[len(m.Buffers[0])]
				}},
			}
			Expect(diverge(b, p).Summary(p)).To(HaveSuffix(`clause "empty" and clause "relies" (undefined there)`))
		})
	})

	Describe("that finds a failure, but no trace within the limit,", func() {
		const threads = "shared x, y\n{ y := 1; y := 1 } || { y := 1; y := 1 } || { y := 1; y := 1; y := 1; x := 2 }"
		wrong := relations.SC
		wrong.Machine = wrongTwo{}
		tight := program.Options{MaxStates: 40}

		It("reports the pair", func(ctx SpecContext) {
			p := parse(threads)
			d, err := wrong.Check(ctx, p, tight)
			Expect(d, err).To(HaveField("Untraced", MatchError(program.ErrUndecided)))
			Expect(d.Format(p)).To(HavePrefix("the machine takes step 2: W x 2, " +
				`and the nearest answer of the intermediate semantics breaks clause "memory"` +
				"\nno trace to this related pair was found: more than 40 related pairs\nbefore the step:\n"))
		})

		It("shrinks to a program that has a trace", func(ctx SpecContext) {
			small, failure, err := wrong.Theorem("", generators.Plain).Shrink(ctx, parse(threads), tight)
			Expect(small.Size(), err).To(Equal(1))
			Expect(failure.Kind).To(Equal("a step of the machine breaks the relation"))
			Expect(failure.Detail).To(ContainSubstring("trace: start\n"))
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

	It("passes a program none of whose runs finishes, but its theorem is undecided", func(ctx SpecContext) {
		p := parse("shared x\n{ while a = 0 { x := 1; a := 0 } }")
		Expect(diverge(relations.TSO, p)).To(BeNil())
		check := relations.TSO.Theorem("", generators.Plain).Check
		Expect(check(ctx, p, program.Options{})).Error().To(MatchError(program.ErrNoRunFinished))
	})

	It("does not say of a machine that never ends that its simulation holds", func(ctx SpecContext) {
		b := relations.TSO
		b.Machine, b.OneWay = endsWith{}, true
		search := c.Search{Seed: GinkgoRandomSeed(), Programs: 100, Size: 4}
		_, err := b.Theorem("", generators.Plain).Search(ctx, search)
		Expect(err).To(MatchError(ContainSubstring("Final never holds")))
	})
})
