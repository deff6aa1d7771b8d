package correspondence_test

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

var _ = Describe("a comparison of axioms that differ only on rings of five threads or more", func() {
	const step = "let step = po; com+\n"
	compare := func(ctx context.Context, s c.Search) *c.Report {
		GinkgoHelper()
		everyRing := c.Declarative(coherenceAnd(step + "acyclic step").Axioms)
		shortRings := c.Declarative(coherenceAnd(step + "irreflexive step; step?; step?; step?").Axioms)
		r, err := c.Compare(ctx, generators.Plain, everyRing, shortRings, s)
		Expect(err).NotTo(HaveOccurred())
		return r
	}

	It("goes past eight events by itself, to the smallest ring", func(ctx context.Context) {
		r := compare(ctx, c.Search{Seed: 1})
		Expect(r.Verdict).To(Equal(c.Refuted))
		Expect(r.Counterexample.Program.Threads).To(HaveLen(5), litmus.Format(r.Counterexample.Program))
		Expect(r.Counterexample.Program.Size()).To(Equal(10))
		Expect(r.Largest).To(BeNumerically(">=", 10))
	})

	It("keeps to a size that is asked for", func(ctx context.Context) {
		r := compare(ctx, c.Search{Seed: 1, Size: 9, Programs: 400})
		Expect(r.Verdict).To(Equal(c.Holds))
		Expect(r.Largest).To(Equal(9))
		Expect(r.Programs).To(Equal(400))
		Expect(r.Proof).To(BeNil())
	})
})
