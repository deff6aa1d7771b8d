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
				Fail(t.Statement + "\n" + report.String() + "\nreplay: " + report.Replay() + saved(report))
			}
		})
	}
})

// saved writes a counterexample where -save says, and tells where.
func saved(report *correspondence.Report) string {
	if *suite.Save == "" || report.Counterexample == nil {
		return ""
	}
	path, err := report.Save(*suite.Save)
	if err != nil {
		return "\nnot saved: " + err.Error()
	}
	return "\nsaved as " + path
}
