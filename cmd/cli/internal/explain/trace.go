package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Step names the step that led to frame k of a run, and returns the state after it.
func Step(p *program.Program, k int, f correspondence.Frame) (name string, state []operational.Section) {
	state = f.Machine
	switch {
	case namesItsStep(state):
		name = fmt.Sprintf("%d: %s", f.Step.Thread, state[0].Lines[0])
		state = state[1:]
	case f.Step.Kind == program.Silent:
		name = fmt.Sprintf("%d: silent step", f.Step.Thread)
	default:
		name = f.Step.Format(p)
	}
	if k == 0 {
		name = "start"
	}
	return name, state
}

// namesItsStep reports whether the first section of a state is the machine's own
// words for the step that led to it, such as "promise y:1@1".
func namesItsStep(state []operational.Section) bool {
	return len(state) > 0 && state[0].Title == "step" && len(state[0].Lines) == 1
}

// Changed reports whether a line of a section is not in the state before.
func Changed(before []operational.Section, title, line string) bool {
	hasLine := func(s operational.Section) bool { return s.Title == title && slices.Contains(s.Lines, line) }
	return !slices.ContainsFunc(before, hasLine)
}

// underName puts the name of one of two machines before the title of each of its sections.
func underName(name correspondence.Side, state []operational.Section) (all []operational.Section) {
	for _, s := range state {
		all = append(all, operational.Section{Title: string(name) + " " + s.Title, Lines: s.Lines})
	}
	return all
}

// traceText prints each step of a run, and below it what the step changes.
func traceText(p *program.Program, trace []correspondence.Frame) string {
	var lines []string
	var before []operational.Section
	for k, f := range trace {
		name, state := Step(p, k, f)
		if k > 0 {
			name = "thread " + name
		}
		lines = append(lines, name)
		if f.Sides[0] != "" {
			state = slices.Concat(underName(f.Sides[0], state), underName(f.Sides[1], f.Right))
		}
		for i, s := range state {
			unchanged := func(line string) bool { return !Changed(before, s.Title, line) }
			shown := slices.DeleteFunc(slices.Clone(s.Lines), unchanged)
			if i < len(before) && len(s.Lines) < len(before[i].Lines) { // it lost a line, so show all that are left
				shown = []string{cmp.Or(strings.Join(s.Lines, " | "), "none")}
			}
			if len(shown) > 0 {
				lines = append(lines, fmt.Sprintf("    %s  %s", s.Title, strings.Join(shown, " | ")))
			}
		}
		before = state
	}
	return strings.Join(lines, "\n")
}
