package suites_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
)

// simpCondition is cpp20 with the SC condition of c11-simp. The steps of the repair
// are built on cpp20, so this differs from the first step in that condition alone.
var simpCondition = models.Cpp20.With("cpp20 with S_simp", onlySimpCondition.Axioms()...)

var onlySimpCondition = models.C11Simp.Without("",
	"hb", "coherence", "no-future-read", "visible-read", "atomicity", "data-race")

var _ = DescribeTable("the search, with no stored witness, finds the reason for each repair of C11", Label("c11"),
	func(ctx SpecContext, before, after *declarative.Model) {
		t := correspondence.SameOutcomes("repair", generators.C11,
			correspondence.Declarative(before), correspondence.Declarative(after))
		report, err := t.Search(ctx, correspondence.Search{Seed: GinkgoRandomSeed(), Size: 8, Programs: 500_000})
		Expect(report.Verdict, err).To(Equal(correspondence.Refuted))
	},
	Entry("c11-simp to c11-step1", simpCondition, models.C11Step1),
	Entry("c11-step1 to c11-step2", models.C11Step1, models.C11Step2),
	Entry("c11-step2 to c11-step3", models.C11Step2, models.C11Step3),
	Entry("c11-step3 to cpp20", models.C11Step3, models.Cpp20),
)
