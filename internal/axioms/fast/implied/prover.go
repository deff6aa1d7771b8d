package implied

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
)

// prover shows that a goal holds wherever a pattern occurs. Where the bounds
// are too loose it goes by cases: first on the threads, then on the sorts.
type prover struct {
	pattern
	bounds  bounds
	terms   int // how many there are
	goal    func(*bounds) bool
	scratch bitrel.Rel
	places  []place // of each node, or nil before the cases on threads
}

// place is where a node stands in po. A thread is named by the first node that was put in it.
type place struct{ thread, position int }

const initThread = -1

// proveAll reports whether the goal can be proved of each pattern.
func (ts *terms) proveAll(patterns []pattern, goal func(*bounds) bool) bool {
	for _, p := range patterns {
		if !ts.prove(p, goal) {
			return false
		}
	}
	return true
}

func (ts *terms) prove(p pattern, goal func(*bounds) bool) bool {
	pr := &ts.prover
	pr.pattern, pr.goal = p, goal
	pr.terms = len(ts.all)
	pr.places = nil
	pr.bounds.nodes = pr.bounds.nodes[:0]
	for _, c := range p.nodes {
		if ts.exclusivePairs {
			c &^= updates
		} else if !ts.exclusives {
			c &^= readHalves | writeHalves
		}
		if c == 0 {
			return true // the pattern never occurs
		}
		pr.bounds.nodes = append(pr.bounds.nodes, c)
	}
	pr.bounds.edge, pr.bounds.given, pr.bounds.barred = pr.edge, pr.given, pr.barred
	return pr.holds() || pr.byThreads()
}

// holds reports whether the bounds show the goal, with no further cases.
func (pr *prover) holds() bool {
	pr.bounds.reset(pr.terms)
	return pr.goal(&pr.bounds)
}

// byThreads proves the goal by cases on the place of the first node that has none.
func (pr *prover) byThreads() bool {
	placed, k := pr.places, len(pr.places)
	if k == len(pr.nodes) {
		return !pr.possible() || pr.holds() || pr.bySorts(0)
	}
	inThread, asInitial := pr.bounds.nodes[k]&^initial, pr.bounds.nodes[k]&initial
	for i, other := range placed {
		if other.thread == initThread {
			continue
		}
		// Just after node i and, once for each thread, at its start.
		if !pr.holdsAt(placed, place{other.thread, other.position + 1}, inThread) {
			return false
		}
		if other.thread == i && !pr.holdsAt(placed, place{i, 0}, inThread) {
			return false
		}
	}
	// In a thread of its own, and as an initial write.
	return pr.holdsAt(placed, place{k, 0}, inThread) && pr.holdsAt(placed, place{initThread, 0}, asInitial)
}

// holdsAt proves the case in which the node after those placed has the given
// place and one of the given classes.
func (pr *prover) holdsAt(placed []place, at place, classes Classes) bool {
	pr.places = append(slices.Clone(placed), at)
	for i, other := range placed {
		if other.thread == at.thread && other.position >= at.position {
			pr.places[i].position++
		}
	}
	k := len(placed)
	before := pr.bounds.nodes[k]
	pr.bounds.nodes[k] = classes
	holds := classes == 0 || pr.byThreads()
	pr.bounds.nodes[k] = before
	return holds
}

// possible reports whether the places agree with the pattern.
func (pr *prover) possible() bool {
	for i, a := range pr.places {
		for j, b := range pr.places {
			together := a.thread == b.thread
			switch {
			case pr.po.has(i, j) && (!together || a.position > b.position),
				pr.rmw.has(i, j) && a.position+1 != b.position,
				pr.external && together && i != j:
				return false
			}
		}
	}
	return true
}

// bySorts proves the goal by cases on the sort of node k and, if need be, of those after it.
func (pr *prover) bySorts(k int) bool {
	if k == len(pr.nodes) {
		return false
	}
	classes := pr.bounds.nodes[k]
	defer func() { pr.bounds.nodes[k] = classes }()
	for _, sort := range sorts {
		if classes&sort == 0 {
			continue
		}
		pr.bounds.nodes[k] = classes & sort
		if !pr.holds() && !pr.bySorts(k+1) {
			return false
		}
	}
	return true
}

// edge reports whether primitive p must, or may, lead from node i to node j.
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

// given adds the paths of the pattern to the bound r on t, if t has them. Such a
// term is transitive, so r is closed again.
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

// barred removes from the bound r on t the edge between the halves of an update, if t
// needs an event between the two.
func (pr *prover) barred(t *Term, r *bitrel.Rel) {
	if pr.rmw == nil || stepsOfPO(t) < 2 {
		return
	}
	for _, halves := range pr.rmw {
		r.Row(halves[0])[0] &^= 1 << halves[1]
	}
}

// stepsOfPO is a number of steps along po that each edge of t spans, or -1 if none is known.
func stepsOfPO(t *Term) int {
	var steps func(t *Term, depth int) int
	steps = func(t *Term, depth int) int {
		switch {
		case t.IsLabels():
			return 0
		case t.Op == algebra.Leaf && t.Primitive == algebra.PO:
			return 1
		case depth == 0 || t.Op != algebra.Inter && t.Op != algebra.Seq:
			return -1
		}
		l, r := steps(t.L, depth-1), steps(t.R, depth-1)
		switch {
		case t.Op == algebra.Inter:
			return max(l, r)
		case l < 0 || r < 0:
			return -1
		}
		return l + r
	}
	return steps(t, 4) // terms share their parts, so a deeper look could take long
}
