package correspondence_test

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

// respelt is sc in other words.
var respelt = NewModel("respelt", Irreflexive("order", Union(PO, RF, MO, RB).Plus()))

// unless is sc for graphs without an event of the mode, and has no others.
func unless(mode program.Mode) *Model {
	return models.SC.With("sc without "+mode.String(), Empty("absent", Mode(mode).ID()))
}

var _ = Describe("a claim about graphs", func() {
	search := func(ctx context.Context, t c.Theorem) *c.Report {
		GinkgoHelper()
		r, err := t.Search(ctx, c.Search{Seed: 1, Programs: 30, Size: 4})
		Expect(r.Verdict, err).To(Equal(c.Holds), "%v", r)
		return r
	}
	same := c.SameGraphs("same", generators.Plain, models.SC, respelt)

	It("is proved after its search, axiom by axiom", func(ctx context.Context) {
		r := search(ctx, same)
		Expect(r.Programs).To(Equal(30))
		Expect(r.String()).To(HaveSuffix("; proved for graphs of every size)\n" +
			"  order of respelt follows from sc of sc\n  sc of sc follows from order of respelt"))
	})
	It("is not proved if it is false beyond its search", func(ctx context.Context) {
		long := Seq(PO, PO, PO, PO, PO, PO)
		short := models.SC.With("short threads", Empty("short", long))
		for _, t := range []c.Theorem{
			c.SameGraphs("", generators.Plain, models.SC, short),
			c.SameGraphs("", generators.Plain, short, models.SC),
			c.FewerGraphs("", generators.Plain, models.SC, short),
		} {
			r := search(ctx, t)
			Expect(r.Proof).To(BeNil())
			Expect(r.Unproved).To(Equal("short of short threads was not shown to follow from sc"))
		}
		Expect(search(ctx, c.FewerGraphs("", generators.Plain, short, models.SC)).Proof).NotTo(BeNil())
	})
	It("is proved for its fragment, or for every mode if it is claimed anywhere", func(ctx context.Context) {
		t := c.SameGraphs("", generators.Plain, models.SC, unless(program.AcqRel))
		Expect(search(ctx, t).Proof).NotTo(BeNil())
		t.Anywhere = true
		Expect(search(ctx, t).Proof).To(BeNil())
	})
	DescribeTable("is proved for the modes of locks too", func(ctx context.Context, mode program.Mode) {
		t := c.SameGraphs("", generators.Plain, models.SC, unless(mode))
		t.Fragment.Admits = func(p *program.Program) bool {
			return !p.Has(func(s *program.Stmt) bool { return s.Mode == mode })
		}
		Expect(search(ctx, t).Proof).To(BeNil())
		t.Fragment.Locks = false
		Expect(search(ctx, t).Proof).NotTo(BeNil())
	}, Entry("lock", program.Acq), Entry("unlock", program.Rel))
	It("keeps its proof when wrapped, and loses it with its check", func(ctx context.Context) {
		pass := func(check c.Check) c.Check {
			return func(ctx context.Context, p *program.Program, o program.Options) (c.Finding, error) {
				return check(ctx, p, o)
			}
		}
		Expect(search(ctx, same.Wrap(pass)).Proof).NotTo(BeNil())
		other := same
		other.Check = c.SameGraphs("", generators.Plain, models.SC, models.SC).Check
		Expect(search(ctx, other).Proof).To(BeNil())
		Expect(search(ctx, other.Wrap(pass)).Proof).To(BeNil())
	})
	It("is not proved of given programs", func(ctx context.Context) {
		r, err := same.Search(ctx, c.Search{On: []*program.Program{generators.Plain.Nth(1, 0, 4)}})
		Expect(r.Verdict, err).To(Equal(c.Holds))
		Expect(r.Proof).To(BeNil())
	})
})

var _ = Describe("a comparison", func() {
	few := c.Search{Seed: 1, Programs: 30, Size: 4}
	compare := func(ctx context.Context, a, b c.Semantics, s c.Search) *c.Report {
		GinkgoHelper()
		r, err := c.Compare(ctx, generators.Plain, a, b, s)
		Expect(r.Verdict, err).To(Equal(c.Holds), "%v", r)
		return r
	}
	sc := c.Declarative(models.SC)

	It("ends early with a proof, unless it is told how far to search", func(ctx context.Context) {
		r := compare(ctx, sc, c.Declarative(respelt), c.Search{Size: 3})
		Expect(r.Proof.Steps).To(HaveLen(2))
		Expect(r.Programs).To(Equal(2000))
		r = compare(ctx, sc, c.Declarative(respelt), c.Search{Size: 3, Programs: 2500})
		Expect(r.Proof.Steps).To(HaveLen(2))
		Expect(r.Programs).To(Equal(2500))
	})
	It("proves nothing if the models differ in a mode that it did not search", func(ctx context.Context) {
		r := compare(ctx, sc, c.Declarative(unless(program.AcqRel)), few)
		Expect(r.Proof).To(BeNil())
		Expect(r.Unproved).To(HavePrefix("they are the same on the modes searched, but on others absent of"))
	})
	It("proves nothing if only the races differ", func(ctx context.Context) {
		racy := c.Declarative(models.SC.With("racy", CatchFire("long", Seq(PO, PO, PO, PO, PO, PO))))
		Expect(compare(ctx, sc, racy, few).Proof).To(BeNil())
		Expect(compare(ctx, racy, sc, few).Proof).To(BeNil())
	})
	It("proves nothing of a side that is not just its axioms", func(ctx context.Context) {
		replaced := sc
		replaced.Run = c.Declarative(respelt).Run
		keep := func(run c.Run) c.Run { return run }
		hinted := c.Semantics{Name: "mine", Run: sc.Run, Axioms: models.SC}
		for _, other := range []c.Semantics{replaced, replaced.Wrap(keep), hinted, c.Reference(models.SC)} {
			Expect(compare(ctx, sc, other, few).Proof).To(BeNil())
			Expect(compare(ctx, other, sc, few).Proof).To(BeNil())
		}
	})
	It("proves what runs, whatever its hint", func(ctx context.Context) {
		misled := c.Declarative(unless(program.AcqRel))
		misled.Axioms = models.SC
		Expect(compare(ctx, sc, misled, few).Proof).To(BeNil())
	})
})
