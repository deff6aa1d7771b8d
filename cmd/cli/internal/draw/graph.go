package draw

import (
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/search/eventstructure"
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
			p.Nodes = append(p.Nodes, Node{Name: "init", Label: fmt.Sprintf("W %s %d", g.Program.Locations[e].Name, ev.ValW), Column: column})
			continue
		}
		start, _ := g.Thread(ev.Thread)
		p.Nodes = append(p.Nodes, Node{Name: g.Name(e), Label: ev.Label.Format(g.Program), Column: float64(ev.Thread), Row: e - start + 1})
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
	next, write := graph.None, g.Events[w]
	for e, ev := range g.Events {
		if write.Timestamp != graph.None && ev.Loc == write.Loc && ev.Timestamp > write.Timestamp &&
			(next == graph.None || ev.Timestamp < g.Events[next].Timestamp) {
			next = e
		}
	}
	return next
}

// Growth returns an SVG of each graph of a run, with what is new marked. Each
// event and edge has the same place in all of them. A long run gets none.
func Growth(graphs []*graph.Graph) []string {
	if len(graphs) > maxNodes/2 {
		return nil
	}
	all := &Picture{}
	frames := make([]*Picture, len(graphs))
	for k, g := range graphs {
		frames[k] = all.absorb(Graph(g))
	}
	l := lay(all)
	svgs := make([]string, len(graphs))
	for k, frame := range frames {
		before := frames[max(k-1, 0)]
		for i, n := range all.Nodes {
			n.Mark = Plain
			all.Nodes[i].Mark = age(slices.Contains(before.Nodes, n), slices.Contains(frame.Nodes, n))
		}
		for i, e := range all.Edges {
			e.Mark = Plain
			all.Edges[i].Mark = age(slices.Contains(before.Edges, e), slices.Contains(frame.Edges, e))
		}
		svgs[k] = render(l)
	}
	return svgs
}

func age(before, now bool) Mark {
	switch {
	case !now:
		return hidden
	case !before:
		return New
	}
	return Plain
}

// absorb adds what q has to p, and returns q with its edges over the nodes of p.
func (p *Picture) absorb(q *Picture) *Picture {
	p.Headings = q.Headings
	for _, n := range q.Nodes {
		if !slices.Contains(p.Nodes, n) {
			p.Nodes = append(p.Nodes, n)
		}
	}
	for i, e := range q.Edges {
		q.Edges[i] = p.Edges[p.Join(slices.Index(p.Nodes, q.Nodes[e.From]), slices.Index(p.Nodes, q.Nodes[e.To]), e.Label)]
	}
	return q
}

// Structure draws each thread of s as a tree, with # between rivals.
func Structure(s *eventstructure.Structure) *Picture {
	p := &Picture{Nodes: make([]Node, len(s.Events))}
	children := make([][]int, len(s.Events))
	for e, ev := range s.Events[1:] {
		children[ev.Parent] = append(children[ev.Parent], e+1)
	}
	leaves := 0.0
	// place draws rivals and what follows them, and returns their middle.
	var place func(rivals []int, row int) float64
	place = func(rivals []int, row int) float64 {
		if len(rivals) == 0 {
			leaves++
			return leaves - 1
		}
		for i, e := range rivals {
			ev := s.Events[e]
			p.Nodes[e] = Node{Label: ev.Label.Format(s.Program), Row: row, Column: place(children[e], row+1)}
			p.Edges = append(p.Edges, Edge{From: ev.Parent, To: e})
			if i > 0 {
				p.Edges = append(p.Edges, Edge{From: rivals[i-1], To: e, Label: rival})
			}
		}
		return (p.Nodes[rivals[0]].Column + p.Nodes[rivals[len(rivals)-1]].Column) / 2
	}
	for i := range s.Program.Threads {
		first := slices.DeleteFunc(slices.Clone(children[eventstructure.Init]), func(e int) bool { return s.Events[e].Thread != i })
		p.Headings = append(p.Headings, heading(i, place(first, 1)))
	}
	p.Nodes[eventstructure.Init] = Node{Label: "init", Column: (leaves - 1) / 2}
	return p
}
