// Package words holds the wording that all reports share.
package words

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
)

// The beginnings of the texts in a failure, by which an explanation knows it again.
const (
	GraphOf       = "a graph of "           // of the kind of a difference in graphs
	UndefinedOnly = "undefined only under " // of the kind of a difference in races
	SourceUnder   = "the source under "     // of the name of the side that runs a refinement's source
	TargetUnder   = "the target under "     // of the name of the side that runs its target
)

// Count is "1 noun" or "n nouns".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Indent moves each line of text in by one level.
func Indent(text string) string { return "  " + strings.ReplaceAll(text, "\n", "\n  ") }

// WithinBound follows a verdict that runs which were cut might have changed.
const WithinBound = " within the loop bound"

// Within is what follows a verdict that rests on r. It is empty if nothing was cut.
func Within(r *program.Result) string {
	switch {
	case r.Backlogged:
		return " within the bound on its backlog"
	case r.Bounded:
		return WithinBound
	}
	return ""
}

// Bounded is what a report counts a program as, if its runs were cut.
const Bounded = "bounded"

// What a report counts a program as instead, although plain unrolling may cut its runs.
const (
	MadeExact   = "made exact by waiting" // its own result is exact, and was held to that of plain unrolling
	ForAnyBound = "decided for any bound" // the answer does not rest on the loop bound
)

// Counts spells each count with its name, as in "3 racy", in the order of the names.
func Counts(counts map[string]int) (all []string) {
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		all = append(all, fmt.Sprintf("%d %s", counts[name], name))
	}
	return all
}
