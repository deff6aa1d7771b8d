// Package bitvec decides whether some conditions together cover every value of a
// few 64-bit unknowns, and finds values that they miss. A condition is a
// [program.Expr] whose registers are the unknowns, and holds where it is not 0.
//
// An operation whose circuit is too large, such as the product of two unknowns, is
// taken for a further unknown. A cover may then seem to have a hole where it has
// none, but never the other way round.
package bitvec

import (
	"context"
	"math"

	"github.com/lockstep-mm/lockstep/program"
)

// The limits on the work for one operation, and on all the work that is remembered.
const (
	maxSteps   = 1 << 19
	maxChoices = 1 << 22
)

// Solver remembers the circuits that it has built, for the covers of one search.
type Solver struct {
	diagram
	ctx      context.Context
	circuits map[operation]word
	opaque   int // the operations that were taken for unknowns
}

type operation struct {
	op   program.Op
	a, b word
}

// New returns a solver that builds no more circuits once ctx is done.
func New(ctx context.Context) *Solver {
	return &Solver{diagram: newDiagram(), ctx: ctx, circuits: map[operation]word{}}
}

// refuel allows the work for one operation.
func (s *Solver) refuel() {
	s.fuel = maxSteps
	if len(s.choices) > maxChoices || s.ctx.Err() != nil {
		s.fuel = 0
	}
}

// circuit is a op b, or a new unknown if that is too large.
func (s *Solver) circuit(op program.Op, a, b word) word {
	w, known := s.circuits[operation{op, a, b}]
	if known {
		return w
	}
	s.refuel()
	w, ok := s.apply(op, a, b)
	if !ok || s.fuel < 0 {
		s.opaque++
		w = s.unknownWord(math.MaxInt32 - s.opaque)
		if op == program.OpEq || op == program.OpLt {
			w = word{w[0]}
		}
	}
	s.circuits[operation{op, a, b}] = w
	return w
}

// Cover is a set of valuations of the unknowns.
type Cover struct {
	solver *Solver
	hole   bit // its complement
}

// NewCover returns the empty set. The solver's earlier covers must not be used again.
func (s *Solver) NewCover() *Cover {
	if len(s.choices) > maxChoices/2 {
		*s = *New(s.ctx)
	}
	return &Cover{solver: s, hole: one}
}

// Add adds the valuations that meet all the conditions, and reports whether c grew.
func (c *Cover) Add(conditions []*program.Expr) (grew bool) {
	s := c.solver
	ts := terms{s, map[*program.Expr]term{}}
	var someFails word
	for _, e := range conditions {
		someFails = s.circuit(program.OpBitOr, someFails, s.word(s.isZero(ts.of(e))))
	}
	s.refuel()
	hole := s.and(c.hole, someFails[0])
	if s.fuel < 0 || hole == c.hole {
		return false
	}
	c.hole = hole
	return true
}

// Complete reports whether c is known to hold every valuation.
func (c *Cover) Complete() bool { return c.hole == zero }

// Hole returns values for the first n unknowns that c, which must not be complete,
// is not known to hold.
func (c *Cover) Hole(n int) []program.Value {
	values := make([]program.Value, n)
	for b := c.hole; b > one; {
		node := c.solver.nodes[b]
		b = node.low
		if b != zero {
			continue
		}
		b = node.high
		if i := node.level.unknown(); i < n {
			values[i] |= 1 << node.level.position()
		}
	}
	return values
}
