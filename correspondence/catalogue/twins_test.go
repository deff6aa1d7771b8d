package catalogue

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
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
	for _, e := range twinned() {
		name := e.claim.Name
		It("of "+name+" refutes its twin", Label(strings.Split(name, "/")...), func(ctx SpecContext) {
			for _, seed := range seeds {
				_, err := refuteTwin(ctx, e, seed, e.theorem().DefaultPrograms())
				Expect(err).NotTo(HaveOccurred(), "after a change to the generator or a twin, run make budgets")
			}
		})
	}

	PIt("is set by a twin for just the claims that are expected to hold", func() {
		var wrong []string
		for _, e := range entries() {
			hasTwin := e.twin.check != nil && e.twin.mistake != ""
			if hasTwin == e.theorem().Refuted {
				wrong = append(wrong, e.claim.Name)
			}
		}
		Expect(wrong).To(BeEmpty())
	})

	PIt("is in the table, once for each twin", func() {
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
