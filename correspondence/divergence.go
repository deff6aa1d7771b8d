package correspondence

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/internal/search/walk"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Side is one side of a [Bisimulation].
type Side string

// The sides. NeitherSide stands for the initial states, which no step leads to.
const (
	NeitherSide Side = ""
	MachineSide Side = "machine"
	GraphSide   Side = "intermediate semantics"
)

// Frame is the state of a run after one step.
type Frame struct {
	Step    program.Step          // zero in the first frame
	Machine []operational.Section // the registers, and then the storage
	Graph   *graph.Graph          // nil if the machine runs alone
	Clauses []Mark
}

// Mark says whether a clause of the relation holds.
type Mark struct {
	Name      string
	Holds     bool
	Undefined bool // it panics, and so does not hold
}

// Divergence is a related pair at which a machine and an intermediate semantics part.
type Divergence struct {
	// Trace is a shortest run of related pairs, from the initial one to that pair.
	// It is empty if the initial one is not related.
	Trace []Frame
	// MachineRun and GraphRun are set if the pair is not reached together. Each is
	// then a shortest run of one side alone, from its initial state, and Trace has
	// only the pair.
	MachineRun, GraphRun []Frame
	// Untraced is the limit, if any, that stopped the search for that trace or those
	// runs. The pair fails all the same. Trace has only the pair, and there are no runs.
	Untraced error
	// Walked means that Trace is the run of a walk, and need not be a shortest one.
	Walked bool

	// Mover took the step of After, which has no match. The other side of After
	// is the answer that breaks the fewest clauses, and Broken names those. If
	// Broken is empty, no answer has that label, and the other side has not moved.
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

func (d *Divergence) kind() string {
	var kind string
	switch {
	case d.Mover == NeitherSide:
		kind = "the initial states are not related"
	case d.Ending != nil:
		kind = fmt.Sprintf("a final state of the %s has no match", d.Mover)
	case len(d.Broken) == 0:
		kind = fmt.Sprintf("a step of the %s has no answer", d.Mover)
	default:
		kind = fmt.Sprintf("a step of the %s breaks the relation", d.Mover)
	}
	if d.Untraced != nil {
		kind += ", and no trace was found"
	}
	return d.where() + kind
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
	other := MachineSide
	if d.Mover == MachineSide {
		other = GraphSide
	}
	if d.Ending != nil {
		return d.where() + d.Ending.summary(p, d.Mover, other)
	}
	move := d.where() + fmt.Sprintf("the %s takes step %s", d.Mover, d.After.Step.Format(p))
	if len(d.Broken) == 0 {
		return fmt.Sprintf("%s, and the %s has no such step", move, other)
	}
	return fmt.Sprintf("%s, and the nearest answer of the %s breaks %s", move, other, clauses)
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

func (e *Ending) summary(p *program.Program, mover, other Side) string {
	end := fmt.Sprintf("the %s ends with %s", mover, formatMemory(p, e.Memory))
	if len(e.Others) == 0 {
		return fmt.Sprintf("%s, and the %s cannot end", end, other)
	}
	var others []string
	for _, memory := range e.Others {
		others = append(others, formatMemory(p, memory))
	}
	return fmt.Sprintf("%s, and the %s can only end with %s", end, other, strings.Join(others, " or "))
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

// String prints the state, a section at a time.
func (f Frame) String() string {
	var parts []string
	for _, s := range f.Machine {
		parts = append(parts, s.Title+":\n"+words.Indent(strings.Join(s.Lines, "\n")))
	}
	if f.Graph != nil {
		parts = append(parts, "graph:\n"+words.Indent(f.Graph.String()))
	}
	return strings.Join(parts, "\n")
}

func machineFrame[M any](m operational.Machine[M], p *program.Program, step program.Step, s linked.State[M]) Frame {
	return Frame{Step: step, Machine: append(registers(p, s.Threads), operational.Show(m, p, s.Storage)...)}
}

// registers returns a section with the registers of the threads, or none if they have none.
func registers(p *program.Program, pool threads.Pool) []operational.Section {
	var lines []string
	for i, t := range pool {
		if len(t.Store) == 0 {
			continue
		}
		line := fmt.Sprintf("%d:", i)
		for r, v := range t.Store {
			line += fmt.Sprintf(" %s=%d", p.Threads[i].Registers[r], v)
		}
		lines = append(lines, line)
	}
	if lines == nil {
		return nil
	}
	return []operational.Section{{Title: "registers", Lines: lines}}
}
