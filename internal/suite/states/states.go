// Package states lets a suite compare the final states of two tests that name their variables differently.
package states

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Of returns, sorted, a line for each of p's outcomes, which give values to the variables in all.
// A line has the values of vars, and no names.
func Of(p *program.Program, outcomes []program.Outcome, all, vars []program.Var) (lines []string) {
	for _, o := range outcomes {
		values, line := o.AppendValues(nil), ""
		for _, v := range vars {
			line += " " + p.Show(values[slices.Index(all, v)])
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return lines
}
