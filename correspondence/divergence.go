package correspondence

import (
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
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
	Name  string
	Holds bool
}

// Divergence is the first step at which a machine and an intermediate
// semantics part.
type Divergence struct {
	// Trace is a shortest run of related pairs, from the initial one. It is
	// empty if that is not related.
	Trace []Frame
	// Mover took the step of After, which has no match. The other side of After
	// is the answer that breaks the fewest clauses, and Broken names those. If
	// Broken is empty, no answer has that label, and the other side has not moved.
	Mover  Side
	After  Frame
	Broken []string
}

func (d *Divergence) kind() string {
	if len(d.Broken) == 0 {
		return fmt.Sprintf("a step of the %s has no answer", d.Mover)
	}
	return fmt.Sprintf("a step of the %s breaks the relation", d.Mover)
}

// Summary says in one sentence what went wrong.
func (d *Divergence) Summary(p *program.Program) string {
	other := MachineSide
	if d.Mover == MachineSide {
		other = GraphSide
	}
	clauses := `clause "` + strings.Join(d.Broken, `" and clause "`) + `"`
	if d.Mover == NeitherSide {
		return "the initial states break " + clauses
	}
	move := fmt.Sprintf("the %s takes step %s", d.Mover, d.After.Step.Format(p))
	if len(d.Broken) == 0 {
		return fmt.Sprintf("%s, and the %s has no such step", move, other)
	}
	return fmt.Sprintf("%s, and the nearest answer of the %s breaks %s", move, other, clauses)
}

// Format prints the trace, the last related pair, the step with no match and
// the pair that it leads to.
func (d *Divergence) Format(p *program.Program) string {
	text := d.Summary(p)
	if len(d.Trace) > 0 {
		steps := []string{"start"}
		for _, f := range d.Trace[1:] {
			steps = append(steps, f.Step.Format(p))
		}
		before := d.Trace[len(d.Trace)-1]
		text += "\ntrace: " + strings.Join(steps, " → ")
		text += "\nbefore the step:\n" + words.Indent(before.String())
		text += "\nafter it:"
	}
	return text + "\n" + words.Indent(d.After.String())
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
	registers := operational.Section{Title: "registers"}
	for i, t := range s.Threads {
		if len(t.Store) == 0 {
			continue
		}
		line := fmt.Sprintf("%d:", i)
		for r, v := range t.Store {
			line += fmt.Sprintf(" %s=%d", p.Threads[i].Registers[r], v)
		}
		registers.Lines = append(registers.Lines, line)
	}
	f := Frame{Step: step}
	if registers.Lines != nil {
		f.Machine = append(f.Machine, registers)
	}
	f.Machine = append(f.Machine, operational.Show(m, p, s.Storage)...)
	return f
}
