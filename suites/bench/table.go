package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// tableHead has two columns for each peer that has a path.
func tableHead(tools [toolCount]string) string {
	titles, rule := "| Program | Executions | Lockstep |", "| --- | --: | --: |"
	for tool, name := range [toolCount]string{genmc: "GenMC", herd7: "herd7"} {
		if tool != lockstep && tools[tool] != "" {
			titles, rule = titles+" "+name+" | Ratio |", rule+" --: | --: |"
		}
	}
	return titles + "\n" + rule + "\n"
}

// english prints numbers with commas between the thousands.
var english = message.NewPrinter(language.English)

func (s settings) tableRow(name string, tools [toolCount]string, runs toolRuns) string {
	ours := runs[lockstep]
	executions := 0
	for _, a := range ours[0].answers {
		executions += max(a.executions, 0) // a test that is undefined adds none
	}
	cells := []string{name, english.Sprint(executions)}
	for tool, path := range tools {
		if path == "" {
			continue
		}
		figure, ratio := s.summarize(runs[tool], ours)
		cells = append(cells, figure)
		if tool != lockstep {
			cells = append(cells, ratio)
		}
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

// summarize gives the time and memory of one tool's runs, and the ratio of that time
// to Lockstep's. Both are "" if the tool did not run.
func (s settings) summarize(runs, ours []run) (figure, ratio string) {
	if runs == nil {
		return "", ""
	}
	if slices.ContainsFunc(runs, run.timedOut) {
		limit := s.limit.Seconds()
		return fmt.Sprintf("over %g s", limit), english.Sprintf("over %.0f×", limit/medianSeconds(ours))
	}
	seconds := medianSeconds(runs)
	figure = fmt.Sprintf("%.3f s", seconds)
	if peak := median(runs, func(r run) int64 { return r.peak }); peak > 0 {
		figure += fmt.Sprintf(", %d MiB", peak>>20)
	}
	if n := len(runs[0].answers); n < len(ours[0].answers) {
		figure += fmt.Sprintf(" (answers %d)", n)
	}
	return figure, fmt.Sprintf("%.1f×", seconds/medianSeconds(ours))
}

func medianSeconds(runs []run) float64 {
	return median(runs, func(r run) time.Duration { return r.wall }).Seconds()
}

func median[T cmp.Ordered](runs []run, of func(run) T) T {
	var values []T
	for _, r := range runs {
		values = append(values, of(r))
	}
	slices.Sort(values)
	return values[len(values)/2]
}
