package mutants_test

import (
	"context"
	"errors"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestMutants(t *testing.T) { suite.Run(t, "mutants", "mutants") }

const (
	// size is the bound of every search here, as it is of lockstep compare.
	size = 8
	// quickPrograms is over a hundred times what the quick run's mutants need on average.
	quickPrograms = 300_000
	// A wide witness of more threads takes minutes to explore. The right theorem only has
	// to find no failure among its first states.
	explorableThreads = 5
)

// catch runs a search, which must refute the mutant with a program that only its mistake fails on.
// The report is nil if the mutant is found to be stuck.
func catch(ctx context.Context, m mutant, s correspondence.Search) *correspondence.Report {
	GinkgoHelper()
	s.Size = size
	report, err := m.wrong.Search(ctx, s)
	if breach, ok := errors.AsType[*contract.Breach](err); ok && m.stuck && breach.Kind == contract.Stuck {
		return nil
	}
	Expect(err).NotTo(HaveOccurred())
	Expect(report.Verdict).To(Equal(correspondence.Refuted), report.String)
	Expect(report.Counterexample.Stored).To(BeFalse())
	expectHolds := func(t correspondence.Theorem) {
		GinkgoHelper()
		p, o := report.Counterexample.Program, program.Options{}
		// A step can go wrong in a program that never ends, and shrinking may lead to one.
		excused := program.ErrNoRunFinished
		if m.events > 0 && len(p.Threads) > explorableThreads {
			o.MaxStates, excused = 1000, program.ErrUndecided
		}
		finding, err := t.Check(ctx, p, o)
		Expect(err).To(Or(Succeed(), MatchError(excused)), report.String)
		Expect(finding.Failure).To(BeNil(), report.String)
	}
	expectHolds(m.right)
	if m.events > 0 {
		expectShrunk(ctx, m, report.Counterexample.Program)
	}
	if m.outcomes != nil {
		expectHolds(*m.outcomes)
	}
	return report
}

// expectShrunk expects p to be about as small as the mutant's smallest witness, and no smaller.
// Its text must be enough to refute the mutant again.
func expectShrunk(ctx context.Context, m mutant, p *program.Program) {
	GinkgoHelper()
	text := litmus.Format(p)
	Expect(p.Size()).To(And(BeNumerically(">=", m.events), BeNumerically("<=", m.events+4)), text)
	test, err := litmus.Parse(m.name, []byte(text))
	Expect(err).NotTo(HaveOccurred())
	Expect(m.wrong.Check(ctx, test.Program, program.Options{})).To(HaveField("Failure", Not(BeNil())), text)
}

// holds runs a search from the suite's seed, which must find no counterexample.
func holds(ctx context.Context, t correspondence.Theorem, s correspondence.Search) {
	GinkgoHelper()
	s.Seed = GinkgoRandomSeed()
	report, err := t.Search(ctx, s)
	Expect(err).NotTo(HaveOccurred())
	Expect(report.Verdict).To(BeElementOf(correspondence.Holds, correspondence.Vacuous), report.String)
}

var _ = Describe("the default search", func() {
	for _, m := range mutants {
		if *suite.Full || m.rare {
			continue
		}
		It("catches "+m.name, func(ctx context.Context) {
			catch(ctx, m, correspondence.Search{Seed: GinkgoRandomSeed(), Programs: quickPrograms})
			if m.outcomes != nil {
				holds(ctx, *m.outcomes, correspondence.Search{Programs: 150, Size: 6})
			}
		})
	}
})

var _ = Describe("a long witness", func() {
	for _, m := range mutants {
		if m.smallest == nil {
			continue
		}
		It("is needed for "+m.name, func(ctx context.Context) {
			Expect(m.events).To(And(BeNumerically(">=", 10), BeNumerically("<=", 20)))
			Expect(m.wrong.Check(ctx, m.smallest, program.Options{})).To(HaveField("Failure", Not(BeNil())))

			By("finding no failure with one event deleted")
			few := program.Options{MaxStates: 500}
			for i, t := range m.smallest.Threads {
				for at := range t.Body {
					p := m.smallest.Clone()
					p.Threads[i].Body = without(p.Threads[i].Body, at)
					finding, err := m.wrong.Check(ctx, p, few)
					Expect(err).To(Or(Succeed(), MatchError(program.ErrUndecided)))
					Expect(finding.Failure).To(BeNil(), litmus.Format(p))
				}
			}

			By("finding none in a search whose walks are just too short")
			short := m.wrong
			short.Fragment.Admits = func(p *program.Program) bool {
				return p.Size() < m.events && m.wrong.Fragment.Contains(p)
			}
			s := correspondence.Search{Seed: GinkgoRandomSeed(), Programs: 100, Size: 4}
			Expect(short.Search(ctx, s)).To(And(HaveField("Counterexample", BeNil()), HaveField("Limit", ""),
				HaveField("Walks", BeNumerically(">", 90))))
		})
	}
})

var _ = Describe("a machine with one wrong rule", func() {
	failsBothChecks("sc", relations.SC, scUpdateOnlyReads)
	failsBothChecks("tso", relations.TSO, tsoNoForwarding)
	failsBothChecks("strong-coh", relations.StrongCOH, cohWriteKeepsView)
	failsBothChecks("ra", relations.RA, raUpdateUnglued)
})

func failsBothChecks[M any](model string, right correspondence.Bisimulation[M], machine operational.Machine[M]) {
	useMachine := func(b *correspondence.Bisimulation[M]) { b.Machine = machine }
	DescribeTable("for "+model+" shrinks to at most six events",
		func(ctx context.Context, m mutant) {
			found := catch(ctx, m, correspondence.Search{Seed: GinkgoRandomSeed(), Programs: quickPrograms})
			Expect(found.Counterexample.Program.Size()).To(BeNumerically("<=", 6))

			By("starting from a larger program, since the search meets small ones first")
			var large []*program.Program
			for i := 1000; len(large) < 1000; i++ {
				if p := m.wrong.Fragment.Nth(GinkgoRandomSeed(), i, 7); p.Size() == 7 {
					large = append(large, p)
				}
			}
			found = catch(ctx, m, correspondence.Search{On: large})
			Expect(found.Counterexample.Program.Size()).To(BeNumerically("<=", 6), found.String)
		},
		Entry("under the outcome check", wrongMachine(model, "one wrong rule", machine)),
		Entry("under the step check", wrongSteps(model, "machine", "one wrong rule", right, useMachine)),
	)
}
