package suites_test

import (
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/suite"
)

func TestSuites(t *testing.T) { suite.Run(t, "Lockstep") }

var _ = Describe("theorem", Label("theorem"), func() {
	for _, t := range catalogue.Theorems() {
		labels := strings.Split(t.Name, "/")
		if t.Refuted {
			labels = append(labels, "refuted")
		}
		It(t.Name, Label(labels...), func(ctx SpecContext) {
			search := correspondence.Search{Seed: GinkgoRandomSeed(), Size: *suite.Size}
			if !t.Refuted {
				search.Programs = *suite.Depth * t.DefaultPrograms()
			}
			report, err := t.Search(ctx, search)
			Expect(err).NotTo(HaveOccurred())
			AddReportEntry(report.Summary(), ReportEntryVisibilityFailureOrVerbose)
			if !report.Expected() {
				where := save(report)
				Fail(t.Statement + "\n" + report.String() + "\nreplay: " + report.Replay() + where)
			}
			expectProofAsListed(report)
		})
	}
})

// save writes a counterexample to the folder that -save names, and returns a line that says so.
func save(report *correspondence.Report) string {
	if *suite.Save == "" || report.Counterexample == nil {
		return ""
	}
	path, err := report.Save(*suite.Save)
	if err != nil {
		return "\nnot saved: " + err.Error()
	}
	return "\nsaved as " + path
}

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
