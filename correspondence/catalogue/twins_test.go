package catalogue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/transform"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestCatalogue(t *testing.T) { suite.Run(t, "Catalogue") }

// twinSeeds are the seeds from each of which a budget must refute its twin.
var twinSeeds = []int64{1, 2, 3, 4, 5}

// twinned returns the entries that have a twin.
func twinned() []entry {
	return slices.DeleteFunc(entries(), func(e entry) bool { return e.twin.check == nil })
}

// soundCells returns the cells that hold in one row of [monotonicity], with m as their twins' mistake.
func soundCells(name string, m mistake) (all []entry) {
	rows := monotonicity()
	r := rows[slices.IndexFunc(rows, func(r row) bool { return r.name == name })]
	for _, v := range r.verdicts {
		if v.witness != "" {
			continue
		}
		for _, modelName := range v.models {
			all = append(all, r.cell(modelName, v.butFor(m)))
		}
	}
	return all
}

// sample returns all the entries with -full. Otherwise it returns every eighth,
// from a start that turns with the suite's seed.
func sample(all []entry) (some []entry) {
	const every = 8
	for i, e := range all {
		if *suite.Full || (int64(i)+GinkgoRandomSeed())%every == 0 {
			some = append(some, e)
		}
	}
	return some
}

// refuteTwin searches for a counterexample to e's twin as e's own claim is searched, and returns
// how many programs that took. It is an error if there is none, or if the claim fails on it too.
func refuteTwin(ctx context.Context, e entry, seed int64, programs int) (needed int, err error) {
	claim := e.theorem()
	twin := claim
	twin.Check = unshrinkable(e.twin.check())
	report, err := twin.Search(ctx, correspondence.Search{Seed: seed, Programs: programs, Workers: 1})
	if err != nil {
		return 0, err
	}
	found := report.Counterexample
	if found == nil {
		return 0, fmt.Errorf("the twin with %q is not refuted: %s", e.twin.mistake, report.Summary())
	}
	finding, err := claim.Check(context.WithoutCancel(ctx), found.Original, program.Options{})
	if errors.Is(err, program.ErrNoRunFinished) {
		err = nil // a twin may fail by a race in a program that waits for ever
	}
	if err == nil && finding.Failure != nil {
		err = fmt.Errorf("it fails: %s", finding.Failure.Detail)
	}
	if err != nil {
		const format = "%s does not hold of the program that refutes its twin from seed %d:\n%s\n%w"
		return 0, fmt.Errorf(format, claim.Name, seed, litmus.Format(found.Original), err)
	}
	return found.Position, nil
}

// unshrinkable is check up to its first failure, and then passes every other
// program unseen, so that shrinking costs nothing. It is for one worker.
func unshrinkable(check correspondence.Check) correspondence.Check {
	var failed *program.Program
	var finding correspondence.Finding
	return func(ctx context.Context, p *program.Program, o program.Options) (correspondence.Finding, error) {
		switch failed {
		case nil:
			f, err := check(ctx, p, o)
			if err == nil && f.Failure != nil {
				failed, finding = p, f
			}
			return f, err
		case p:
			return finding, nil
		}
		return correspondence.Finding{}, nil
	}
}

