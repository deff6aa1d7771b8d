package correspondence_test

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/matchers"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// fenceless is TSO with no rule for a fence.
type fenceless struct{ operational.TSO }

func (f fenceless) Step(m operational.TSOState, i int, l program.Label) []operational.TSOState {
	if l.Kind == program.Fence {
		return nil
	}
	return f.TSO.Step(m, i, l)
}

var _ = Describe("a semantics that is misused", func() {
	stuck, tso := c.Operational("fenceless", fenceless{}), c.Declarative(models.TSO)
	mute := c.Semantics{
		Name: "mute",
		Run:  func(context.Context, *program.Program, program.Options) (*program.Result, error) { return nil, nil },
	}
	unchanged := func(p *program.Program) []*program.Program { return []*program.Program{p} }
	const cause = "fenceless@operational: the machine is stuck: Step never takes a step like 0: F.sc"

	DescribeTable("gives an error, on a program of one event, in", func(ctx SpecContext, t c.Theorem, cause string) {
		_, err := t.Search(ctx, c.Search{Seed: GinkgoRandomSeed(), Programs: 500})
		Expect(err).To(MatchError(ContainSubstring(cause)))
	},
		Entry("FewerOutcomes", c.FewerOutcomes("t", generators.Plain, stuck, tso), cause),
		Entry("a comparison with itself", c.SameOutcomes("t", generators.Plain, stuck, stuck), cause),
		Entry("a refinement",
			c.Refinement{Source: tso, Target: stuck, Transform: unchanged}.Theorem("t", generators.Plain), cause),
		Entry("SameOutcomes of it alone",
			c.SameOutcomes("t", generators.Plain, tso), "only one semantics, tso@declarative"),
		Entry("a Run with no answer", c.SameOutcomes("t", generators.Plain, tso, mute), "mute gives neither"),
		Entry("outcomes with no guard",
			c.SameOutcomes("t", generators.Plain, tso, c.Intermediate("none", intermediate.Semantics{})), "Guard"),
		Entry("graphs with no guard",
			c.BuildsGraphs("t", generators.Plain, intermediate.Semantics{}, models.TSO), "Guard"),
		Entry("steps with no guard",
			c.Bisimulation[operational.Memory]{Machine: operational.SC{}}.Theorem("t", generators.Plain), "Guard"),
	)

	It("has its dead end named, where that is why it lacks an outcome", func(ctx SpecContext) {
		r, err := c.SameOutcomes("t", generators.Plain, stuck, tso).Search(ctx, c.Search{Seed: GinkgoRandomSeed()})
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Counterexample.Program.Size()).To(Equal(1))
		Expect(r.String()).To(ContainSubstring(cause))
	})

	It("is not refuted by being stuck, for a matcher or a theorem that expects it", func(ctx SpecContext) {
		t, named := c.SameOutcomes("t", generators.Plain, stuck, tso), MatchError(ContainSubstring(cause))
		Expect(matchers.BeRefuted(c.Search{}, 8).Match(t)).Error().To(named)
		Expect(matchers.Hold(c.Search{}).Match(t)).Error().To(named)
		t.Refuted = true
		Expect(errorOf(t.Search(ctx, c.Search{}))).To(named)
		t.Witness = "{ fence }"
		Expect(errorOf(t.Search(ctx, c.Search{}))).To(named)
	})

	It("has its dead end named by a bisimulation, which it does not refute for a matcher", func() {
		steps := relations.TSO
		steps.Machine = fenceless{}
		Expect(matchers.BeRefuted(c.Search{}, 8).Match(steps.Theorem("t", generators.Plain))).
			Error().To(MatchError(ContainSubstring("the machine is stuck: Step never takes a step like 0: F.sc")))
	})

	It("is named by a matcher, if it gives no answer", func() {
		Expect(matchers.BeAllowedBy(mute).Match("{ fence }")).Error().To(MatchError(HavePrefix("mute: its Run gives")))
	})

	It("does not forbid a test by being stuck", func() {
		const sb = "test SB\nshared x, y\n{ x := 1; fence; a := y } || { y := 1; b := x }\nexists a = 0 /\\ b = 0"
		Expect(matchers.BeAllowedBy(stuck).Match(sb)).Error().To(MatchError(ContainSubstring("a rule is missing")))
	})
})
