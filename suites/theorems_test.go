package suites_test

import (
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/suites"
)

func TestSuites(t *testing.T) { suite.Run(t, "Lockstep") }

var _ = suites.Describe(nil, "regressions", expectProofAsListed)

var _ = DescribeTable("the search, with no stored witness,", Label("theorem", "compile"),
	func(ctx SpecContext, name string) {
		t, err := catalogue.Find(name)
		Expect(err).NotTo(HaveOccurred())
		t.Witness = ""
		search := correspondence.Search{Seed: 3, Programs: 500_000}
		Expect(t.Search(ctx, search)).To(HaveField("Verdict", correspondence.Refuted))
	},
	Entry("refutes leading sync", "compile/power-leading/c11-simp"),
	Entry("refutes trailing sync", "compile/power-trailing/c11-simp"),
)
