package draw

import (
	"math"
	"math/cmplx"
	"slices"
)

// gridCell is a square of the grid that records where edges run.
type gridCell struct{ x, y int }

func cellOf(p point) gridCell {
	return gridCell{int(math.Floor(real(p)/cellSize + noise)), int(math.Floor(imag(p)/cellSize + noise))}
}

// stroke is an edge that runs through a cell, or close by.
type stroke struct {
	edge      int
	direction point
}

// placeCurve picks the cheapest way for edge i, and records where it runs.
func (l *layout) placeCurve(i int) {
	e := l.Edges[i]
	var best curve
	least := math.Inf(1)
	for _, c := range l.ways(l.nodes[e.From].grown(2), l.nodes[e.To].grown(2)) {
		cost := l.cost(e, c, least)
		if cost < least-noise {
			best, least = c, cost
		}
	}
	l.routes[i].curve = best
	l.ends = append(l.ends, best[0], best[len(best)-1])
	points := best.samples()
	for k, p := range points[1:] {
		l.bounds = l.bounds.around(box{centre: p})
		for _, offset := range []point{0, 4, -4, 4i, -4i} {
			cell := cellOf(p + offset)
			strokes := l.inked[cell]
			if len(strokes) == 0 || strokes[len(strokes)-1].edge != i {
				l.inked[cell] = append(strokes, stroke{i, unit(p - points[k])})
			}
		}
	}
}

// ways lists curves from a to b: straight, ever more bent, and along the gutters.
func (l *layout) ways(a, b box) (ways []curve) {
	if a == b { // a loop, on the right or on the left
		for _, side := range []float64{1, -1} {
			at := a.centre + complex(side*real(a.half), 0)
			ways = append(ways, curve{at - 8i, at + complex(side*48, -30), at + complex(side*48, 30), at + 8i})
		}
		return ways
	}
	along := b.centre - a.centre
	across := unit(along) * 1i
	// addBent adds the curve whose two control points are so far to the side of the straight line.
	addBent := func(first, second float64) {
		p := a.centre + along/4 + scale(across, first)
		q := b.centre - along/4 + scale(across, second)
		from, to := a.towards(p), b.towards(q)
		if first == 0 && second == 0 {
			ways = append(ways, rounded(from, to))
		} else if !a.grown(8).contains(p) && !b.grown(8).contains(q) {
			ways = append(ways, curve{from, p, q, to})
		}
	}
	addBent(0, 0)
	for _, by := range []float64{16, -16, 30, -30, 46, -46, 66, -66, 90, -90, 115, -115, 145, -145} {
		addBent(by, by)
		addBent(by, by/4)
		addBent(by/4, by)
		addBent(by, -by)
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

// alongGutters leaves a for the gap between rows, and enters b from the right if
// side is 1, or from the left if it is -1. It keeps lane pixels off the middle of
// each gap. Only the initial row is off the grid, so this passes no node unless b is in it.
func (l *layout) alongGutters(a, b box, side, lane float64) curve {
	x := real(b.centre) + side*l.columnPitch/2 + lane
	y := imag(a.centre) + math.Copysign(rowPitch/2, imag(b.centre-a.centre)) + lane
	out := complex(real(a.centre)+math.Copysign(22, x-real(a.centre)), y)
	in := complex(x, imag(b.centre))
	return rounded(a.towards(out), out, complex(x, y), in, b.towards(in))
}

// cost is the length of c, a way for e, with penalties for turning and for what
// it runs over. It gives up at limit.
func (l *layout) cost(e Edge, c curve, limit float64) float64 {
	cost := float64(len(c)-4) * 4 // for each segment after the first
	points := c.samples()
	direction := unit(points[1] - points[0])
	for i, p := range points[1:] {
		step := p - points[i]
		turn := cmplx.Phase(unit(step) / direction)
		direction = unit(step)
		cost += cmplx.Abs(step) + 10*math.Abs(turn) + 150*turn*turn + l.obstacleCost(e, p)
		for _, s := range l.inked[cellOf(p)] { // to cross another edge costs little, and to run along one much
			cosine := real(direction / s.direction)
			cost += 1 + 16*math.Pow(cosine, 8)
		}
		if cost >= limit {
			return cost
		}
	}
	for _, end := range l.ends { // keep the ends of edges apart
		cost += 4 * (max(0, 18-cmplx.Abs(end-c[0])) + max(0, 18-cmplx.Abs(end-c[len(c)-1])))
	}
	return cost
}

// obstacleCost is the penalty if e passes through p, for the nodes and headings there.
func (l *layout) obstacleCost(e Edge, p point) (cost float64) {
	const (
		throughNode = 1e5
		grazingNode = 200
		nearNode    = 12
		overHeading = 100
	)
	row := int(math.Round(imag(p) / rowPitch))
	for _, n := range l.rows[row] {
		b := l.nodes[n]
		if !b.grown(2 * clearance).contains(p) {
			continue
		}
		switch {
		case b.contains(p):
			cost += throughNode
		case n == e.From || n == e.To:
			// An edge must come close to its own ends.
		case b.grown(clearance).contains(p):
			cost += grazingNode
		default:
			cost += nearNode
		}
	}
	if slices.ContainsFunc(l.headings, func(b box) bool { return b.grown(4).contains(p) }) {
		cost += overHeading
	}
	return cost
}

// placeLabel puts the text of edge i on its curve, near the middle and clear of all else.
func (l *layout) placeLabel(i int) {
	points := l.routes[i].curve.samples()
	half := complex(textWidth(l.Edges[i].Label, edgeFont)/2+2, 7)
	var best box
	least := math.Inf(1)
	for k, p := range points {
		b := box{p, half}
		offMiddle := math.Abs(float64(k+1)/float64(len(points)) - .5)
		fromEnd := min(k, len(points)-3-k) // in samples, less two for the arrowhead
		cost := l.clutter(b, i) + 6*offMiddle + 10*float64(max(0, 3-fromEnd))
		if cost < least-noise {
			best, least = b, cost
		}
	}
	l.routes[i].label = best
	l.labels = append(l.labels, best)
}

// clutter is the penalty for what b, the label of an edge, would cover.
func (l *layout) clutter(b box, edge int) (cost float64) {
	for _, boxes := range [][]box{l.nodes, l.headings, l.labels} {
		for _, other := range boxes {
			if b.grown(2).overlaps(other) {
				cost += 50
			}
		}
	}
	first, last := cellOf(b.topLeft()), cellOf(b.bottomRight())
	for x := first.x; x <= last.x; x++ {
		for y := first.y; y <= last.y; y++ {
			if slices.ContainsFunc(l.inked[gridCell{x, y}], func(s stroke) bool { return s.edge != edge }) {
				cost++
			}
		}
	}
	return cost
}
