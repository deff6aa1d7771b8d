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

// maxEdges is the longest path that is spelled out.
const maxEdges = 1000

// walker reads a proof off as a path.
type walker struct {
	path    Path
	derived []Derived // outermost first
	also    []Path    // other ways between two events that the proof needs
	within  []string
	bare    bool // it follows only one side of each intersection
}

func pathOf(p *proof) Path {
	w := walker{bare: true}
	w.walk(p, false)
	return w.path.withRB()
}

// synonyms add nothing to the name of a primitive edge.
var synonyms = strings.Fields("po po-loc sb rf rfe rfi invrf mo co coe coi rb fr fre fri data addr ctrl rmw")

func (w *walker) walk(p *proof, backwards bool) {
	if p == nil || p.cost == 0 || len(w.path) > maxEdges {
		return
	}
	if p.primitive != "" {
		e := Edge{p.from, p.to, p.primitive, backwards}
		if backwards {
			e.From, e.To = e.To, e.From
		}
		w.path = append(w.path, e)
		return
	}
	if p.also != nil && !w.bare {
		if other := pathOf(p.also); len(other) < maxEdges/2 && !slices.Equal(other, pathOf(p.left)) {
			w.also = append(w.also, other)
		}
	}
	if name := p.name; name != "" && name[0] != '$' && !backwards && !slices.Contains(w.within, name) {
		start, k := len(w.path), len(w.derived)
		w.within, w.derived = append(w.within, name), append(w.derived, Derived{Name: name})
		defer func() { w.within, w.derived[k].Path = w.within[:len(w.within)-1], w.path[start:].withRB() }()
	}
	first, second := p.left, p.right
	if backwards = backwards != p.reversed; backwards {
		first, second = second, first
	}
	w.walk(first, backwards)
	w.walk(second, backwards)
}

// names are the derived edges that tell the reader something.
func (w *walker) names() (names []Derived) {
	for _, d := range w.derived {
		idle := len(d.Path) == 1 && (d.Name == d.Path[0].Relation || slices.Contains(synonyms, d.Name))
		repeated := slices.ContainsFunc(names, func(c Derived) bool { return c.Name == d.Name && slices.Equal(c.Path, d.Path) })
		if len(d.Path) > 0 && !idle && !repeated {
			names = append(names, d)
		}
	}
	return names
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

// asCycle is withRB for a closed path, which it starts at its first event.
func (p Path) asCycle() Path {
	if last := len(p) - 1; last > 0 && isRB(p[last], p[0]) {
		p = slices.Concat(p[last:], p[:last])
	}
	p, first := p.withRB(), 0
	for i, e := range p {
		if e.From < p[first].From {
			first = i
		}
	}
	return slices.Concat(p[first:], p[:first])
}
