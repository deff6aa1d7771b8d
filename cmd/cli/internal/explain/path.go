package explain

import (
	"slices"
	"strings"
)

// Edge is one step of a path: an edge of po, rf, mo, rb, a dependency, rmw or a
// model's total order. Where a model offers nothing better, it is loc, int or ×.
type Edge struct {
	From, To  int
	Relation  string
	Backwards bool // the relation has the edge from To to From
}

func (e Edge) label() string {
	if e.Backwards {
		return e.Relation + "⁻¹"
	}
	return e.Relation
}

// Path is edges, each of which starts where the last one ends.
type Path []Edge

// String is the path's relations: "po; rf; po".
func (p Path) String() string {
	labels := make([]string, len(p))
	for i, e := range p {
		labels[i] = e.label()
	}
	return strings.Join(labels, "; ")
}

// Derived is a part of a path that is an edge of a relation which the model names.
type Derived struct {
	Name string
	Path Path
}

func (d Derived) equal(other Derived) bool {
	return d.Name == other.Name && slices.Equal(d.Path, other.Path)
}

// maxEdges is the longest path that is spelled out.
const maxEdges = 1000

// walker reads a proof off as a path.
type walker struct {
	path        Path
	derived     []Derived // outermost first
	also        []Path    // the other sides of intersections
	within      []string  // the names of the relations whose edges are being walked
	oneSideOnly bool      // do not collect the other sides of intersections
}

// pathOf is the path of p, along one side of each intersection.
func pathOf(p *proof) Path {
	w := walker{oneSideOnly: true}
	w.walk(p, forwards)
	return w.path.withRB()
}

// direction is the way in which a proof is walked.
type direction bool

const (
	forwards  direction = false
	backwards direction = true
)

// walk adds the edges of p to the path.
func (w *walker) walk(p *proof, way direction) {
	if p == nil || p.cost == 0 || len(w.path) > maxEdges {
		return
	}
	if p.primitive != "" {
		e := Edge{From: p.from, To: p.to, Relation: p.primitive, Backwards: way == backwards}
		if e.Backwards {
			e.From, e.To = e.To, e.From
		}
		w.path = append(w.path, e)
		return
	}
	if p.also != nil && !w.oneSideOnly {
		other := pathOf(p.also)
		if len(other) < maxEdges/2 && !slices.Equal(other, pathOf(p.left)) {
			w.also = append(w.also, other)
		}
	}
	if way == forwards && isPublicName(p.name) && !slices.Contains(w.within, p.name) {
		w.walkDerived(p)
	} else {
		w.walkParts(p, way)
	}
}

// isPublicName is false for no name, and for those that the .cat library keeps to itself, such as "$po".
func isPublicName(name string) bool { return name != "" && name[0] != '$' }

// walkDerived walks p forwards, and records its edges under its name.
func (w *walker) walkDerived(p *proof) {
	start, k := len(w.path), len(w.derived)
	w.derived = append(w.derived, Derived{Name: p.name})
	w.within = append(w.within, p.name)
	w.walkParts(p, forwards)
	w.within = w.within[:len(w.within)-1]
	w.derived[k].Path = w.path[start:].withRB()
}

func (w *walker) walkParts(p *proof, way direction) {
	if p.reversed {
		way = !way
	}
	first, second := p.left, p.right
	if way == backwards {
		first, second = second, first
	}
	w.walk(first, way)
	w.walk(second, way)
}

// synonyms add nothing to the name of a primitive edge.
var synonyms = strings.Fields("po po-loc sb rf rfe rfi invrf mo co coe coi rb fr fre fri data addr ctrl rmw")

// informative lists the derived edges that tell the reader something, once each.
func (w *walker) informative() (kept []Derived) {
	for _, d := range w.derived {
		synonym := len(d.Path) == 1 && (d.Name == d.Path[0].Relation || slices.Contains(synonyms, d.Name))
		if len(d.Path) > 0 && !synonym && !slices.ContainsFunc(kept, d.equal) {
			kept = append(kept, d)
		}
	}
	return kept
}

// isRB reports whether a and then b are rf⁻¹; mo between different events.
func isRB(a, b Edge) bool {
	return a.label() == "rf⁻¹" && b.label() == "mo" && a.From != b.To
}

// withRB returns p with rb in place of rf⁻¹; mo.
func (p Path) withRB() (merged Path) {
	for _, e := range p {
		if last := len(merged) - 1; last >= 0 && isRB(merged[last], e) {
			merged[last] = Edge{From: merged[last].From, To: e.To, Relation: "rb"}
		} else {
			merged = append(merged, e)
		}
	}
	return merged
}

// asCycle is withRB for a closed path, where the last edge and the first may
// also make an rb edge. The result starts at its lowest-numbered event.
func (p Path) asCycle() Path {
	if last := len(p) - 1; last > 0 && isRB(p[last], p[0]) {
		p = slices.Concat(p[last:], p[:last])
	}
	p = p.withRB()
	first := 0
	for i, e := range p {
		if e.From < p[first].From {
			first = i
		}
	}
	return slices.Concat(p[first:], p[:first])
}
