package correspondence

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/search/walk"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

// Side is one side of a [Bisimulation], or the name of a machine of a [Simulation].
type Side string

// The sides of a [Bisimulation]. NeitherSide stands for the initial states, which no step leads to.
const (
	NeitherSide Side = ""
	MachineSide Side = "machine"
	GraphSide   Side = "intermediate semantics"
)

// Divergence is a related pair at which the two sides of a [Bisimulation] or a [Simulation] part.
type Divergence struct {
	// Trace is a shortest run of related pairs, from the initial one to that pair.
	// It is empty if the initial one is not related.
	Trace []Frame
	// MachineRun and GraphRun are set if the pair is not reached together. Each is
	// then a shortest run of one side alone, from its initial state, and Trace has
	// only the pair. Of two machines, the left has MachineRun and the right RightRun.
	MachineRun, GraphRun, RightRun []Frame
	// Untraced is the limit, if any, that stopped the search for that trace or those
	// runs. The pair fails all the same. Trace has only the pair, and there are no runs.
	Untraced error
	// Walked means that Trace is the run of a walk, and need not be a shortest one.
	Walked bool

	// Mover took the step of After, which has no match. The other side of After
	// is the answer that breaks the fewest clauses, and Broken names those. If
	// Broken is empty, no answer has that label, and the other side has not moved.
	// After then has no Clauses.
	Mover  Side
	After  Frame
	Broken []string
	// Ending is set if what has no match is not a step, but that Mover is final.
	// After is then the pair itself.
	Ending *Ending

	apart  bool
	script *walk.Script // of the walk that failed, if one did
}

// Ending is a final memory of one side that the other cannot reach by silent steps.
type Ending struct {
	Memory []program.Value
	Others [][]program.Value // the final memories that it can reach
}

// Apart reports whether the pair is known not to be reached together. Then the two
// sides may well behave alike, with a relation that says too little to show it.
func (d *Divergence) Apart() bool { return d.apart }

func (d *Divergence) failure(p *program.Program) *Failure {
	return &Failure{Kind: d.kind(), Detail: d.Format(p), Divergence: d}
}

// roles returns what a sentence calls the side that moves, and the one that has to answer.
func (d *Divergence) roles() (mover, other string) {
	names := [2]string{"the " + string(MachineSide), "the " + string(GraphSide)}
	left := MachineSide
	if sides := d.After.Sides; d.After.twoMachines() {
		names, left = [2]string{string(sides[0]), string(sides[1])}, sides[0]
	}
	if d.Mover == left {
		return names[0], names[1]
	}
	return names[1], names[0]
}

func (d *Divergence) kind() string {
	mover, _ := d.roles()
	var kind string
	switch {
	case d.Mover == NeitherSide:
		kind = "the initial states are not related"
	case d.Ending != nil:
		kind = fmt.Sprintf("a final state of %s has no match", mover)
	case len(d.Broken) == 0:
		kind = fmt.Sprintf("a step of %s has no answer", mover)
	default:
		kind = fmt.Sprintf("a step of %s breaks the relation", mover)
	}
	if d.Untraced != nil {
		kind += ", and no trace was found"
	}
	return d.where() + kind
}

// inDoubt is the undecided error for d, if the side that should answer was cut at the given
// backlog. It does not depend on the program, so that one which is undecided can be shrunk.
func (d *Divergence) inDoubt(backlog int) error {
	what := d.kind()
	if len(d.Broken) > 0 {
		what += " in " + d.brokenClauses()
	}
	_, other := d.roles()
	return program.Undecided("%s, unless %s needs a backlog above %d: raise --unroll", what, other, backlog)
}

// where starts a sentence about a pair that is not reached together.
func (d *Divergence) where() string {
	if d.Apart() {
		return "from a related pair that is not reached together, "
	}
	return ""
}

// Summary says in one sentence what went wrong.
func (d *Divergence) Summary(p *program.Program) string {
	clauses := d.brokenClauses()
	if d.Mover == NeitherSide {
		return "the initial states break " + clauses
	}
	mover, other := d.roles()
	if d.Ending != nil {
		return d.where() + d.Ending.summary(p, mover, other)
	}
	move := d.where() + fmt.Sprintf("%s takes step %s", mover, d.After.Step.Format(p))
	if len(d.Broken) == 0 {
		return fmt.Sprintf("%s, and %s has no such step", move, other)
	}
	return fmt.Sprintf("%s, and the nearest answer of %s breaks %s", move, other, clauses)
}

func (d *Divergence) brokenClauses() string {
	var clauses []string
	for _, name := range d.Broken {
		clause := `clause "` + name + `"`
		if slices.Contains(d.After.Clauses, Mark{Name: name, Undefined: true}) {
			clause += " (undefined there)"
		}
		clauses = append(clauses, clause)
	}
	return strings.Join(clauses, " and ")
}

func (e *Ending) summary(p *program.Program, mover, other string) string {
	end := fmt.Sprintf("%s ends with %s", mover, formatMemory(p, e.Memory))
	if len(e.Others) == 0 {
		return fmt.Sprintf("%s, and %s cannot end", end, other)
	}
	var others []string
	for _, memory := range e.Others {
		others = append(others, formatMemory(p, memory))
	}
	return fmt.Sprintf("%s, and %s can only end with %s", end, other, strings.Join(others, " or "))
}

// formatMemory prints what a machine's Final gave, which may have the wrong length.
func formatMemory(p *program.Program, memory []program.Value) string {
	if len(memory) != len(p.Locations) {
		return fmt.Sprintf("a memory of length %d", len(memory))
	}
	var cells []string
	for x, v := range memory {
		cells = append(cells, fmt.Sprintf("%s=%d", p.Locations[x].Name, v))
	}
	return cmp.Or(strings.Join(cells, " "), "an empty memory")
}

// Format prints how the pair is reached, the pair and, if a step has no match,
// the pair that it leads to.
func (d *Divergence) Format(p *program.Program) string {
	lines := []string{d.Summary(p)}
	after := words.Indent(d.After.String())
	if len(d.Trace) == 0 {
		return lines[0] + "\n" + after
	}
	switch {
	case d.Untraced != nil:
		cause := strings.TrimPrefix(d.Untraced.Error(), program.ErrUndecided.Error()+": ")
		lines = append(lines, "no trace to this related pair was found: "+cause)
	case d.Apart() && d.After.twoMachines():
		lines = append(lines,
			string(d.After.Sides[0])+" alone: "+formatSteps(p, d.MachineRun),
			string(d.After.Sides[1])+" alone: "+formatSteps(p, d.RightRun))
	case d.Apart():
		lines = append(lines,
			"the machine alone: "+formatSteps(p, d.MachineRun),
			"the intermediate semantics alone: "+formatSteps(p, d.GraphRun))
	case d.Walked:
		lines = append(lines, "trace, of a walk: "+formatSteps(p, d.Trace))
	default:
		lines = append(lines, "trace: "+formatSteps(p, d.Trace))
	}
	if d.Ending != nil {
		lines = append(lines, "at the end:", after)
	} else {
		before := words.Indent(d.Trace[len(d.Trace)-1].String())
		lines = append(lines, "before the step:", before, "after it:", after)
	}
	return strings.Join(lines, "\n")
}

func formatSteps(p *program.Program, run []Frame) string {
	steps := []string{"start"}
	for _, f := range run[1:] {
		steps = append(steps, f.Step.Format(p))
	}
	return strings.Join(steps, " → ")
}
