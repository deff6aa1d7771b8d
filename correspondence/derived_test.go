package correspondence_test

import (
	"context"
	"sync/atomic"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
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

var _ = Describe("a comparison of axioms that differ only on large graphs with a race", func() {
	const racy = "acyclic po | rf\nundefined_unless empty [W \\ IW]; (loc & ext); [M \\ IW]\n"
	const rings = "let step = po; (rfe | coe | fre)\nirreflexive step; step; step; step; step\n"
	var a, b c.Semantics
	BeforeEach(func() {
		a, b = c.Declarative(coherenceAnd(racy).Axioms), c.Declarative(coherenceAnd(racy+rings).Axioms)
	})

	It("does not give the size of a few derived programs as that of all", func(ctx context.Context) {
		r, err := c.Compare(ctx, generators.Plain, a, b, c.Search{Seed: 1, Programs: 400})
		Expect(r.Verdict, err).To(Equal(c.Holds))
		Expect(r.Largest).To(Equal(10))
		Expect(r.Scope()).To(MatchRegexp(`^400 programs from seed 1, of up to 8 events but for \d\d? of up to 10$`))
	})

	DescribeTable("is undecided if a derived program, and no other,",
		func(ctx context.Context, limit time.Duration, giveUp func(context.Context) error, cause string) {
			limited := a.Wrap(func(run c.Run) c.Run {
				return func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
					if p.Size() > 8 {
						return nil, giveUp(ctx)
					}
					return run(ctx, p, o)
				}
			})
			r, err := c.Compare(ctx, generators.Plain, limited, b, c.Search{Seed: 1, Programs: 400, For: limit})
			Expect(r.Verdict, err).To(Equal(c.Undecided))
			Expect(r.Limit).To(ContainSubstring(cause))
		},
		Entry("reaches a limit", time.Duration(0),
			func(context.Context) error { return program.Undecided("out of states") }, "out of states"),
		Entry("outlasts the time for the draws", 4*time.Second, func(ctx context.Context) error {
			<-ctx.Done()
			return ctx.Err()
		}, "stopped in a program on whose graph the axioms differ"),
	)

	It("counts what it tested before the proof, if it is stopped soon after", func(ctx context.Context) {
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		var runs atomic.Int64
		stopping := a.Wrap(func(run c.Run) c.Run {
			return func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
				if runs.Add(1) == 2500 {
					stop()
				}
				return run(ctx, p, o)
			}
		})
		r, err := c.Compare(ctx, generators.Plain, stopping, b, c.Search{Seed: 1, Size: 3})
		Expect(r.Verdict, err).To(Equal(c.Undecided))
		Expect(r.Programs).To(Equal(2000))
	})
})
