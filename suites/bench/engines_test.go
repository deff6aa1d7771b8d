package main

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
	"github.com/lockstep-mm/lockstep/suites/bench/internal/families"
)

var background = context.Background()

func family(name string) *program.Program {
	GinkgoHelper()
	p, err := families.Named(name)
	Expect(err).NotTo(HaveOccurred())
	t, err := litmus.Parse(name, p.Litmus())
	Expect(err).NotTo(HaveOccurred())
	return t.Program
}

// executions counts those of p under m, on the fast engines.
func executions(m *declarative.Model, p *program.Program, o program.Options) (n int) {
	GinkgoHelper()
	r, err := fast.Run(background, (*algebra.Model)(m), p, o)
	Expect(err).NotTo(HaveOccurred())
	for _, outcome := range r.Outcomes() {
		n += r.Count(outcome)
	}
	return n
}

// visitExecutions shows visit each execution of the named program under m, until it returns false.
func visitExecutions(ctx context.Context, m *declarative.Model, name string, visit func(*graph.Execution) bool) error {
	GinkgoHelper()
	return fast.Executions(ctx, (*algebra.Model)(m), family(name), program.Options{}, visit)
}

var _ = Describe("On the families, the fast engines", func() {
	DescribeTable("count the executions of a family", func(name string, want int) {
		for _, workers := range []int{1, 3} {
			Expect(executions(models.RC11, family(name), program.Options{Workers: workers})).To(Equal(want))
		}
	},
		Entry(nil, "readers10", 1<<10), Entry(nil, "writers7", 40320), Entry(nil, "counter7", 5040),
		Entry(nil, "fences9", 1<<9-1), Entry(nil, "chain9", 1<<10-1), Entry(nil, "fib3", 175),
	)

	DescribeTable("count only the last iterations of a family that waits, and cut no run", func(name string, want int) {
		p, err := families.Named(name)
		Expect(err).NotTo(HaveOccurred())
		Expect(p.Executions).To(Equal(want))
		test, err := litmus.Parse(name, p.Litmus())
		Expect(err).NotTo(HaveOccurred())
		judge := func(m *declarative.Model, workers int) litmus.Verdict {
			o := test.Options(program.Options{Workers: workers})
			r, err := fast.Run(background, (*algebra.Model)(m), test.Program, o)
			Expect(err).NotTo(HaveOccurred())
			Expect(r.Bounded).To(BeFalse())
			if m == models.RC11 {
				Expect(r.Deadlock).To(BeNil())
			}
			return test.Judge(r)
		}
		for _, workers := range []int{1, 3} {
			v := judge(models.RC11, workers)
			Expect([]int{v.Positive, v.Negative}).To(Equal([]int{0, want}))
		}
		Expect(judge(models.StrongCOH, 1).Positive).To(BeNumerically(">", 0), "its failure, with no synchronisation")
	},
		Entry(nil, "spinlock4", 24), Entry(nil, "ticket4", 24), Entry(nil, "clh3", 6),
		Entry(nil, "seqlock2", 9), Entry(nil, "ring4", 27),
	)

	It("prune partial graphs without losing any", func() {
		for _, m := range []*declarative.Model{models.SC, models.TSO, models.SRA, models.Power} {
			unpruned := 0
			Expect(visitExecutions(background, models.COH, "fib3", func(x *graph.Execution) bool {
				if m.Consistent(&x.Graph) {
					unpruned++
				}
				return true
			})).To(Succeed())
			Expect(executions(m, family("fib3"), program.Options{})).To(Equal(unpruned), m.Name())
		}
	})

	Describe("give up as undecided", func() {
		oneForEachEngine := []*declarative.Model{models.RC11, models.COH.Without("anything", "coherence")}

		It("when the context ends", func() {
			for _, m := range oneForEachEngine {
				ctx, cancel := context.WithCancel(background)
				err := visitExecutions(ctx, m, "writers30", func(*graph.Execution) bool {
					cancel()
					return true
				})
				Expect(err).To(MatchError(program.ErrUndecided))
				_, err = fast.Run(ctx, (*algebra.Model)(m), family("writers30"), program.Options{Workers: 2})
				Expect(err).To(MatchError(program.ErrUndecided))
			}
		})

		It("when there are too many outcomes", func() {
			for _, m := range oneForEachEngine {
				Expect(executions(m, family("readers5"), program.Options{MaxStates: 32})).To(Equal(32))
				_, err := fast.Run(background, (*algebra.Model)(m), family("readers5"), program.Options{MaxStates: 31})
				Expect(err).To(MatchError(program.ErrUndecided))
			}
		})
	})

	It("stop when the visitor has had enough", func() {
		visits := 0
		Expect(visitExecutions(background, models.RC11, "writers30", func(*graph.Execution) bool {
			visits++
			return visits < 3
		})).To(Succeed())
		Expect(visits).To(Equal(3))
	})
})
