package shrink

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// A rank measures how far a program is from simple. Every move but renaming
// lowers it, which is why shrinking ends.
type rank struct {
	counts    [numCounts]int
	constants []uint64 // the magnitude of each, in order
}

// What a rank counts, the weightiest first.
const (
	events = iota
	threads
	commands // by commandCost
	locations
	operators // and leaves
	strength  // by cost
	zeros     // writes of 0
	numCounts
)

var commandCost = [...]int{
	program.Skip: 1, program.Assign: 1, program.Load: 1, program.Store: 1, program.Barrier: 1,
	program.Exchange: 2, program.Unlock: 2, program.Fetch: 3, program.Lock: 3, program.CAS: 4,
	program.If: 1, program.While: 2, program.SRCU: 2,
}

// modeCost puts rlx below na, because an access without a mode is relaxed.
var modeCost = [...]int{
	program.Rlx: 0, program.NA: 1, program.Acq: 2, program.Rel: 2, program.AcqRel: 3, program.SC: 5,
	program.Eieio: 2, program.ISync: 2, program.DmbLd: 3, program.DmbSt: 2, program.LwSync: 4,
}

// cost is modeCost, except that a lock or an unlock is simplest in the mode that goes without saying.
func cost(c program.Command, m program.Mode) int {
	switch {
	case c == program.Lock && m == program.Acq, c == program.Unlock && m == program.Rel:
		return 0
	case c == program.Lock, c == program.Unlock:
		return 1 + modeCost[m]
	}
	return modeCost[m]
}

func rankOf(p *program.Program) (r rank) {
	r.counts[events] = p.Size()
	r.counts[threads] = len(p.Threads)
	r.counts[locations] = len(p.Locations)
	for _, l := range p.Locations {
		r.constants = append(r.constants, magnitude(l.Init))
	}
	for _, s := range p.Stmts() {
		r.counts[commands] += commandCost[s.Command] + oneIf(s.Command == program.Fetch && s.Op != program.OpAdd)
		r.counts[commands] += oneIf(s.Tag != program.NoTag) + oneIf(s.Exclusive)
		r.counts[commands] += oneIf(s.Unless || s.Formula != nil)
		r.counts[strength] += cost(s.Command, s.Mode)
		r.counts[zeros] += oneIf(writesZero(s))
		if s.Command == program.CAS {
			r.counts[commands] += oneIf(s.Weak) + oneIf(s.Old != program.NoReg)
			r.counts[strength] += modeCost[s.FailMode]
		}
		for _, e := range s.Exprs() {
			r.addExpr(*e)
		}
	}
	return r
}

// writesZero reports whether s writes the constant 0, which a reader of the
// program cannot tell from an initial value.
func writesZero(s *program.Stmt) bool {
	return s.Writes() && s.Expr != nil && s.Expr.Op == program.OpConst && s.Expr.Value == 0
}

// addExpr counts e. A constant is simpler than a register or an operator.
func (r *rank) addExpr(e *program.Expr) {
	if e == nil {
		return
	}
	if e.Op == program.OpConst {
		r.counts[operators]++
		r.constants = append(r.constants, magnitude(e.Value))
		return
	}
	r.counts[operators] += 2
	r.addExpr(e.L)
	r.addExpr(e.R)
}

func (r rank) less(s rank) bool {
	return cmp.Or(
		slices.Compare(r.counts[:], s.counts[:]),
		cmp.Compare(len(r.constants), len(s.constants)),
		slices.Compare(descending(r.constants), descending(s.constants)), // the greatest constant counts most
		slices.Compare(r.constants, s.constants),                         // and then small ones should come first
	) < 0
}

func descending(values []uint64) []uint64 {
	values = slices.Sorted(slices.Values(values))
	slices.Reverse(values)
	return values
}

// magnitude orders the values 0, 1, 2, … and then −1, −2, ….
func magnitude(v program.Value) uint64 {
	if v < 0 {
		return math.MaxInt64 + uint64(-v)
	}
	return uint64(v)
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
