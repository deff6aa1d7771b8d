package fast

import (
	"math/bits"
	"sync"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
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
	parts []part            // an empty one, and then each after its operands
	byID  []*part           // by the ID of the term
	live  []*part           // those that hb needs, in order, and hb last
	class []implied.Classes // of the last event to have had each number
	words int               // in a set of events
	block []uint64          // the memory of the live parts
}

// spareColumns are kept for reuse, since they are most of the memory that a small program needs.
var spareColumns = sync.Pool{New: func() any { return new(columns) }}

// part is the value of one subexpression of hb.
type part struct {
	op        algebra.Op
	primitive algebra.Primitive // of a Leaf
	classes   implied.Classes   // of an Identity, its members; of any other, the events that may have a predecessor
	varying   implied.Classes   // the events whose predecessors may differ each time that they are added
	l, r      *part
	needed    bool
	columns   []uint64 // the predecessors of each event in turn
	members   []uint64 // of an Identity; a bit is stale while its event is absent
}

const everyClass = ^implied.Classes(0)

// newColumns returns the columns for the parts of hb, as [implied.Plan] lists them.
func newColumns(g *partial, terms []*implied.Term) *columns {
	hb := terms[len(terms)-1]
	c := spareColumns.Get().(*columns)
	c.graph = g
	c.words = (len(g.events) + 63) / 64
	c.parts = zeros(c.parts, len(terms)+1)
	c.class = zeros(c.class, len(g.events))
	c.byID = zeros(c.byID, hb.ID+1)
	c.parts[0].op = algebra.Identity
	for i, t := range terms {
		c.byID[t.ID] = c.simplify(t, &c.parts[i+1])
	}
	c.live = c.live[:0]
	c.need(c.byID[hb.ID])

	size := len(g.events) * c.words
	c.block = zeros(c.block, len(c.live)*(size+c.words))
	block := c.block
	for _, p := range c.live {
		p.columns, p.members = carve(&block, size), carve(&block, c.words)
	}
	return c
}

// simplify returns a part for t: an earlier one, or else p, which it fills in. Much of
// hb is empty on any one program, and what is left has runs of sets, which become one.
func (c *columns) simplify(t *implied.Term, p *part) *part {
	l, r, empty := c.partOf(t.L), c.partOf(t.R), &c.parts[0]
	switch {
	case t.IsLabels():
		*p = part{op: algebra.Identity, classes: t.Classes}
	case t.Op == algebra.Leaf:
		*p = part{op: algebra.Leaf, primitive: t.Primitive, classes: everyClass}
	case t.Op == algebra.Union && l == empty:
		return r
	case (t.Op == algebra.Union || t.Op == algebra.Diff) && r == empty:
		return l
	case t.Op == algebra.Seq && r.op == algebra.Identity && l.op != algebra.Plus:
		// l; [S] is l, with no predecessors outside S. A closure is left whole, since it reads its own columns.
		*p = *l
		p.classes &= r.classes
	case t.Op == algebra.Plus:
		*p = part{op: algebra.Plus, classes: l.classes, l: l}
	case t.Op == algebra.Seq || t.Op == algebra.Product:
		*p = part{op: t.Op, classes: r.classes, l: l, r: r}
	default:
		*p = part{op: t.Op, classes: l.classes | r.classes, l: l, r: r}
	}
	return p
}

// fixed reports whether an event's number and class decide its predecessors in p.
func (p *part) fixed() bool {
	return p.op == algebra.Identity || p.op == algebra.Leaf && p.primitive == algebra.PO
}

// need makes p live, after its operands.
func (c *columns) need(p *part) {
	if p != nil && !p.needed {
		p.needed = true
		if !p.fixed() {
			p.varying = p.classes
		}
		c.need(p.l)
		c.need(p.r)
		c.live = append(c.live, p)
	}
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
func (c *columns) before(e int) []uint64 { return c.column(c.live[len(c.live)-1], e) }

func (c *columns) column(p *part, e int) []uint64 { return p.columns[e*c.words : (e+1)*c.words] }

// add works out the predecessors of the new event e, a word at a time.
func (c *columns) add(e int) {
	class := implied.ClassOf(c.graph.events[e].Label)
	again := c.class[e] == class // as it mostly is, and then much of what was worked out last time stands
	c.class[e] = class
	for _, p := range c.live {
		if again && p.varying&class == 0 {
			continue
		}
		for w := range c.words {
			at := e*c.words + w
			var word uint64
			switch {
			case p.op == algebra.Identity:
				if p.classes&class != 0 {
					word = single(e, w)
				}
				p.members[w] = p.members[w]&^single(e, w) | word
			case p.classes&class == 0:
			case p.op == algebra.Leaf:
				word = c.leaf(p.primitive, e, w)
			case p.op == algebra.Seq && p.l.op == algebra.Identity:
				word = p.l.members[w] & p.r.columns[at]
			case p.op == algebra.Seq:
				word = p.l.gather(c.column(p.r, e), w)
			case p.op == algebra.Union:
				word = p.l.columns[at] | p.r.columns[at]
			case p.op == algebra.Inter:
				word = p.l.columns[at] & p.r.columns[at]
			case p.op == algebra.Plus:
				word = p.l.columns[at] | p.gatherClosed(c.column(p.l, e), e, w)
			case p.op == algebra.Diff:
				word = p.l.columns[at] &^ p.r.columns[at]
			case p.op == algebra.Product:
				word = p.l.members[w]
			}
			p.columns[at] = word
		}
	}
}

// gather is word w of the predecessors of a set of events.
func (p *part) gather(events []uint64, w int) (word uint64) {
	for i, set := range events {
		for ; set != 0; set &= set - 1 {
			e := 64*i + bits.TrailingZeros64(set)
			word |= p.columns[e*len(events)+w]
		}
	}
	return word
}

// gatherClosed is gather for a transitive part, whose column for the event stale is out of
// date. It goes from the last event down, and passes over those before one that it has taken.
func (p *part) gatherClosed(events []uint64, stale, w int) (word uint64) {
	for i, set := range events {
		for set &^= single(stale, i); set != 0; {
			e := highest(i, set)
			word |= p.columns[e*len(events)+w]
			set &^= single(e, i) | p.columns[e*len(events)+i]
		}
	}
	return word
}

// highest is the greatest event in word w of a set.
func highest(w int, word uint64) int { return 64*w + bits.Len64(word) - 1 }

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
