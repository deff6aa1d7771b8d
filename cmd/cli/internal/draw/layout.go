package draw

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// Sizes, in pixels.
const (
	nodeFont = 14
	nameFont = 10
	edgeFont = 12

	nodeHeight = 30
	rowPitch   = 92
	gutter     = 130 // between the nodes of two columns
	clearance  = 6   // between an edge and a node that it passes
	cellSize   = 6   // of the grid that records where edges run
)

// noise is a margin for comparisons. It is more than rounding can change, so
// that every processor makes the same picture.
const noise = 1e-6

// maxNodes is the most that are laid out.
const maxNodes = 400

// layout is where the parts of a picture go.
type layout struct {
	*Picture
	columnPitch float64
	nodes       []box         // one for each of Nodes
	headings    []box         // one for each of Headings
	routes      []route       // one for each of Edges
	rows        map[int][]int // the nodes in each row
	bounds      box

	// What the edges placed so far take up, for the next to avoid.
	labels []box
	ends   []point
	inked  map[gridCell][]stroke
}

// route is where an edge and its label go.
type route struct {
	curve curve
	label box
}

// newLayout lays p out or, if it is too large, a caption that says so.
func newLayout(p *Picture) *layout {
	if len(p.Nodes) > maxNodes {
		notice := fmt.Sprintf("%d events are too many to draw: the most is %d.", len(p.Nodes), maxNodes)
		p = &Picture{Caption: append(slices.Clone(p.Caption), notice)}
	}
	l := &layout{
		Picture: p,
		routes:  make([]route, len(p.Edges)),
		rows:    map[int][]int{},
		inked:   map[gridCell][]stroke{},
	}
	l.placeNodes()
	order := l.edgeOrder()
	for _, i := range order {
		l.placeCurve(i)
	}
	for _, i := range order {
		l.placeLabel(i)
	}
	for _, b := range slices.Concat(l.nodes, l.headings, l.labels) {
		l.bounds = l.bounds.around(b)
	}
	return l
}

// edgeOrder is the order in which edges get to choose their way. Short edges have
// the least choice, so they go first. Faint ones, and those from the initial
// writes, matter least, so they go last.
func (l *layout) edgeOrder() []int {
	const last = 1e6 // more than any length
	rank := func(i int) float64 {
		e := l.Edges[i]
		length := cmplx.Abs(l.nodes[e.To].centre - l.nodes[e.From].centre)
		switch {
		case e.ink().class == "po" && length <= rowPitch:
			return 0
		case e.Mark == Faint, l.Nodes[e.From].Row == 0:
			return length + last
		}
		return length
	}
	order := make([]int, len(l.Edges))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(rank(i), rank(j)) })
	return order
}

// nameWidth is the room that the name of n takes, to the left of its label.
func nameWidth(n Node) float64 {
	if n.Name == "" {
		return 0
	}
	return textWidth(n.Name, nameFont) + 7
}

// placeNodes puts the nodes on their grid, and the headings below the threads, where few edges run.
func (l *layout) placeNodes() {
	widths := make([]float64, len(l.Nodes))
	widest, lastRow := 0.0, 1
	gap := gutter / 3.0
	for i, n := range l.Nodes {
		widths[i] = nameWidth(n) + textWidth(n.Label, nodeFont) + 20
		widest = max(widest, widths[i])
		lastRow = max(lastRow, n.Row)
		if n.Name != "" { // it is in an execution graph, which unlike a tree has edges between its columns
			gap = gutter
		}
	}
	l.columnPitch = math.Ceil(widest + gap)
	for i, n := range l.Nodes {
		centre := complex(n.Column*l.columnPitch, float64(n.Row*rowPitch))
		l.nodes = append(l.nodes, box{centre, complex(widths[i]/2, nodeHeight/2)})
		l.rows[n.Row] = append(l.rows[n.Row], i)
	}
	for _, h := range l.Headings {
		centre := complex(h.Column*l.columnPitch, float64(lastRow*rowPitch)+42)
		l.headings = append(l.headings, box{centre, complex(textWidth(h.Text, edgeFont)/2, 7)})
	}
}
