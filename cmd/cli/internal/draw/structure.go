package draw

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/eventstructure"
)

// Structure draws each thread of s as a tree, with # between rivals: the events
// that have the same parent, and so are in conflict.
func Structure(s *eventstructure.Structure) *Picture {
	p := &Picture{Nodes: make([]Node, len(s.Events))}
	children := make([][]int, len(s.Events))
	for e, ev := range s.Events[1:] {
		children[ev.Parent] = append(children[ev.Parent], e+1)
	}
	leaves := 0.0 // so far; each has a column of its own
	// place draws rivals and what follows them, and returns the column of their middle.
	var place func(rivals []int, row int) float64
	place = func(rivals []int, row int) float64 {
		if len(rivals) == 0 {
			leaves++
			return leaves - 1
		}
		for i, e := range rivals {
			ev := s.Events[e]
			column := place(children[e], row+1)
			p.Nodes[e] = Node{Label: ev.Label.Format(s.Program), Row: row, Column: column}
			p.Edges = append(p.Edges, Edge{From: ev.Parent, To: e})
			if i > 0 {
				p.Edges = append(p.Edges, Edge{From: rivals[i-1], To: e, Label: rival})
			}
		}
		return (p.Nodes[rivals[0]].Column + p.Nodes[rivals[len(rivals)-1]].Column) / 2
	}
	for i := range s.Program.Threads {
		inOtherThread := func(e int) bool { return s.Events[e].Thread != i }
		roots := slices.DeleteFunc(slices.Clone(children[eventstructure.Init]), inOtherThread)
		column := place(roots, 1)
		p.Headings = append(p.Headings, heading(i, column))
	}
	p.Nodes[eventstructure.Init] = Node{Label: "init", Column: (leaves - 1) / 2}
	return p
}
