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
	nodeFont, nameFont, edgeFont = 14, 10, 12

	nodeHeight = 30
	rowPitch   = 92
	gutter     = 130 // between the nodes of two columns
	clearance  = 6   // between an edge and a node that it passes
	cell       = 6   // of the grid that records where edges run
)

// noise is more than rounding can change, so that every processor makes the same picture.
const noise = 1e-6

// maxNodes is the most that are laid out.
const maxNodes = 400

// layout is where the parts of a picture go.
type layout struct {
	*Picture
	pitch    float64 // of the columns
	nodes    []box
	rows     map[int][]int // the nodes in each
	headings []box
	routes   []route
	bounds   box

	labels []box
	ends   []point
	inked  map[[2]int][]stroke
}

// stroke is an edge that runs through a cell, or close by.
type stroke struct {
	edge    int
	heading point
}

type route struct {
	curve curve
	label box
}

func lay(p *Picture) *layout {
	if len(p.Nodes) > maxNodes {
		p = &Picture{Caption: append(slices.Clone(p.Caption), fmt.Sprintf("%d events are too many to draw: the most is %d.", len(p.Nodes), maxNodes))}
	}
	l := &layout{Picture: p, routes: make([]route, len(p.Edges)), rows: map[int][]int{}, inked: map[[2]int][]stroke{}}
	l.placeNodes()
	// Short edges have the least choice, so they go first; then those that matter.
	order := make([]int, len(p.Edges))
	for i := range order {
		order[i] = i
	}
	rank := func(i int) float64 {
		e := p.Edges[i]
		length := cmplx.Abs(l.nodes[e.To].centre - l.nodes[e.From].centre)
		switch {
		case e.ink().class == "po" && length <= rowPitch:
			return 0
		case e.Mark == Faint, l.Nodes[e.From].Row == 0:
			return length + 1e6
		}
		return length
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(rank(i), rank(j)) })
	for _, i := range order {
		l.routes[i].curve = l.route(i)
	}
	for _, i := range order {
		l.routes[i].label = l.label(i)
	}
	for _, b := range slices.Concat(l.nodes, l.headings, l.labels) {
		l.bounds = l.bounds.around(b)
	}
	return l
}

func nameWidth(n Node) float64 {
	if n.Name == "" {
		return 0
	}
	return textWidth(n.Name, nameFont) + 7
}

// placeNodes puts the headings below the threads, where few edges run.
func (l *layout) placeNodes() {
	widths, rows, gap := make([]float64, len(l.Nodes)), 1, gutter/3.0
	for i, n := range l.Nodes {
		widths[i] = nameWidth(n) + textWidth(n.Label, nodeFont) + 20
		l.pitch, rows = max(l.pitch, widths[i]), max(rows, n.Row)
		if n.Name != "" { // a graph has edges between its columns, and a tree has none
			gap = gutter
		}
	}
	l.pitch = math.Ceil(l.pitch + gap)
	for i, n := range l.Nodes {
		l.rows[n.Row] = append(l.rows[n.Row], i)
		l.nodes = append(l.nodes, box{complex(n.Column*l.pitch, float64(n.Row*rowPitch)), complex(widths[i]/2, nodeHeight/2)})
	}
	for _, h := range l.Headings {
		l.headings = append(l.headings, box{complex(h.Column*l.pitch, float64(rows*rowPitch)+42), complex(textWidth(h.Text, edgeFont)/2, 7)})
	}
}

// route picks the cheapest way for an edge, and records where it runs.
func (l *layout) route(i int) (best curve) {
	e, least := l.Edges[i], math.Inf(1)
	for _, c := range l.ways(l.nodes[e.From].grown(2), l.nodes[e.To].grown(2)) {
		if cost := l.cost(e, c, least); cost < least-noise {
			best, least = c, cost
		}
	}
	points := best.samples()
	l.ends = append(l.ends, best[0], best[len(best)-1])
	for k, p := range points[1:] {
		l.bounds = l.bounds.around(box{centre: p})
		for _, d := range []point{0, 4, -4, 4i, -4i} {
			if here := l.inked[cellOf(p+d)]; len(here) == 0 || here[len(here)-1].edge != i {
				l.inked[cellOf(p+d)] = append(here, stroke{i, unit(p - points[k])})
			}
		}
	}
	return best
}

func cellOf(p point) [2]int {
	return [2]int{int(math.Floor(real(p)/cell + noise)), int(math.Floor(imag(p)/cell + noise))}
}

