package cat

import (
	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// The limits on a model, with its includes. A few lines of functions can
// expand without end, or to an expression that nothing could work through.
const (
	maxSteps      = 1_000_000
	maxDepth      = 5_000
	maxOperators  = 20_000
	maxUnfolded   = 100_000_000
	maxAxioms     = 1_000
	maxIncludes   = 1_000
	maxTags       = 1_000
	maxOrders     = 16
	maxRecursions = 4
)

// usage is how much the compiler has used of what is limited.
type usage struct {
	steps      int // of expansion
	depth      int // of the operators and calls that are being evaluated
	recursions int // the "let rec" that are being evaluated
	includes   int
}

// fail gives up. A fault inside the library is blamed on the line that led there.
func (c *compiler) fail(at syntax.Pos, format string, args ...any) {
	if at.File.InLibrary && c.site.File != nil {
		at = c.site
	}
	c.failure = at.Errorf(format, args...)
	c.failure.Cause += changedStock(at.File)
	for _, f := range c.including {
		if f.File != at.File {
			c.failure.Cause += changedStock(f.File)
		}
	}
	panic(c.failure)
}

// limit fails if n, a count of what, is more than most.
func (c *compiler) limit(at syntax.Pos, n, most int, what string) {
	if n > most {
		c.fail(at, "the model exceeds the limit of %d %s", most, what)
	}
}

func (c *compiler) spend(at syntax.Pos, steps int) {
	c.used.steps += steps
	c.limit(at, c.used.steps, maxSteps, "steps of expansion")
}

// enter counts a level of evaluation, until the function that it returns is called.
func (c *compiler) enter(at syntax.Pos) func() {
	outer := c.site
	if !at.File.InLibrary {
		c.site = at
	}
	c.used.depth++
	c.limit(at, c.used.depth, maxDepth, "nested operators and calls")
	c.spend(at, 1)
	return func() {
		c.site = outer
		c.used.depth--
	}
}

func (c *compiler) limitSize(at syntax.Pos, e *algebra.Expr) {
	c.limit(at, len(c.facts), maxOperators, "distinct operators")
	c.limit(at, c.facts[e].size, maxUnfolded, "operators in one unfolded expression")
}
