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
// expression it keeps each event's predecessors, which later events cannot
// change, so nothing has to be undone. Initial writes are left out: they come
// first in mo, and no path of po ∪ rf goes through them.
type columns struct {
	graph *partial
	parts []column // each after its operands, and hb last
	words int
	block []uint64
	byID  []*column
}

// spareColumns saves most of the memory that a small program would need.
var spareColumns = sync.Pool{New: func() any { return new(columns) }}

type column struct {
	*implied.Term
	bitrel.Rel          // the inverse of the term
	members    []uint64 // of a set; a bit is stale while its event is absent
	l, r       *column
}

func newColumns(g *partial, terms []*implied.Term) *columns {
	n := len(g.events)
	c := spareColumns.Get().(*columns)
	c.graph, c.words, c.parts = g, (n+63)/64, zeros(c.parts, len(terms)+1)
	c.block, c.byID = zeros(c.block, len(c.parts)*(n+1)*c.words), zeros(c.byID, terms[len(terms)-1].ID+1)
	block, byID := c.block, c.byID
	operand := func(t *implied.Term) *column {
		if t == nil || byID[t.ID] == nil {
			return &c.parts[0] // which stays empty
		}
		return byID[t.ID]
	}
	for i := range c.parts {
		p := &c.parts[i]
		p.Rel, p.members = bitrel.Rel{N: n, W: c.words, Bits: carve(&block, n*c.words)}, carve(&block, c.words)
		if i > 0 {
			p.Term = terms[i-1]
			p.l, p.r, byID[p.ID] = operand(p.L), operand(p.R), p
		}
	}
	return c
}

func zeros[T any](old []T, n int) []T { return append(old[:0], make([]T, n)...) }

// before is the set of the events that happen before e.
func (c *columns) before(e int) []uint64 { return c.parts[len(c.parts)-1].Row(e) }

// add works out the predecessors of the new event e, a word at a time.
func (c *columns) add(e int) {
	class, parts := implied.ClassOf(c.graph.events[e].Label), c.parts[1:]
	for i := range parts {
		p := &parts[i]
		for w, at := 0, e*c.words; w < c.words; w, at = w+1, at+1 {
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
				p.Bits[at] = 0
				word = p.l.Bits[at] | p.gather(p.l.Row(e), w)
			}
			p.Bits[at] = word
		}
	}
}

// gather is word w of the predecessors of a set of events.
func (p *column) gather(events []uint64, w int) (word uint64) {
	for i, set := range events {
		for ; set != 0; set &= set - 1 {
			word |= p.Bits[(i<<6+bits.TrailingZeros64(set))*p.W+w]
		}
	}
	return word
}

func (c *columns) leaf(p algebra.Primitive, e, w int) uint64 {
	g := c.graph
	switch ev := &g.events[e]; {
	case p == algebra.PO:
		return below(e, w) &^ below(g.first[ev.Thread], w)
	case p == algebra.Internal:
		return below(e+1, w) &^ below(g.first[ev.Thread], w)
	case p == algebra.RF && ev.From >= len(g.mo):
		return single(ev.From, w)
	case p == algebra.SameLoc && ev.Kind != program.Fence:
		return g.accesses.Row(int(ev.Loc))[w]
	}
	return 0
}

// single is word w of {e}.
func single(e, w int) uint64 { return 1 << uint(e-w<<6) }

// below is word w of {0, …, e-1}.
func below(e, w int) uint64 { return 1<<max(e-w<<6, 0) - 1 }
