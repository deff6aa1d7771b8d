package mutants_test

import (
	"context"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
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
func catch(ctx context.Context, m mutant, s correspondence.Search) *correspondence.Report {
	GinkgoHelper()
	s.Size = size
	report, err := m.wrong.Search(ctx, s)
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
