package main

import (
	"fmt"
	"io"
)

// A table prints a row for each model as soon as its results are in.
type table struct {
	out io.Writer
	all []result
}

func newTable(out io.Writer) *table {
	fmt.Fprintf(out, "%-14s%10s", "model", "mutants")
	for _, c := range classes {
		fmt.Fprintf(out, "%11s", c)
	}
	fmt.Fprintln(out)
	return &table{out: out}
}

func (t *table) add(model string, results []result) {
	t.all = append(t.all, results...)
	t.row(model, results)
}

func (t *table) row(title string, results []result) {
	fmt.Fprintf(t.out, "%-14s%10d", title, len(results))
	for _, c := range classes {
		fmt.Fprintf(t.out, "%11d", count(results, c))
	}
	fmt.Fprintln(t.out)
}

// finish prints the totals and, if verbose, the open mutants.
func (t *table) finish(verbose bool) {
	t.row("all", t.all)
	fmt.Fprintf(t.out, "\n%.1f%% are settled.\n", t.settled())
	for _, r := range t.all {
		if verbose && r.class == open {
			fmt.Fprintf(t.out, "open  %s: %s\n", r.model, r.edit)
		}
	}
}

// settled is the percentage of the mutants that are separated or proved.
func (t *table) settled() float64 {
	return 100 * float64(len(t.all)-count(t.all, open)) / float64(len(t.all))
}

func count(results []result, c class) (n int) {
	for _, r := range results {
		if r.class == c {
			n++
		}
	}
	return n
}
