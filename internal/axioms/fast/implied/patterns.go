package implied

import "slices"

// edges are pairs of indexes into the nodes of a pattern.
type edges [][2]int

func (es edges) has(a, b int) bool { return slices.Contains(es, [2]int{a, b}) }

// A pattern is a few distinct events, with some of the edges between them. It
// occurs in any graph that has such events, whatever else that has.
type pattern struct {
	nodes           []Classes // the classes that each event may have
	po, rf, mo, rmw edges
	scattered       bool // the events need not be of one location
	external        bool // no two of them are of one thread

	// The edges of path are in every term that closure accepts. They stand for
	// paths through events that the pattern does not show.
	path    edges
	closure func(*Term) bool
}

// The events of patterns. A source may be an initial write, so it is only ever
// the first of a pattern.
const (
	source = writes
	write  = writes &^ initial
	read   = reads
	event  = anyEvent &^ initial
)

// The patterns that coherence forbids: the "bad patterns" of Vafeiadis, "Weak
// memory consistency".
var (
	futureRead  = pattern{nodes: []Classes{read, write}, po: edges{{0, 1}}, rf: edges{{1, 0}}}
	coherenceWW = pattern{nodes: []Classes{write, write}, po: edges{{0, 1}}, mo: edges{{1, 0}}}
	coherenceRW = pattern{
		nodes: []Classes{read, write, write},
		po:    edges{{0, 1}}, mo: edges{{1, 2}}, rf: edges{{2, 0}},
	}
	coherenceWR = pattern{
		nodes: []Classes{source, write, read},
		po:    edges{{1, 2}}, mo: edges{{0, 1}}, rf: edges{{0, 2}},
	}
	coherenceRR = pattern{
		nodes: []Classes{source, write, read, read},
		po:    edges{{2, 3}}, mo: edges{{0, 1}}, rf: edges{{1, 2}, {0, 3}},
	}
)

// The ways for an update not to read the write just before it in mo.
var (
	// It reads itself.
	selfRead = pattern{nodes: []Classes{updates}, rf: edges{{0, 0}}}
	// It reads a later write.
	lateSource = pattern{nodes: []Classes{updates, write}, mo: edges{{0, 1}}, rf: edges{{1, 0}}}
	// Another write comes between.
	splitUpdate = pattern{
		nodes: []Classes{source, write, updates},
		mo:    edges{{0, 1}, {1, 2}, {0, 2}}, rf: edges{{0, 2}},
	}
	// The same, for an exclusive pair.
	splitPair = pattern{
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
	p.path, p.closure = p.po, closure
	p.po = nil
	return p
}
