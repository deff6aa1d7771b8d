package proof

import "context"

// The limits on work. Its unit is one comparison of two small summaries. It is not time,
// so that what is proved does not depend on the machine.
const (
	maxWork     = 60_000_000 // of one attempt to prove one axiom
	maxAttempts = 4          // all the attempts of a claim together may do the work of so many
)

// The work of a step, by the time that it takes or else by the memory that it keeps.
const (
	buildWork  = 1000 // of adding a term to an automaton, less its operands
	linkWork   = 10
	settleWork = 50 // of a summary, less its runs
	perUnit    = 32 // operations on the bits or words of a matrix
)

// A budget is the work that is left.
type budget struct {
	ctx  context.Context
	left int
}

func (b *budget) spend(work int) {
	const betweenPolls = 1 << 18
	if (b.left-work)/betweenPolls != b.left/betweenPolls && b.ctx.Err() != nil {
		b.left = 0
	}
	b.left -= work
}

// exhausted reports whether the work was cut short. From then on, no result means anything.
func (b *budget) exhausted() bool { return b.left <= 0 }

// lend lets attempt do at most limit of the work that is left, and returns how much it did.
func (b *budget) lend(limit int, attempt func(*budget)) (work int) {
	part := &budget{b.ctx, min(limit, b.left)}
	work = part.left
	attempt(part)
	work -= part.left
	b.spend(work)
	return work
}
