package draw

import (
	"fmt"

	"github.com/lockstep-mm/lockstep/declarative/graph"
)

// Graph draws g with a node for each event, in order. It leaves out the edges
// that follow by transitivity, and po from the initial writes.
func Graph(g *graph.Graph) *Picture {
	p := &Picture{}
	for i := range g.Program.Threads {
		p.Headings = append(p.Headings, heading(i, float64(i)))
	}
	for e, ev := range g.Events {
		if ev.Thread == graph.Init {
			// Centred above the threads.
			column := float64(e) + float64(len(p.Headings)-len(g.Program.Locations))/2
			label := fmt.Sprintf("W %s %s", g.Program.Locations[e].Name, g.Program.Show(ev.ValW))
			p.Nodes = append(p.Nodes, Node{Name: "init", Label: label, Column: column})
			continue
		}
		start, _ := g.Thread(ev.Thread)
		label := ev.Label.Format(g.Program)
		p.Nodes = append(p.Nodes, Node{Name: g.Name(e), Label: label, Column: float64(ev.Thread), Row: e - start + 1})
		if e > start {
			p.Join(e-1, e, "po")
		}
	}
	for e, ev := range g.Events {
		if w := overwriter(g, e); w != graph.None {
			p.Join(e, w, "mo")
		}
		if ev.From == graph.None {
			continue
		}
		p.Join(ev.From, e, "rf")
		if w := overwriter(g, ev.From); w != graph.None && w != e {
			p.Join(e, w, "rb")
		}
	}
	return p
}

func heading(thread int, column float64) Heading {
	return Heading{fmt.Sprintf("thread %d", thread), column}
}

// overwriter is the write directly after w in mo, or None.
func overwriter(g *graph.Graph, w int) int {
	write := g.Events[w]
	if write.Timestamp == graph.None {
		return graph.None
	}
	next := graph.None
	for e, ev := range g.Events {
		later := ev.Loc == write.Loc && ev.Timestamp > write.Timestamp
		if later && (next == graph.None || ev.Timestamp < g.Events[next].Timestamp) {
			next = e
		}
	}
	return next
}
