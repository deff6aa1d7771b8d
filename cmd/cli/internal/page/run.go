package page

import (
	"html/template"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/draw"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// run is frames to step through, and the one that shows first.
type run struct {
	Frames  []frame
	Open    int
	Undrawn bool // it is too long for its graphs to be drawn
}

type frame struct {
	Step    string
	Fault   string  // why the step has no match, if it has none
	States  []state // of the machine, or of each of two
	Graph   template.HTML
	Held    string // the order that the graph holds
	Clauses []correspondence.Mark
	// Unanswered means that only one side has moved, so that there is no pair to ask the clauses about.
	Unanswered bool
}

// state is the state of one side.
type state struct {
	Title string
	Named bool // the title is a machine's own name
	Parts []part
}

// part is a part of a machine's state, such as its buffers.
type part struct {
	Title string
	Lines []line
}

type line struct {
	Text    string
	Changed bool
}

// newRun shows a trace. title says what the state of a frame is of, unless that names two machines.
func newRun(p *program.Program, title string, trace []correspondence.Frame) *run {
	r := &run{}
	var graphs []*graph.Graph
	var left, right []operational.Section // in the frame before
	for k, f := range trace {
		step, sections := explain.Step(p, k, f)
		if k == 0 {
			left, right = sections, f.Right
		}
		shown := frame{Step: step, Clauses: f.Clauses}
		switch {
		case f.Sides[0] != "":
			shown.States = []state{
				{string(f.Sides[0]), true, parts(left, sections)},
				{string(f.Sides[1]), true, parts(right, f.Right)},
			}
		case len(sections) > 0:
			shown.States = []state{{title, false, parts(left, sections)}}
		}
		if f.Graph != nil {
			graphs = append(graphs, f.Graph)
			shown.Held = held(f.Graph)
		}
		r.Frames = append(r.Frames, shown)
		left, right = sections, f.Right
	}
	svgs := draw.Growth(graphs)
	r.Undrawn = len(svgs) < len(graphs)
	for k, svg := range svgs {
		r.Frames[k].Graph = image(svg)
	}
	return r
}

// parts shows a state, and marks the lines that the one before does not have.
func parts(before, now []operational.Section) (all []part) {
	for _, s := range now {
		lines := make([]line, len(s.Lines))
		for i, text := range s.Lines {
			lines[i] = line{text, explain.Changed(before, s.Title, text)}
		}
		all = append(all, part{s.Title, lines})
	}
	return all
}

// held lists the threads' events in the order that an intermediate state holds,
// as in "0.0 < 1.0 (unplaced)". An unplaced write is not yet in mo.
func held(g *graph.Graph) string {
	var names []string
	for place := range g.Events {
		isHere := func(ev graph.Event) bool { return ev.Place == place && ev.Thread != graph.Init }
		e := slices.IndexFunc(g.Events, isHere)
		if e < 0 {
			continue
		}
		name := g.Name(e)
		if g.Events[e].Writes() && g.Events[e].Timestamp == graph.None {
			name += " (unplaced)"
		}
		names = append(names, name)
	}
	return strings.Join(names, " < ")
}

// diverging is the run of a simulation that broke. It opens at the step, or the
// final state, that has no match.
func diverging(p *program.Program, d *correspondence.Divergence) *run {
	trace := slices.Clone(d.Trace)
	if d.Ending == nil {
		trace = append(trace, d.After)
	}
	r := newRun(p, "Machine", trace)
	r.Open = len(trace) - 1
	last := &r.Frames[r.Open]
	last.Fault = d.Summary(p)
	last.Unanswered = d.Ending == nil && len(d.Broken) == 0
	if d.Apart() || d.Untraced != nil {
		r.Frames[0].Step = "the related pair"
	}
	return r
}

// runsAlone shows how each side gets to a pair that is not reached together.
// Each run opens at its end, which is that side of the pair.
func runsAlone(p *program.Program, d *correspondence.Divergence) []section {
	if d.MachineRun == nil {
		return nil
	}
	alone := func(name correspondence.Side, title string, trace []correspondence.Frame) section {
		r := newRun(p, title, trace)
		r.Open = len(trace) - 1
		return section{Title: "How " + string(name) + " gets to the related pair", Run: r}
	}
	if d.RightRun != nil {
		names := d.After.Sides
		return []section{alone(names[0], "Machine", d.MachineRun), alone(names[1], "Machine", d.RightRun)}
	}
	return []section{
		alone("the "+correspondence.MachineSide, "Machine", d.MachineRun),
		alone("the "+correspondence.GraphSide, "Threads", d.GraphRun),
	}
}
