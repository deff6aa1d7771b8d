package proof_test

import (
	"context"
	"fmt"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
)

// doubled returns an expression of a few hundred parts, which unfolds to 2⁶⁰.
func doubled(seed, beside d.Rel) d.Rel {
	for range 60 {
		seed = d.Union(d.Seq(seed, seed), beside)
	}
	return seed
}

// manyAxioms returns n axioms that differ, and each follow from sc.
func manyAxioms(n int) (axioms []d.Axiom) {
	edges := []d.Rel{d.PO, d.RF.External(), d.MO.External(), d.RB.External(), d.Data}
	for i := range n {
		cycle := d.Seq(edges[i%5], d.PO, edges[i/5%5], d.Ctrl, edges[i/25%5])
		axioms = append(axioms, d.Irreflexive(fmt.Sprint(i), cycle))
	}
	return axioms
}

var _ = Describe("The budget", func() {
	const little = 1_000_000

	DescribeTable("ends the work on", func(ctx context.Context, e d.Rel) {
		strong := models.COH.With("strong", d.Acyclic("large", e))
		weak := d.NewModel("weak", d.Acyclic("large", d.Seq(e, e)), d.Empty("false", d.PO))
		Expect(proof.ProveWithin(within(strong, weak), ctx, little)).Error().To(HaveOccurred())
	},
		Entry("an expression that doubles", doubled(d.Seq(d.PO, d.RF), d.PO)),
		Entry("one whose edges are all ruled out, and so take no room",
			doubled(d.MO.And(d.PO.Inverse()), d.PO.And(d.MO.Inverse()))),
		Entry("a sequence in which any step may follow any earlier one",
			d.Seq(d.RF, slices.Repeat([]d.Rel{d.Union(d.Data, d.RB).Opt(), d.Union(d.PO, d.MO).Opt()}, 150)...)),
	)

	It("proves nothing from the axioms that do not fit in an automaton", func(ctx context.Context) {
		long := d.Irreflexive("long", d.Seq(d.Data, slices.Repeat([]d.Rel{d.Addr}, 1100)...))
		c := within(d.NewModel("strong", long, d.Acyclic("more", d.PO)), d.NewModel("weak", d.Empty("false", d.F)))
		c.Modes.Updates = nil
		Expect(proof.ProveWithin(c, ctx, 5*little)).Error().To(HaveOccurred())
	})

	It("is shared by all the axioms of a claim", func(ctx context.Context) {
		repeated := func(n int) proof.Claim {
			return within(models.SC, d.NewModel("weak", slices.Repeat(manyAxioms(1), n)...))
		}
		Expect(proof.ProveWithin(repeated(1), ctx, little/4)).To(HaveLen(1))
		Expect(proof.ProveWithin(repeated(1000), ctx, little/4)).Error().To(HaveOccurred())
	})

	It("loses no proof to the search for the axioms that it needs", func(ctx context.Context) {
		strong := models.SC.With("strong", manyAxioms(25)...)
		weak := d.NewModel("weak", d.Acyclic("a", d.Union(d.PO, d.RF)), d.Acyclic("b", d.Union(d.PO, d.MO)))
		steps, err := proof.ProveWithin(within(strong, weak), ctx, 5*little)
		Expect(steps, err).To(HaveLen(2))
		Expect(steps).To(HaveEach(HaveField("From", ContainElement("sc"))))
	})

	It("proves nothing by running out", func(ctx context.Context) {
		for work := 1; work < little; work += 1 + work/2 {
			Expect(proof.ProveWithin(within(models.JavaPlain, models.COH), ctx, work)).Error().To(HaveOccurred())
			Expect(proof.ProveWithin(within(models.TSO, models.SC), ctx, work)).Error().To(HaveOccurred())
		}
	})
})
