package catalogue

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"
)

// budgetTable has a line for each theorem with a [twin]. "make budgets" writes it.
//
//go:embed budgets.tsv
var budgetTable string

// A measurement is a line of the table.
type measurement struct {
	theorem  string
	programs int    // the theorem's budget
	needed   int    // the most programs that any seed took to refute its twin
	mistake  string // the twin's
}

// measurements reads a table. It skips the heading and the blank lines.
func measurements(table string) (all []measurement) {
	for line := range strings.Lines(table) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if len(fields) != 4 {
			continue
		}
		programs, programsErr := strconv.Atoi(fields[1])
		needed, neededErr := strconv.Atoi(fields[2])
		if programsErr == nil && neededErr == nil {
			all = append(all, measurement{theorem: fields[0], programs: programs, needed: needed, mistake: fields[3]})
		}
	}
	return all
}

// measuredPrograms is the budget of each theorem in the table, by its name.
var measuredPrograms = sync.OnceValue(func() map[string]int {
	programs := map[string]int{}
	for _, m := range measurements(budgetTable) {
		programs[m.theorem] = m.programs
	}
	return programs
})
