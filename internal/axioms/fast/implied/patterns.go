package implied

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
)

type edges [][2]int

func (es edges) has(a, b int) bool { return slices.Contains(es, [2]int{a, b}) }

// A pattern is a few distinct events, with some of the edges between them. It
// occurs in any graph that has such events, whatever else that has.
type pattern struct {
	nodes           []Classes
	po, rf, mo, rmw edges
	scattered       bool // the events need not be of one location
	external        bool // no two of them are of one thread

	path    edges // edges of every term that closure accepts
	closure func(*Term) bool
}

// The events of patterns. Only the first of a pattern is ever a source.
const (
	source = writes
	write  = writes &^ initial
	read   = reads
	event  = anyEvent &^ initial
)

// The patterns that coherence forbids, as in the lectures' "bad patterns".
var (
	futureRead  = pattern{nodes: []Classes{read, write}, po: edges{{0, 1}}, rf: edges{{1, 0}}}
	coherenceWW = pattern{nodes: []Classes{write, write}, po: edges{{0, 1}}, mo: edges{{1, 0}}}
	coherenceRW = pattern{nodes: []Classes{read, write, write}, po: edges{{0, 1}}, mo: edges{{1, 2}}, rf: edges{{2, 0}}}
	coherenceWR = pattern{nodes: []Classes{source, write, read}, po: edges{{1, 2}}, mo: edges{{0, 1}}, rf: edges{{0, 2}}}
	coherenceRR = pattern{nodes: []Classes{source, write, read, read}, po: edges{{2, 3}}, mo: edges{{0, 1}}, rf: edges{{1, 2}, {0, 3}}}

	selfRead    = pattern{nodes: []Classes{updates}, rf: edges{{0, 0}}}
	lateSource  = pattern{nodes: []Classes{updates, write}, mo: edges{{0, 1}}, rf: edges{{1, 0}}}
	splitUpdate = pattern{nodes: []Classes{source, write, updates}, mo: edges{{0, 1}, {1, 2}, {0, 2}}, rf: edges{{0, 2}}}
	splitPair   = pattern{
		nodes: []Classes{source, write, writeHalves, readHalves},
		po:    edges{{3, 2}}, rmw: edges{{3, 2}}, mo: edges{{0, 1}, {1, 2}, {0, 2}}, rf: edges{{0, 3}},
	}
)

// The single steps that paths of po ∪ rf are made of, from event 0 to event 1.
var (
	poStep  = pattern{nodes: []Classes{event, event}, po: edges{{0, 1}}, scattered: true}
	rfStep  = pattern{nodes: []Classes{write, read}, rf: edges{{0, 1}}}
	rwStep  = pattern{nodes: []Classes{read, write}, po: edges{{0, 1}}, scattered: true}
	rfeStep = pattern{nodes: []Classes{write, read}, rf: edges{{0, 1}}, external: true}
)

// through returns p with its po edge as a path instead.
func (p pattern) through(closure func(*Term) bool) pattern {
	p.po, p.path, p.closure = nil, p.po, closure
	return p
}

// prover shows that a goal holds wherever a pattern occurs. Where the bounds
// are too loose it goes by cases: first on the threads, then on the sorts.
type prover struct {
	pattern
	bounds  bounds
	terms   int
	goal    func(*bounds) bool
	scratch bitrel.Rel
	places  []place // of each node, or nil before the cases on threads
}

type place struct{ thread, position int }

const initThread = -1

func (ts *terms) prove(p pattern, goal func(*bounds) bool) bool {
	pr := &ts.prover
	pr.pattern, pr.terms, pr.goal, pr.places = p, len(ts.all), goal, nil
	pr.bounds.nodes = pr.bounds.nodes[:0]
	for _, c := range p.nodes {
		if ts.split {
			c &^= updates
		} else {
			c &^= readHalves | writeHalves
		}
		if c == 0 {
			return true
		}
		pr.bounds.nodes = append(pr.bounds.nodes, c)
	}
	pr.bounds.edge, pr.bounds.given = pr.edge, pr.given
	return pr.holds() || pr.byThreads()
}

func (pr *prover) holds() bool {
	pr.bounds.reset(pr.terms)
	return pr.goal(&pr.bounds)
}

// byThreads gives the next node each possible place. A thread is named by its first node.
func (pr *prover) byThreads() bool {
	k := len(pr.places)
	if k == len(pr.nodes) {
		return !pr.possible() || pr.holds() || pr.bySorts(0)
	}
	before, classes := pr.places, pr.bounds.nodes[k]
	try := func(at place, c Classes) bool {
		pr.places = append(slices.Clone(before), at)
		for i, other := range before {
			if other.thread == at.thread && other.position >= at.position {
				pr.places[i].position++
			}
		}
		pr.bounds.nodes[k] = c
		defer func() { pr.bounds.nodes[k] = classes }()
		return c == 0 || pr.byThreads()
	}
	for i, other := range before {
		if other.thread == initThread {
			continue
		}
		after := place{other.thread, other.position + 1}
		if !try(after, classes&^initial) || other.thread == i && !try(place{i, 0}, classes&^initial) {
			return false
		}
	}
	return try(place{k, 0}, classes&^initial) && try(place{initThread, 0}, classes&initial)
}

// possible reports whether the places agree with the pattern.
func (pr *prover) possible() bool {
	for i, a := range pr.places {
		for j, b := range pr.places {
			together := a.thread == b.thread
			if pr.po.has(i, j) && (!together || a.position > b.position) ||
				pr.rmw.has(i, j) && a.position+1 != b.position || pr.external && together && i != j {
				return false
			}
		}
	}
	return true
}

func (pr *prover) bySorts(k int) bool {
	if k == len(pr.nodes) {
		return false
	}
	classes := pr.bounds.nodes[k]
	defer func() { pr.bounds.nodes[k] = classes }()
	for _, sort := range sorts {
		if pr.bounds.nodes[k] = classes & sort; classes&sort != 0 && !pr.holds() && !pr.bySorts(k+1) {
			return false
		}
	}
	return true
}

func (pr *prover) edge(p algebra.Primitive, s side, i, j int) bool {
	var stated bool
	switch p {
	case algebra.PO:
		if pr.places != nil {
			a, b := pr.places[i], pr.places[j]
			return a.thread == b.thread && a.position < b.position || a.thread == initThread && i != j
		}
		stated = pr.po.has(i, j)
	case algebra.Internal:
		if pr.places != nil {
			return pr.places[i].thread == pr.places[j].thread
		}
		stated = i == j || pr.po.has(i, j) || pr.po.has(j, i)
	case algebra.SameLoc:
		stated = !pr.scattered
	case algebra.RF:
		stated = pr.rf.has(i, j)
	case algebra.MO:
		stated = pr.mo.has(i, j)
	case algebra.RMW:
		stated = pr.rmw.has(i, j)
	}
	return stated || s == may
}

// given adds the paths to a term that has them, which is transitive.
func (pr *prover) given(t *Term, r *bitrel.Rel) {
	if pr.path == nil || !pr.closure(t) {
		return
	}
	pr.scratch.Copy(r)
	for _, e := range pr.path {
		pr.scratch.Add(e[0], e[1])
	}
	r.Plus(&pr.scratch)
}
