// Package suites gives a Ginkgo suite a spec for each theorem of a catalogue, and one
// for each regression file. Lockstep's own suite is here too, and uses the same call.
//
// A test binary that imports it takes these flags:
//
//	-depth N       test each theorem on N times its usual number of programs
//	-size K        the most memory events in a generated program
//	-save FOLDER   write each unexpected counterexample there, as a regression file
package suites

import (
	"context"
	"fmt"
	"go/build"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/onsi/ginkgo/v2"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/invocation"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/remark"
	"github.com/lockstep-mm/lockstep/internal/suite/flags"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Describe adds a spec for each of c's own theorems, and one for each test file below the
// folder regressions, whose expect lines may name any model or theorem of c. Call it as
// Ginkgo's own:
//
//	var _ = suites.Describe(Catalogue, "regressions")
//
// A spec fails if c is wrong or has no theorem, or if the folder has no test. Only ""
// stands for no folder. Each function of also may assert more about a report that is as expected.
func Describe(c *catalogue.Catalogue, regressions string, also ...func(*correspondence.Report)) bool {
	ginkgo.Describe("theorem", ginkgo.Label("theorem"), func() {
		theorems, err := c.Select()
		if err != nil {
			ginkgo.It("list", func() { ginkgo.Fail(err.Error()) })
		}
		for _, t := range theorems {
			labels := strings.Split(t.Name, "/")
			if t.Refuted {
				labels = append(labels, "refuted")
			}
			ginkgo.It(t.Name, ginkgo.Label(labels...), func(ctx ginkgo.SpecContext) {
				report := search(ctx, t)
				if !report.Expected() {
					ginkgo.Fail(t.Statement + "\n" + report.String() + limitAdvice(report) +
						"\nreplay: " + replay(c, report) + save(report))
				}
				for _, check := range also {
					check(report)
				}
			})
		}
	})
	if regressions == "" {
		return true
	}
	return ginkgo.Describe("regression", ginkgo.Label("regression"), func() {
		prefix := filepath.Clean(regressions) + string(filepath.Separator)
		for _, file := range litmus.Files([]string{regressions}) {
			ginkgo.It(filepath.ToSlash(strings.TrimPrefix(file.Path, prefix)), func(ctx ginkgo.SpecContext) {
				if err := verify(ctx, c, file); err != nil {
					ginkgo.Fail(err.Error())
				}
			})
		}
	})
}

// search searches for a counterexample to t, as the flags say.
func search(ctx ginkgo.SpecContext, t correspondence.Theorem) *correspondence.Report {
	s := correspondence.Search{Seed: ginkgo.GinkgoRandomSeed(), Size: flags.Size}
	if !t.Refuted {
		s.Programs = flags.Depth * t.DefaultPrograms()
	}
	run := func() *correspondence.Report {
		report, err := t.Search(ctx, s)
		if err != nil {
			ginkgo.Fail(err.Error())
		}
		return report
	}
	report := run()
	config, _ := ginkgo.GinkgoConfiguration()
	usual := limit.Defaults()
	second := higher(usual, limit.AvailableMemory(), config.ParallelTotal)
	if worthRepeating(report, usual, second) {
		s.Timeout, s.MaxMemory = second.Time, second.Memory
		report = run()
	}
	ginkgo.AddReportEntry(report.Summary(), ginkgo.ReportEntryVisibilityFailureOrVerbose)
	return report
}

// replay is a command that repeats the search. A user's theorem is known to their own
// main, if the suite is beside one, and otherwise only to the suite.
func replay(c *catalogue.Catalogue, r *correspondence.Report) string {
	if c == nil {
		return r.Replay()
	}
	const cli = "github.com/lockstep-mm/lockstep/cmd/cli"
	goRun := invocation.GoRun()
	if here, err := build.ImportDir(".", 0); err == nil && here.IsCommand() && slices.Contains(here.Imports, cli) {
		return invocation.Rename(r.Replay(), goRun)
	}
	return fmt.Sprintf("go test %s -ginkgo.focus='theorem %s$' -ginkgo.seed=%d -depth=%d -size=%d",
		strings.TrimPrefix(goRun, "go run "), regexp.QuoteMeta(r.Theorem.Name), r.Search.Seed, flags.Depth, flags.Size)
}

// save writes a counterexample to the folder that -save names, and returns a line that says so.
func save(report *correspondence.Report) string {
	if flags.Save == "" || report.Counterexample == nil {
		return ""
	}
	path, err := report.Save(flags.Save)
	if err != nil {
		return "\nnot saved: " + err.Error()
	}
	return "\nsaved as " + path
}

// verify checks each expect line of a regression file.
func verify(ctx ginkgo.SpecContext, c *catalogue.Catalogue, file litmus.File) error {
	if file.Err != nil {
		return file.Err
	}
	test, err := litmus.ReadFile(file.Path)
	if err != nil {
		return err
	}
	if len(test.Expects) == 0 {
		return fmt.Errorf("%s checks nothing: give it an expect line", file.Path)
	}
	collecting, remarks := remark.Collect(ctx)
	for _, e := range test.Expects {
		_, err := limit.Do(collecting, limit.Defaults(), func(ctx context.Context) (bounded bool, _ error) {
			return c.VerifyBounded(ctx, file.Path, test, e, program.Options{})
		})
		if err != nil {
			return fmt.Errorf("%w\n%s", err, litmus.Format(test.Program))
		}
	}
	for _, text := range remarks.Texts() {
		ginkgo.AddReportEntry(text)
	}
	return nil
}
