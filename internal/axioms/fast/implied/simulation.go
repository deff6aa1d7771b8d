package implied

// A term is a regular expression whose letters are its other parts, such as rf ∩ int. A
// simulation follows each path that one term has in G′, letter by letter, and keeps all the
// ways in which another term could have come as far in G. Where the path takes a shortcut,
// those may go along the detour instead.

import (
	"cmp"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// maxWork bounds the rests that all the simulations of one drop may unfold.
const maxWork = 1 << 20

// A rest is what remains of a term to be matched: first, and then next. The empty one is nil.
type rest struct {
	first    *Term
	optional bool // first may be skipped
	next     *rest

	id      int
	visited int // the last call of [drop.unfold] that met it
}

func (d *drop) then(first *Term, optional bool, next *rest) *rest {
	shape := rest{first: first, optional: optional, next: next}
	r := d.rests[shape]
	if r == nil {
		r = new(shape)
		r.id = len(d.rests) + 1
		d.rests[shape] = r
	}
	return r
}

func (r *rest) number() int {
	if r == nil {
		return 0
	}
	return r.id
}

// A state is a point on a path of G′, with the paths of G that keep up with it.
type state struct {
	path *rest
	kind int     // of the event that it has reached
	here []*rest // the paths of G that are at that event
	// atWriteBack are the paths of G that are at u, provided that the event is its source w.
	atWriteBack []*rest
	atSource    bool // the event is known to be w
}

// covers reports whether t keeps up with its path wherever s does, so that it needs no visit.
func (s state) covers(t state) bool {
	return s.kind == t.kind && (!s.atSource || t.atSource) &&
		isSubset(s.here, t.here) && isSubset(s.atWriteBack, t.atWriteBack)
}

// isSubset is for lists in the order of [drop.unfold].
func isSubset(some, all []*rest) bool {
	for _, r := range all {
		if len(some) > 0 && some[0] == r {
			some = some[1:]
		}
	}
	return len(some) == 0
}

// simulates reports whether each edge that one of paths gains is, in G, an edge of one of within.
func (d *drop) simulates(within, paths []*Term) bool {
	if d.write < 0 {
		return false
	}
	var start []*rest
	for _, t := range within {
		start = append(start, d.then(t, false, nil))
	}
	var todo []state
	for _, t := range paths {
		for k := range domain(&d.change(t).gains).Pairs() {
			todo = append(todo, state{path: d.then(t, false, nil), kind: k, here: d.unfold(start, k, true)})
		}
	}
	seen := map[*rest][]state{}
	for ; len(todo) > 0; todo = todo[1:] {
		s := todo[0]
		if !slices.ContainsFunc(seen[s.path], func(earlier state) bool { return earlier.covers(s) }) {
			seen[s.path] = append(seen[s.path], s)
			next, ok := d.successors(s)
			if !ok || d.work > maxWork {
				return false
			}
			todo = append(todo, next...)
		}
	}
	return true
}

// successors returns the states one letter on from s. It fails if the path may end where none
// of G does, or may go on by an edge of which nothing is known in G.
func (d *drop) successors(s state) (next []state, ok bool) {
	for _, path := range d.unfold([]*rest{s.path}, s.kind, false) {
		if path == nil {
			if !slices.Contains(s.here, nil) {
				return nil, false
			}
			continue
		}
		letter := path.first
		for k := range inter(d.may(letter), &d.kept).Successors(s.kind) {
			next = append(next, d.byOldEdge(s, path, k))
			switch {
			case !d.change(letter).gains.Has(s.kind, k):
			case d.gainsOnlyShortcuts(letter):
				next = append(next, d.byShortcut(s, path, k)...)
			case letter.Op == algebra.Inverse && d.gainsOnlyShortcuts(letter.L):
				next = append(next, d.backByShortcut(s, path, k)...)
			default:
				return nil, false
			}
		}
	}
	return next, true
}

// byOldEdge follows an edge of the path's first letter that G has too, to an event of kind k.
func (d *drop) byOldEdge(s state, path *rest, k int) state {
	next := state{path: path.next, kind: k}
	here := d.advance(s.here, func(t *Term) bool { return isPart(path.first, t) })
	if mo := d.shapes[Term{Op: algebra.Leaf, Primitive: algebra.MO}]; isPart(path.first, mo) {
		// Since u comes just after w, mo leads to and from u as it does to and from w.
		alongMO := func(rests []*rest, from, to int) []*rest {
			return d.advance(rests, func(t *Term) bool {
				return d.joins(sketch{shape: moEdge, from: from, to: to}, t, fromNode, toNode)
			})
		}
		if s.atSource {
			here = append(here, alongMO(s.atWriteBack, d.write, k)...)
		}
		next.atWriteBack = d.unfold(alongMO(s.here, s.kind, d.write), d.write, true)
	}
	next.here = d.unfold(here, k, true)
	return next
}

// byShortcut follows a new edge from w to a reader of kind k, in each case of their threads.
func (d *drop) byShortcut(s state, path *rest, k int) (next []state) {
	for _, threads := range sharings(d.kinds[s.kind]) {
		if d.joins(sketch{shortcut, s.kind, k, threads}, path.first, fromNode, toNode) {
			at := d.roam(sketch{detour, s.kind, k, threads}, [4][]*rest{fromNode: s.here, writeNode: s.atWriteBack})
			next = append(next, state{path: path.next, kind: k, here: at[toNode]})
		}
	}
	return next
}

// backByShortcut follows such an edge backwards, to a source of kind k.
func (d *drop) backByShortcut(s state, path *rest, k int) (next []state) {
	for _, threads := range sharings(d.kinds[k]) {
		if d.joins(sketch{shortcut, k, s.kind, threads}, path.first, toNode, fromNode) {
			at := d.roam(sketch{detour, k, s.kind, threads}, [4][]*rest{toNode: s.here})
			next = append(next, state{path.next, k, at[fromNode], at[writeNode], true})
		}
	}
	return next
}

// roam lets the paths at each node of s go on along any of its edges, for as long as they can.
func (d *drop) roam(s sketch, at [4][]*rest) [4][]*rest {
	nodes := d.nodeKinds(s)
	for grown := true; grown; {
		grown = false
		for j, k := range nodes {
			all := slices.Clip(at[j])
			for i := range nodes {
				all = append(all, d.advance(at[i], func(t *Term) bool { return d.joins(s, t, i, j) })...)
			}
			if len(all) > len(at[j]) {
				all = d.unfold(all, k, true)
				grown = grown || len(all) > len(at[j])
				at[j] = all
			}
		}
	}
	return at
}

// advance returns what remains of those rests whose first letter matches.
func (d *drop) advance(rests []*rest, matches func(*Term) bool) (next []*rest) {
	for _, r := range rests {
		switch {
		case r == nil || !matches(r.first):
		case isTransitive(r.first):
			next = append(next, d.then(r.first, true, r.next))
		default:
			next = append(next, r.next)
		}
	}
	return next
}

// unfold returns, in order, what the rests come to at an event of kind k: those that are empty
// or begin with a letter. A closure that gains nothing is one letter of a path of G′.
// In G it may be matched either as one letter or step by step.
func (d *drop) unfold(rests []*rest, k int, inG bool) (ready []*rest) {
	d.unfoldings++
	var visit func(*rest)
	visit = func(r *rest) {
		if r == nil {
			ready = append(ready, r)
		}
		if r == nil || r.visited == d.unfoldings || d.work > maxWork {
			return
		}
		r.visited = d.unfoldings
		d.work++
		switch t := r.first; {
		case r.optional:
			visit(r.next)
			visit(d.then(t, false, r.next))
		case d.may(t).Row(k)[0] == 0: // it leads nowhere from there
		case t.IsLabels():
			visit(r.next)
		case t.Op == algebra.Union:
			visit(d.then(t.L, false, r.next))
			visit(d.then(t.R, false, r.next))
		case t.Op == algebra.Seq:
			visit(d.then(t.L, false, d.then(t.R, false, r.next)))
		case t.Op == algebra.Plus && (inG || !d.change(t).gains.Empty()):
			if inG {
				ready = append(ready, r)
			}
			visit(d.then(t.L, false, d.then(t, true, r.next)))
		default:
			ready = append(ready, r)
		}
	}
	for _, r := range rests {
		visit(r)
	}
	slices.SortFunc(ready, func(a, b *rest) int { return cmp.Compare(a.number(), b.number()) })
	return slices.Compact(ready)
}

func isTransitive(t *Term) bool {
	return t.Op == algebra.Plus || t.Op == algebra.Leaf && (t.Primitive == algebra.PO || t.Primitive == algebra.MO)
}

// isPart reports whether part is whole, or is cut out of it by intersections and differences.
func isPart(part, whole *Term) bool {
	for part != whole && (part.Op == algebra.Inter || part.Op == algebra.Diff) {
		if part.Op == algebra.Inter && part.R == whole {
			return true
		}
		part = part.L
	}
	return part == whole
}
