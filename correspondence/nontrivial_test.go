package correspondence_test

import (
	"context"
	"errors"

	"github.com/leanovate/gopter"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// ownSC is the SC machine, as a user would bring it.
type ownSC struct{ operational.SC }

// twoCores is that, for at most two threads.
type twoCores struct{ operational.SC }

func (twoCores) Admits(p *program.Program) error {
	if len(p.Threads) > 2 {
		return errors.New("too many threads")
	}
	return nil
}

var _ = Describe("a true claim about a model that is sc", Label("vacuity"), func() {
	mine := c.Operational("mine", ownSC{})
	same := c.SameOutcomes("same", generators.Plain, sc, mine)
	steps := relations.SC
	steps.Machine = ownSC{}
	onlySC := generators.Fragment{Reads: []program.Mode{program.SC}, Writes: []program.Mode{program.SC}}
	picky := faulty(mine, func(p *program.Program) error {
		if !onlySC.Contains(p) {
			return errors.New("only SC accesses")
		}
		return nil
	})
	twoThreads := generators.Plain
	twoThreads.Admits = func(p *program.Program) bool { return twoCores{}.Admits(p) == nil }
	run := func(ctx context.Context, t c.Theorem, s c.Search) *c.Report {
		GinkgoHelper()
		r, err := t.Search(ctx, s)
		Expect(err).NotTo(HaveOccurred())
		return r
	}

	DescribeTable("holds, and says what was non-trivial",
		func(ctx context.Context, t c.Theorem) {
			r := run(ctx, t, c.Search{Programs: 100, Size: 5})
			Expect(r.Verdict).To(Equal(c.Holds))
			Expect(r.NonTrivial).To(And(BeNumerically(">", 0), BeNumerically("<", 50)))
			Expect(r.Summary()).To(HaveSuffix("non-trivial if it forbids an outcome that ra allows)"))
		},
		Entry("the same outcomes", same),
		Entry("fewer outcomes", c.FewerOutcomes("fewer", generators.C11, mine, sc)),
		Entry("graphs", c.BuildsGraphs("graphs", generators.Plain, intermediate.SC, models.SC)),
		Entry("steps", steps.Theorem("steps", generators.Plain)),
		Entry("of a machine that refuses relaxed accesses", c.SameOutcomes("picky", onlySC, sc, picky)),
		Entry("of one that refuses a third thread",
			c.SameOutcomes("two", twoThreads, sc, c.Operational("two", twoCores{}))),
		Entry("against a weak model, where that is sc",
			c.SameOutcomes("drf", onlySC, mine, c.Declarative(models.RC11))),
	)

	It("holds when its batches are recalled, and as a property", func(ctx context.Context) {
		journal := &notebook{}
		first := run(ctx, same, c.Search{Journal: journal})
		journal.closed = true
		Expect(run(ctx, same, c.Search{Journal: journal}).Summary()).To(Equal(first.Summary()))
		Expect(same.Prop(ctx, 0, program.Options{}).Check(gopter.DefaultTestParametersWithSeed(1)).Status).
			To(Equal(gopter.TestPassed))
	})

	DescribeTable("is vacuous if no program could be weak",
		func(ctx context.Context, admits func(*program.Program) bool) {
			t := same
			t.Fragment.Admits = admits
			r := run(ctx, t, c.Search{Programs: 100})
			Expect(r.Verdict).To(Equal(c.Vacuous))
			Expect(r.Summary()).To(ContainSubstring("non-trivial if the model allows an outcome that sc does not"))
		},
		Entry("one thread", func(p *program.Program) bool { return len(p.Threads) == 1 }),
		Entry("one location", func(p *program.Program) bool { return len(p.Locations) <= 1 }),
	)

	It("is not what a weak model's is, whose weakness the fragment hides", func(ctx context.Context) {
		t := c.SameOutcomes("rc11", onlySC, c.Declarative(models.RC11), c.Intermediate("rc11", intermediate.RC11))
		Expect(run(ctx, t, c.Search{Programs: 100}).Verdict).To(Equal(c.Vacuous))
	})
})
