package fast

import (
	"math/bits"
	"sync"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/program"
)

// columns evaluates the model's own hb as the graph grows. For each part of the
// expression it keeps each event's predecessors: the event's column in the matrix
// of that part. Later events cannot change a column, so nothing has to be undone.
// Initial writes are left out: they come first in mo, and no path of po ∪ rf goes
// through them.
type columns struct {
	graph *partial
	parts []part   // an empty one, then each after its operands, and hb last
	words int      // in a set of events
	block []uint64 // the memory of all parts
	byID  []*part  // by the ID of the term
}

// spareColumns are kept for reuse, since they are most of the memory that a small program needs.
var spareColumns = sync.Pool{New: func() any { return new(columns) }}

// part is the value of one subexpression of hb.
type part struct {
	*implied.Term
	bitrel.Rel          // the inverse of the term, so that row e holds the predecessors of e
	members    []uint64 // of a set; a bit is stale while its event is absent
	l, r       *part
}

// newColumns returns the columns for the parts of hb, as [implied.Plan] lists them.
func newColumns(g *partial, terms []*implied.Term) *columns {
	n, hb := len(g.events), terms[len(terms)-1]
	c := spareColumns.Get().(*columns)
	c.graph = g
	c.words = (n + 63) / 64
	c.parts = zeros(c.parts, len(terms)+1)
	c.block = zeros(c.block, len(c.parts)*(n+1)*c.words)
	c.byID = zeros(c.byID, hb.ID+1)
	block := c.block
	for i := range c.parts {
		p := &c.parts[i]
		p.Rel = bitrel.Rel{N: n, W: c.words, Bits: carve(&block, n*c.words)}
		p.members = carve(&block, c.words)
		if i > 0 {
			p.Term = terms[i-1]
			p.l, p.r = c.partOf(p.L), c.partOf(p.R)
			c.byID[p.ID] = p
		}
	}
	return c
}

// partOf returns the part for t. It is the empty one if t is nil or has no edge.
func (c *columns) partOf(t *implied.Term) *part {
	if t == nil || c.byID[t.ID] == nil {
		return &c.parts[0]
	}
	return c.byID[t.ID]
}

// zeros returns n zero values, in the memory of old if they fit.
func zeros[T any](old []T, n int) []T { return append(old[:0], make([]T, n)...) }

// before is the set of the events that happen before e.
func (c *columns) before(e int) []uint64 { return c.parts[len(c.parts)-1].Row(e) }

// add works out the predecessors of the new event e, a word at a time.
func (c *columns) add(e int) {
	class := implied.ClassOf(c.graph.events[e].Label)
	parts := c.parts[1:]
	for i := range parts {
		p := &parts[i]
		for w := range c.words {
			at := e*c.words + w
			var word uint64
			switch p.Op {
			case algebra.Identity:
				if p.Classes&class != 0 {
					word = single(e, w)
				}
				p.members[w] = p.members[w]&^single(e, w) | word
			case algebra.Leaf:
				word = c.leaf(p.Primitive, e, w)
			case algebra.Union:
				word = p.l.Bits[at] | p.r.Bits[at]
			case algebra.Inter:
				word = p.l.Bits[at] & p.r.Bits[at]
			case algebra.Diff:
				word = p.l.Bits[at] &^ p.r.Bits[at]
			case algebra.Product:
				if p.R.Classes&class != 0 {
					word = p.l.members[w]
				}
			case algebra.Seq:
				if p.L.IsLabels() {
					word = p.l.members[w] & p.r.Bits[at]
				} else {
					word = p.l.gather(p.r.Row(e), w)
				}
			case algebra.Plus:
				p.Bits[at] = 0 // what an earlier event e left must not be gathered
				word = p.l.Bits[at] | p.gather(p.l.Row(e), w)
			}
			p.Bits[at] = word
		}
	}
}

// gather is word w of the predecessors of a set of events.
func (p *part) gather(events []uint64, w int) (word uint64) {
	for i, set := range events {
		for ; set != 0; set &= set - 1 {
			e := 64*i + bits.TrailingZeros64(set)
			word |= p.Bits[e*p.W+w]
		}
	}
	return word
}

// leaf is word w of the predecessors of e in a primitive relation.
func (c *columns) leaf(p algebra.Primitive, e, w int) uint64 {
	g := c.graph
	switch ev := &g.events[e]; {
	case p == algebra.PO:
		return below(e, w) &^ below(g.first[ev.Thread], w)
	case p == algebra.Internal:
		return below(e+1, w) &^ below(g.first[ev.Thread], w)
	case p == algebra.RF && ev.From >= len(g.mo): // not from an initial write
		return single(ev.From, w)
	case p == algebra.SameLoc && ev.Kind != program.Fence:
		return g.accesses.Row(int(ev.Loc))[w]
	}
	return 0
}

// single is word w of {e}. If e is in another word, the shift is out of range and gives 0.
func single(e, w int) uint64 { return 1 << uint(e-64*w) }

// below is word w of {0, …, e-1}.
func below(e, w int) uint64 { return 1<<max(e-64*w, 0) - 1 }
