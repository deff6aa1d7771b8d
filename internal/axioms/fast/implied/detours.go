package implied

// When the write-back u is dropped, rf gains an edge from its source w to each of its readers r.
// G has a detour in the place of that edge, through u:
//
//	w -rf,mo-> u -rf-> r
//
// A sketch shows a few such events, so that bounds can tell which terms join them.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// detours are what a drop knows of its write-back.
type detours struct {
	read, write      int // the kinds of its halves, which are one unless it is an exclusive pair; -1 if there is none
	drawn            sketch
	edges            map[sketched]nodePairs
	rests            map[rest]*rest
	unfoldings, work int // the calls of [drop.unfold], and the rests that they have met
}

func newDetours(ks kinds) detours {
	u := slices.IndexFunc(ks, kind.isWriteBack)
	d := detours{read: u, write: u, edges: map[sketched]nodePairs{}, rests: map[rest]*rest{}}
	if u >= 0 && !ks[u].Reads() {
		d.read = u - 1 // as [kinds.split] lists them
	}
	return d
}

type sketch struct {
	shape    shape
	from, to int // the kinds of the first two nodes
	threads  sharing
}

type shape uint8

const (
	detour   shape = iota + 1 // of G: w, r and u
	shortcut                  // of G′: w and r
	moEdge                    // two writes in mo, of whatever threads
)

// The nodes of a sketch.
const (
	fromNode = iota
	toNode
	writeNode // u, or its write half
	readNode  // its read half, if it is a pair
)

// sharing gives a thread to each of w, u and r. Coherence puts those that share one in that order.
type sharing struct{ w, u, r int }

// sharings lists the cases for a source w of the given kind.
func sharings(w kind) []sharing {
	if w.initial {
		return []sharing{{initThread, 1, 1}, {initThread, 1, 2}}
	}
	return []sharing{{0, 0, 0}, {0, 0, 2}, {0, 1, 0}, {0, 1, 1}, {0, 1, 2}}
}

// nodeKinds lists the kind of each node of s.
func (d *drop) nodeKinds(s sketch) []int {
	switch {
	case s.shape != detour:
		return []int{s.from, s.to}
	case d.read == d.write:
		return []int{s.from, s.to, d.write}
	}
	return []int{s.from, s.to, d.write, d.read}
}

// pattern returns the edges of s, and where its nodes stand in po.
func (d *drop) pattern(s sketch) (p pattern, places []place) {
	direct := edges{{fromNode, toNode}}
	if s.shape == moEdge {
		return pattern{mo: direct}, nil
	}
	places = []place{fromNode: {s.threads.w, 0}, toNode: {s.threads.r, 3}}
	if s.shape == shortcut {
		return pattern{rf: direct}, places
	}
	places = append(places, place{s.threads.u, 2})
	reader := writeNode
	if d.read != d.write {
		reader, places = readNode, append(places, place{s.threads.u, 1})
		p.rmw = edges{{readNode, writeNode}}
	}
	p.rf, p.mo = edges{{fromNode, reader}, {writeNode, toNode}}, edges{{fromNode, writeNode}}
	if d.kinds[s.to].Writes() {
		p.mo = append(p.mo, [2]int{writeNode, toNode}, [2]int{fromNode, toNode})
	}
	return p, places
}

// nodePairs are a relation on the nodes of a sketch.
type nodePairs uint16

func nodePair(i, j int) nodePairs { return 1 << (4*i + j) }

type sketched struct {
	sketch
	term *Term
}

// joins reports whether t must lead from node i of s to node j. Of a shortcut, it reports whether t may.
func (d *drop) joins(s sketch, t *Term, i, j int) bool {
	pairs, known := d.edges[sketched{s, t}]
	if !known {
		bound := must
		if s.shape == shortcut {
			bound = may
		}
		for a, b := range d.draw(s).of(t, bound).Pairs() {
			pairs |= nodePair(a, b)
		}
		d.edges[sketched{s, t}] = pairs
	}
	return pairs&nodePair(i, j) != 0
}

// draw returns the bounds of s, which are valid until another is drawn.
func (d *drop) draw(s sketch) *bounds {
	pr := &d.prover
	if s != d.drawn {
		d.drawn = s
		pr.pattern, pr.places = d.pattern(s)
		pr.bounds.edge, pr.bounds.nodes = pr.edge, pr.bounds.nodes[:0]
		for _, k := range d.nodeKinds(s) {
			pr.bounds.nodes = append(pr.bounds.nodes, 1<<k)
		}
		pr.bounds.reset(len(d.all))
	}
	return &pr.bounds
}

// gainsOnlyShortcuts reports whether each edge that t gains is one that rf does.
func (d *drop) gainsOnlyShortcuts(t *Term) bool {
	switch {
	case d.change(t).gains.Empty():
		return true
	case t.Op == algebra.Union, t.Op == algebra.Inter:
		return d.gainsOnlyShortcuts(t.L) && d.gainsOnlyShortcuts(t.R)
	case t.Op == algebra.Diff:
		return d.gainsOnlyShortcuts(t.L) && inter(inter(&d.change(t.R).losses, d.may(t)), &d.kept).Empty()
	}
	return t.Op == algebra.Leaf
}
