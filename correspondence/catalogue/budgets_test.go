package catalogue

// How budgets.tsv is written.

import (
	"context"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence"
)

var (
	toMeasure = flag.String("measure", "", "rewrite the budgets of these `theorems`: names or globs, between spaces")
	patience  = flag.Duration("patience", time.Minute, "with -measure or -refute, give up on a search after this long")
)

const (
	// margin is how many times its twin's need a budget is, for the seeds that were not tried.
	margin = 2
	// mostPrograms is the need beyond which a twin counts as not refuted.
	mostPrograms = 200_000
)

// TestMeasureBudgets is "make budgets". It keeps the lines of the theorems that it does not
// or cannot measure.
func TestMeasureBudgets(t *testing.T) {
	if *toMeasure == "" {
		t.Skip("run by make budgets")
	}
	selected, err := Select(strings.Fields(*toMeasure)...)
	if err != nil {
		t.Fatal(err)
	}
	var table []measurement
	var total time.Duration
	for _, e := range twinned() {
		m, known := recorded(e, budgetTable)
		if slices.ContainsFunc(selected, func(s correspondence.Theorem) bool { return s.Name == e.claim.Name }) {
			fresh, cost, err := measure(t.Context(), e)
			total += cost
			if err == nil {
				m, known = fresh, true
			} else {
				t.Errorf("%s: %v", e.claim.Name, err)
			}
		}
		if known {
			table = append(table, m)
		}
	}
	fmt.Printf("checking these theorems takes %.1f s of CPU\n", total.Seconds())
	if err := os.WriteFile("budgets.tsv", []byte(formatTable(table)), 0o644); err != nil {
		t.Fatal(err)
	}
}

// measure finds e's budget and the CPU time that it costs, and prints them.
func measure(ctx context.Context, e entry) (m measurement, cost time.Duration, err error) {
	var needs []int
	var slowest time.Duration
	for _, seed := range twinSeeds {
		patient, cancel := context.WithTimeout(ctx, *patience)
		start := cpuTime()
		needed, err := refuteTwin(patient, e, seed, mostPrograms)
		cancel()
		if err != nil {
			return m, 0, err
		}
		needs = append(needs, needed)
		slowest = max(slowest, cpuTime()-start)
	}
	m = measured(e, slices.Max(needs))

	start := cpuTime()
	report, err := e.theorem().Search(ctx, correspondence.Search{Seed: twinSeeds[0], Programs: m.programs, Workers: 1})
	if err != nil {
		return m, 0, err
	}
	if !report.Expected() {
		return m, 0, fmt.Errorf("the claim does not hold within its new budget: %v", report)
	}
	cost = cpuTime() - start
	fmt.Printf("%-44s %6d programs in %5.2f s; its twin needs %v, at most %.2f s: %s\n",
		m.theorem, m.programs, cost.Seconds(), needs, slowest.Seconds(), m.mistake)
	return m, cost, nil
}

// measured is the line of an entry whose twin needed so many programs.
func measured(e entry, needed int) measurement {
	floor := correspondence.Theorem{Programs: e.budget.programs}.DefaultPrograms()
	programs := max(floor, roundUp(margin*needed))
	return measurement{theorem: e.claim.Name, programs: programs, needed: needed, mistake: e.twin.mistake}
}

// roundUp rounds n up to whole hundreds, and to at most two significant digits.
func roundUp(n int) int {
	unit := 100
	for n > 100*unit {
		unit *= 10
	}
	return (n + unit - 1) / unit * unit
}

// recorded returns e's line in a table.
func recorded(e entry, table string) (measurement, bool) {
	for _, m := range measurements(table) {
		if m.theorem == e.claim.Name {
			return m, true
		}
	}
	return measurement{}, false
}

// formatTable sorts the lines by name. A blank line parts two families of theorems.
func formatTable(table []measurement) string {
	byName := func(a, b measurement) int { return strings.Compare(a.theorem, b.theorem) }
	var text strings.Builder
	text.WriteString("theorem\tprograms\tits twin needed\tits twin's mistake\n")
	previous := ""
	for _, m := range slices.SortedFunc(slices.Values(table), byName) {
		family, _, _ := strings.Cut(m.theorem, "/")
		if family != previous {
			text.WriteString("\n")
		}
		previous = family
		fmt.Fprintf(&text, "%s\t%d\t%d\t%s\n", m.theorem, m.programs, m.needed, m.mistake)
	}
	return text.String()
}