// ways lists curves from a to b: straight, ever more bent, and along the gutters.
func (l *layout) ways(a, b box) (ways []curve) {
	if a == b {
		for _, side := range []float64{1, -1} {
			at := a.centre + complex(side*real(a.half), 0)
			ways = append(ways, curve{at - 8i, at + complex(side*48, -30), at + complex(side*48, 30), at + 8i})
		}
		return ways
	}
	along := b.centre - a.centre
	across := unit(along) * 1i
	bent := func(first, second float64) {
		p, q := a.centre+along/4+scale(across, first), b.centre-along/4+scale(across, second)
		from, to := a.towards(p), b.towards(q)
		if first == 0 && second == 0 {
			ways = append(ways, rounded(from, to))
		} else if !a.grown(8).contains(p) && !b.grown(8).contains(q) {
			ways = append(ways, curve{from, p, q, to})
		}
	}
	bent(0, 0)
	for _, by := range []float64{16, -16, 30, -30, 46, -46, 66, -66, 90, -90, 115, -115, 145, -145} {
		bent(by, by)
		bent(by, by/4)
		bent(by/4, by)
		bent(by, -by)
	}
	for _, lane := range []float64{0, 12, -12} {
		for _, side := range []float64{1, -1} {
			back := l.alongGutters(b, a, side, lane)
			slices.Reverse(back)
			ways = append(ways, l.alongGutters(a, b, side, lane), back)
		}
	}
	return ways
}

// alongGutters leaves a for the gap between rows, and enters b from one side.
// Only the initial row is off the grid, so this passes no node unless b is in it.
func (l *layout) alongGutters(a, b box, side, lane float64) curve {
	x := real(b.centre) + side*l.pitch/2 + lane
	y := imag(a.centre) + math.Copysign(rowPitch/2, imag(b.centre-a.centre)) + lane
	out, in := complex(real(a.centre)+math.Copysign(22, x-real(a.centre)), y), complex(x, imag(b.centre))
	return rounded(a.towards(out), out, complex(x, y), in, b.towards(in))
}

// cost is the length of c, with fines for turning and for what it runs over. To
// cross another edge costs little, and to run along one much. It gives up at limit.
func (l *layout) cost(e Edge, c curve, limit float64) float64 {
	cost := float64(len(c)-4) * 4
	points := c.samples()
	heading := unit(points[1] - points[0])
	for i, p := range points[1:] {
		step := p - points[i]
		turn := cmplx.Phase(unit(step) / heading)
		heading = unit(step)
		cost += cmplx.Abs(step) + 10*math.Abs(turn) + 150*turn*turn + l.obstacles(e, p)
		for _, s := range l.inked[cellOf(p)] {
			cost += 1 + 16*math.Pow(real(heading/s.heading), 8)
		}
		if cost >= limit {
			return cost
		}
	}
	for _, end := range l.ends {
		cost += 4 * (max(0, 18-cmplx.Abs(end-c[0])) + max(0, 18-cmplx.Abs(end-c[len(c)-1])))
	}
	return cost
}

func (l *layout) obstacles(e Edge, p point) (cost float64) {
	for _, n := range l.rows[int(math.Round(imag(p)/rowPitch))] {
		switch b := l.nodes[n]; {
		case !b.grown(2 * clearance).contains(p):
		case b.contains(p):
			cost += 1e5
		case n == e.From || n == e.To:
		case b.grown(clearance).contains(p):
			cost += 200
		default:
			cost += 12
		}
	}
	if slices.ContainsFunc(l.headings, func(b box) bool { return b.grown(4).contains(p) }) {
		cost += 100
	}
	return cost
}

// label puts the text of edge i on its curve, near the middle and clear of all else.
func (l *layout) label(i int) (best box) {
	points, least := l.routes[i].curve.samples(), math.Inf(1)
	half := complex(textWidth(l.Edges[i].Label, edgeFont)/2+2, 7)
	for k, p := range points {
		b, fromEnd := box{p, half}, min(k, len(points)-3-k)
		cost := l.clutter(b, i) + 6*math.Abs(float64(k+1)/float64(len(points))-.5) + 10*float64(max(0, 3-fromEnd))
		if cost < least-noise {
			best, least = b, cost
		}
	}
	l.labels = append(l.labels, best)
	return best
}

func (l *layout) clutter(b box, edge int) (cost float64) {
	for _, boxes := range [][]box{l.nodes, l.headings, l.labels} {
		for _, other := range boxes {
			if b.grown(2).overlaps(other) {
				cost += 50
			}
		}
	}
	lo, hi := cellOf(b.centre-b.half), cellOf(b.centre+b.half)
	for x := lo[0]; x <= hi[0]; x++ {
		for y := lo[1]; y <= hi[1]; y++ {
			if slices.ContainsFunc(l.inked[[2]int{x, y}], func(s stroke) bool { return s.edge != edge }) {
				cost++
			}
		}
	}
	return cost
}
