package suites_test

import (
	"context"
	"slices"
	"sync"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// smallCases are the regression cases that every model runs at once. One that
// spins for ever in every run is left out, since the claims are about outcomes.
var smallCases = sync.OnceValues(func() (programs []*program.Program, _ error) {
	for _, file := range litmus.Files([]string{"regressions"}) {
		test, err := litmus.ReadFile(file.Path)
		if err != nil {
			return nil, err
		}
		if test.Program.Size() <= 6 && !neverEnds(test.Program) {
			programs = append(programs, test.Program)
		}
	}
	return programs, nil
})

func neverEnds(p *program.Program) bool {
	r, err := correspondence.Declarative(models.COH).Run(context.Background(), p, program.Options{})
	return err == nil && r.Awaited && !r.Bounded && r.Len() == 0
}

// A program that was kept for one claim is a corner that random programs seldom reach, and may refute another.
var _ = Describe("a claim holds of the other claims' cases:", Label("regression", "crosscheck"), func() {
	theorems, err := catalogue.Select("compile", "thin-air", "imm")
	if err != nil {
		panic(err)
	}
	for _, t := range slices.DeleteFunc(theorems, func(t correspondence.Theorem) bool { return t.Refuted }) {
		It(t.Name, func(ctx SpecContext) {
			programs, err := smallCases()
			Expect(err).NotTo(HaveOccurred())
			report, err := t.Search(ctx, correspondence.Search{On: programs})
			Expect(err).NotTo(HaveOccurred())
			Expect(report.Verdict).To(Equal(correspondence.Holds), "%v", report)
		})
	}
})
