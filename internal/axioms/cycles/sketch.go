package cycles

import (
	"cmp"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// none stands for no node, event or choice.
const none = -1

// A sketch is constraints on events. Each method that adds one reports whether the
// constraints may still be met.
type sketch struct {
	nodes []node
	facts []fact
}

// A node is an event, or half of a split update, of which only some things are known.
type node struct {
	same    [3]int // for each aspect, a node that shares it; following these ends at one node of the class
	labels  set    // those that it may have
	source  int    // the node that it reads from, or none
	partner int    // the other half of its update, or none

	arriving, leaving strides // the kinds of the steps that lead to it and from it, once known
}

// An aspect is something that two nodes may share.
type aspect int

const (
	sameEvent aspect = iota
	sameThread
	sameLocation
)

// A fact relates two nodes: by a table, or else by po, mo or a dependency.
type fact struct {
	a, b      int
	table     *table
	primitive algebra.Primitive
}

func (s *sketch) fresh(labels set) int {
	n := len(s.nodes)
	s.nodes = append(s.nodes, node{same: [3]int{n, n, n}, labels: labels, source: none, partner: none})
	return n
}

// class returns the node that stands for all which share an aspect with n.
func (s *sketch) class(of aspect, n int) int {
	for s.nodes[n].same[of] != n {
		n = s.nodes[n].same[of]
	}
	return n
}

func (s *sketch) shares(of aspect, a, b int) bool { return s.class(of, a) == s.class(of, b) }

func (s *sketch) join(of aspect, a, b int) { s.nodes[s.class(of, b)].same[of] = s.class(of, a) }

// at returns what is known of the event n.
func (s *sketch) at(n int) *node { return &s.nodes[s.class(sameEvent, n)] }

// narrow leaves n only those of its labels that are in labels.
func (s *sketch) narrow(n int, labels set) bool {
	known := s.at(n)
	known.labels &= labels
	return known.labels != 0
}

// unify makes a and b one event.
func (s *sketch) unify(a, b int) bool {
	if s.shares(sameEvent, a, b) {
		return true
	}
	old := *s.at(b)
	for of := sameEvent; of <= sameLocation; of++ {
		s.join(of, a, b)
	}
	known := s.at(a)
	known.arriving, known.leaving = cmp.Or(known.arriving, old.arriving), cmp.Or(known.leaving, old.leaving)
	return s.narrow(a, old.labels) && s.assign(&known.source, old.source) && s.assign(&s.at(a).partner, old.partner)
}

// assign makes a node's source or partner n, unless n is none. A node has only one of each.
func (s *sketch) assign(field *int, n int) bool {
	if *field == none {
		*field = n
	}
	return n == none || s.unify(*field, n)
}

// connect adds an edge of a primitive relation.
func (s *sketch) connect(p algebra.Primitive, a, b int) bool {
	if p == algebra.RF {
		s.join(sameLocation, a, b)
		return s.assign(&s.at(b).source, a)
	}
	if p == algebra.MO || p == algebra.RMW || p == paired {
		s.join(sameLocation, a, b)
	}
	if p != algebra.MO {
		s.join(sameThread, a, b)
	}
	if p == algebra.RMW {
		return s.assign(&s.at(a).partner, b) && s.assign(&s.at(b).partner, a)
	}
	s.facts = append(s.facts, fact{a: a, b: b, primitive: p})
	return !s.shares(sameEvent, a, b)
}

// A mark is a point in the making of a sketch.
type mark struct{ nodes, facts int }

func (s *sketch) mark() mark { return mark{len(s.nodes), len(s.facts)} }

// repeat copies what was added between two marks, which must not involve an older
// node. It returns the distance from each node to its copy.
func (s *sketch) repeat(from, to mark) (offset int) {
	offset = len(s.nodes) - from.nodes
	for _, n := range s.nodes[from.nodes:to.nodes] {
		for _, other := range []*int{&n.same[0], &n.same[1], &n.same[2], &n.source, &n.partner} {
			if *other != none {
				*other += offset
			}
		}
		s.nodes = append(s.nodes, n)
	}
	for _, f := range s.facts[from.facts:to.facts] {
		f.a, f.b = f.a+offset, f.b+offset
		s.facts = append(s.facts, f)
	}
	return offset
}
