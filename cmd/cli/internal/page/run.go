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
	Frames     []frame
	Open       int
	StateTitle string // what the State of each frame is of
	Undrawn    bool   // it is too long for its graphs to be drawn
}

type frame struct {
	Step    string
	Fault   string // why the step has no match, if it has none
	State   []part
	Graph   template.HTML
	Held    string // the order that the graph holds
	Clauses []correspondence.Mark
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

func newRun(p *program.Program, trace []correspondence.Frame) *run {
	r := &run{StateTitle: "Machine"}
	var graphs []*graph.Graph
	var before []operational.Section
	for k, f := range trace {
		step, state := explain.Step(p, k, f)
		shown := frame{Step: step, Clauses: f.Clauses}
		for _, s := range state {
			lines := make([]line, len(s.Lines))
			for i, text := range s.Lines {
				lines[i] = line{text, k > 0 && explain.Changed(before, s.Title, text)}
			}
			shown.State = append(shown.State, part{s.Title, lines})
		}
		if f.Graph != nil {
			graphs = append(graphs, f.Graph)
			shown.Held = held(f.Graph)
		}
		r.Frames = append(r.Frames, shown)
		before = state
	}
	svgs := draw.Growth(graphs)
	r.Undrawn = len(svgs) < len(graphs)
	for k, svg := range svgs {
		r.Frames[k].Graph = image(svg)
	}
	return r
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
	r := newRun(p, trace)
	r.Open = len(trace) - 1
	r.Frames[r.Open].Fault = d.Summary(p)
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
	machine, graphs := newRun(p, d.MachineRun), newRun(p, d.GraphRun)
	machine.Open, graphs.Open = len(d.MachineRun)-1, len(d.GraphRun)-1
	graphs.StateTitle = "Threads"
	return []section{
		{Title: "How the machine gets to the related pair", Run: machine},
		{Title: "How the intermediate semantics gets to the related pair", Run: graphs},
	}
}
