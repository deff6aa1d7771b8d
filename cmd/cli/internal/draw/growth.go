package draw

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
)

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
	l := newLayout(all)
	svgs := make([]string, len(graphs))
	for k, frame := range frames {
		before := frames[max(k-1, 0)]
		// The frames have no marks, so a node or an edge is looked for without its own.
		for i, n := range all.Nodes {
			n.Mark = Plain
			all.Nodes[i].Mark = changeMark(slices.Contains(before.Nodes, n), slices.Contains(frame.Nodes, n))
		}
		for i, e := range all.Edges {
			e.Mark = Plain
			all.Edges[i].Mark = changeMark(slices.Contains(before.Edges, e), slices.Contains(frame.Edges, e))
		}
		svgs[k] = render(l)
	}
	return svgs
}

// changeMark is the mark of a part, by whether the last frame had it and whether this one has.
func changeMark(before, now bool) Mark {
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
		from, to := slices.Index(p.Nodes, q.Nodes[e.From]), slices.Index(p.Nodes, q.Nodes[e.To])
		joined := p.Join(from, to, e.Label)
		q.Edges[i] = p.Edges[joined]
	}
	return q
}