var _ = Describe("the default budget", Label("twins"), func() {
	seeds := twinSeeds[:1]
	if *suite.Full {
		seeds = twinSeeds
	}
	for _, e := range sample(twinned()) {
		name := e.claim.Name
		It("of "+name+" refutes its twin", Label(strings.Split(name, "/")...), func(ctx SpecContext) {
			for _, seed := range seeds {
				_, err := refuteTwin(ctx, e, seed, e.theorem().DefaultPrograms())
				Expect(err).NotTo(HaveOccurred(), "after a change to the generator or a twin, run make budgets")
			}
		})
	}

	pastLock := map[string]transform.Flawed{
		"transform/roach-motel":            transform.RoachMotelPastLock,
		"transform/roach-motel-sc":         transform.RoachMotelSCPastLock,
		"transform/roach-motel-cas":        transform.RoachMotelCASPastLock,
		"transform/roach-motel-load-store": transform.RoachMotelLoadStorePastLock,
		"transform/load-store":             transform.LoadStorePastLock,
	}
	for name, flawed := range pastLock {
		for _, e := range sample(soundCells(name, wrongly(flawed))) {
			It("of "+e.claim.Name+" refutes a move before a lock", Label("transform", "locks"), func(ctx SpecContext) {
				for _, seed := range seeds {
					Expect(refuteTwin(ctx, e, seed, e.theorem().DefaultPrograms())).Error().NotTo(HaveOccurred())
				}
			})
		}
	}

	It("is set by a twin for just the claims that are expected to hold", func() {
		var wrong []string
		for _, e := range entries() {
			hasTwin := e.twin.check != nil && e.twin.mistake != ""
			if hasTwin == e.theorem().Refuted {
				wrong = append(wrong, e.claim.Name)
			}
		}
		Expect(wrong).To(BeEmpty())
	})

	It("is in the table, once for each twin", func() {
		var want []measurement
		for _, e := range twinned() {
			if m, ok := recorded(e, budgetTable); ok {
				want = append(want, measured(e, m.needed))
			} else {
				Fail(e.claim.Name + " has no line: run make budgets")
			}
		}
		Expect(budgetTable).To(Equal(formatTable(want)), "run make budgets")
	})
})

var _ = Describe("measuring a twin", Label("twins"), func() {
	failsIf := func(wrong func(events int) bool) correspondence.Check {
		return func(_ context.Context, p *program.Program, _ program.Options) (correspondence.Finding, error) {
			if wrong(p.Size()) {
				return correspondence.Finding{Failure: &correspondence.Failure{Kind: "too large"}}, nil
			}
			return correspondence.Finding{NonTrivial: true}, nil
		}
	}
	failsFrom := func(least int) correspondence.Check { return failsIf(func(n int) bool { return n >= least }) }
	failsAt := func(events int) correspondence.Check { return failsIf(func(n int) bool { return n == events }) }
	pair := func(claim, wrong correspondence.Check) entry {
		return entry{
			claim: correspondence.Theorem{Name: "small", Fragment: generators.Plain, Check: claim},
			twin:  twin{mistake: "a lower bound", check: func() correspondence.Check { return wrong }},
		}
	}

	It("finds the shortest search that refutes it", func(ctx SpecContext) {
		e := pair(failsFrom(100), failsAt(4))
		needed, err := refuteTwin(ctx, e, GinkgoRandomSeed(), 1000)
		Expect(err).NotTo(HaveOccurred())
		Expect(refuteTwin(ctx, e, GinkgoRandomSeed(), needed)).To(Equal(needed))
		Expect(refuteTwin(ctx, e, GinkgoRandomSeed(), needed-1)).Error().
			To(MatchError(ContainSubstring(`"a lower bound" is not refuted: small:`)))
	})

	It("fails if the same program refutes the claim", func(ctx SpecContext) {
		Expect(refuteTwin(ctx, pair(failsFrom(5), failsFrom(6)), GinkgoRandomSeed(), 1000)).Error().
			To(MatchError(ContainSubstring("small does not hold")))
	})

	DescribeTable("gives twice its need, rounded up, and at least the floor",
		func(floor, needed, programs int) {
			Expect(measured(entry{budget: budget{programs: floor}}, needed).programs).To(Equal(programs))
		},
		Entry(nil, 0, 7, 200),
		Entry(nil, 600, 7, 600),
		Entry(nil, 600, 301, 700),
		Entry(nil, 600, 3695, 7400),
		Entry(nil, 600, 11603, 24000),
	)

	It("writes a table that reads back", func() {
		table := []measurement{{"ra/steps", 300, 12, "no SC view"}, {"sc/lamport", 7400, 3695, "po ∪ rf"}}
		Expect(measurements(formatTable(table))).To(Equal(table))
	})

	It("sets the theorem's default", func() {
		Expect(measurements(budgetTable)).NotTo(BeEmpty())
		for name, programs := range measuredPrograms() {
			Expect(Find(name)).To(HaveField("Programs", BeNumerically(">=", programs)))
		}
	})
})
