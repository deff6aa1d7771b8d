// Package draw makes pictures of execution graphs and event structures, in the
// papers' style: as SVG, which it lays out itself, and as DOT.
package draw

// Picture is nodes on a grid, and the edges between them.
type Picture struct {
	Caption  []string // the first line is its title
	Headings []Heading
	Nodes    []Node
	Edges    []Edge
}

// Heading names the thread that is drawn around a column.
type Heading struct {
	Text   string
	Column float64
}

// Node is an event. Row 0 is for initialisation, and is in no thread.
type Node struct {
	Name, Label string
	Column      float64
	Row         int
	Mark        Mark
}

// Edge joins two of a picture's Nodes. Its Label chooses its colour.
type Edge struct {
	From, To int
	Label    string
	Mark     Mark
}

// Mark is how much a node or an edge stands out.
type Mark string

// The marks.
const (
	Plain  Mark = ""
	Faint  Mark = "faint"
	Blamed Mark = "blamed" // on a cycle, or in a race
	New    Mark = "new"    // made by the last step
	hidden Mark = "hidden" // not drawn, but its room is kept for another frame
)

// The labels of the edges that have no direction.
const (
	Race  = "race"
	rival = "#"
)

func (e Edge) directed() bool { return e.Label != Race && e.Label != rival }

// Blame highlights an edge and its ends, adding the edge if it is not there,
// and lets the other edges fade.
func (p *Picture) Blame(from, to int, label string) {
	p.Nodes[from].Mark, p.Nodes[to].Mark = Blamed, Blamed
	for i := range p.Edges {
		if p.Edges[i].Mark == Plain {
			p.Edges[i].Mark = Faint
		}
	}
	p.Edges[p.Join(from, to, label)].Mark = Blamed
}

// Join adds an edge unless it is there, and returns its index.
func (p *Picture) Join(from, to int, label string) int {
	for i, e := range p.Edges {
		if e.From == from && e.To == to && e.Label == label {
			return i
		}
	}
	p.Edges = append(p.Edges, Edge{From: from, To: to, Label: label})
	return len(p.Edges) - 1
}
