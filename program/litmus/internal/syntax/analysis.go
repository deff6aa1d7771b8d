package syntax

// Bounds on the values of a whole program.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

const (
	patience = 24      // the rounds after which a bound that still grows is given up
	work     = 1 << 22 // the steps after which all are
)

// Ranges bound the values of a program, in any execution in which a read returns what some write writes.
type Ranges struct{ analysis *castAnalysis }

// Analyse finds the ranges of p.
func Analyse(p *program.Program) Ranges {
	a := &castAnalysis{needed: map[*program.Expr]bool{}, parts: map[*program.Expr]bounds{}, budget: work}
	a.analyse(p)
	return Ranges{a}
}

// Fits reports whether e, a part of an expression of the program, is always a value of t.
// t may have any number of bits.
func (r Ranges) Fits(e *program.Expr, t Type) bool { return r.within(r.analysis.parts[e], t) }

// Holds reports whether location x only ever holds values of t.
func (r Ranges) Holds(x program.Loc, t Type) bool { return r.within(r.analysis.memory[x], t) }

func (r Ranges) within(b bounds, t Type) bool {
	if t.Bits == 0 || t.Bits == Long.Bits {
		return true
	}
	whole := rangeOf(t.cast(), program.Value(t.Bits))
	return r.analysis.budget >= 0 && whole.join(b.settled(r.analysis.creep)) == whole
}

type castAnalysis struct {
	memory, written []bounds      // by location: what this round may read, and what it has written
	creep           program.Value // the most that small steps add up to; 0 if there is no loop
	needed, probes  map[*program.Expr]bool
	parts           map[*program.Expr]bounds // if not nil, takes those of each expression
	ordersAddresses bool                     // whether some comparison may ask which of two addresses is less
	budget          int                      // of work; once it is negative, every cast stays
}

// analyse goes through the threads of p until it has bounded all that they may write.
func (a *castAnalysis) analyse(p *program.Program) {
	writes, sums, loops := 0, 0, false
	for _, s := range p.Stmts() {
		loops = loops || s.Command == program.While
		if s.Writes() {
			writes++
		}
		sums += 1 + count(s.Expr, isSum) + count(s.Formula, isSum) + count(s.Index, isSum) + count(s.Expected, isSum)
	}
	if loops {
		a.creep = program.Value(sums) * smallStep * program.MaxInstrs
	}
	for _, l := range p.Locations {
		a.memory = append(a.memory, exactly(l.Init))
	}
	// Without loops a value passes through each write at most once, so that many rounds are enough.
	for round := 0; (loops || round <= writes) && a.budget >= 0; round++ {
		before := a.memory
		a.written = slices.Clone(a.memory)
		for _, t := range p.Threads {
			a.block(t.Body, make([]bounds, len(t.Registers)))
		}
		a.memory = a.written
		if !grow(a.memory, before, round >= patience) {
			return
		}
	}
}

func isSum(e *program.Expr) bool { return e.Op == program.OpAdd || e.Op == program.OpSub }

// grow joins old into all, and reports whether any is then wider than old. If
// giveUp is set, those become unbounded.
func grow(all, old []bounds, giveUp bool) (grew bool) {
	for i := range all {
		all[i] = all[i].join(old[i])
		if all[i] != old[i] {
			grew = true
			if giveUp {
				all[i] = unbounded
			}
		}
	}
	return grew
}

// block follows body, and leaves in store the bounds of the registers after it.
func (a *castAnalysis) block(body []program.Stmt, store []bounds) {
	for i := 0; i < len(body) && a.budget >= 0; i++ {
		s := &body[i]
		a.budget--
		a.eval(s.Index, store)
		a.eval(s.Expected, store)
		value := a.eval(s.Expr, store)
		switch s.Command {
		case program.If:
			a.budget -= len(store)
			otherwise := slices.Clone(store)
			a.block(s.Then, store)
			a.block(s.Else, otherwise)
			grow(store, otherwise, false)
		case program.While:
			a.loop(s, store)
		default:
			a.step(s, value, store)
		}
	}
}

func (a *castAnalysis) loop(s *program.Stmt, store []bounds) {
	for round := 0; a.budget >= 0; round++ {
		a.budget -= 1 + len(store)
		before := slices.Clone(store)
		a.block(s.Then, store)
		if !grow(store, before, round >= patience) {
			break
		}
	}
	a.eval(s.Expr, store)
}

// step follows a statement that does not branch, whose Expr has the given bounds.
func (a *castAnalysis) step(s *program.Stmt, value bounds, store []bounds) {
	var read []bounds // the cells that it may access
	if s.Accesses() {
		read = a.memory[s.Loc:][:max(s.Len, 1)]
	}
	var old bounds
	for i, cell := range read {
		a.budget--
		if i == 0 {
			old = cell
		}
		old = old.join(cell)
	}
	result := old
	switch s.Command {
	case program.Assign:
		result = value
	case program.CAS, program.Store:
		result = boolean
	}
	switch {
	case s.Command == program.Lock:
		value = exactly(1)
	case s.Formula != nil:
		value = a.eval(s.Formula, []bounds{old, value})
	case s.Command == program.Fetch || s.Unless:
		value = a.binary(s.Op, old, value)
	}
	for i := 0; s.Writes() && i < len(read); i++ {
		x := s.Loc + program.Loc(i)
		a.written[x] = a.written[x].join(value)
	}
	for _, r := range slices.Backward(s.Targets()) {
		if r == &s.Old {
			store[*r] = old
		} else {
			store[*r] = result
		}
	}
}

// eval bounds e, and notes the casts in it that may change a value. nil is 0.
func (a *castAnalysis) eval(e *program.Expr, store []bounds) bounds {
	a.budget--
	value := a.bound(e, store)
	if a.parts != nil {
		all := value
		if before, seen := a.parts[e]; seen {
			all = all.join(before)
		}
		a.parts[e] = all
	}
	return value
}

func (a *castAnalysis) bound(e *program.Expr, store []bounds) bounds {
	switch {
	case e == nil:
		return exactly(0)
	case e.Op == program.OpConst:
		return exactly(e.Value)
	case e.Op == program.OpReg:
		return store[e.Reg]
	}
	left, right := a.eval(e.L, store), a.eval(e.R, store)
	if program.OpLt <= e.Op && e.Op <= program.OpGe && min(left.hi, right.hi) >= program.Address(0) {
		a.ordersAddresses = true
	}
	switch {
	case e.Op == program.OpNot:
		return boolean
	case isCast(e):
		whole := rangeOf(e.Op, e.R.Value)
		if whole.join(left.settled(a.creep)) == whole {
			return left
		}
		a.needed[e] = true
		if a.probes[e] {
			return left
		}
		return whole
	case (e.Op == program.OpXor || e.Op == program.OpSub) && equal(e.L, e.R):
		return exactly(0)
	}
	return a.binary(e.Op, left, right)
}

func equal(e, f *program.Expr) bool {
	if e == nil || f == nil {
		return e == f
	}
	return e.Op == f.Op && e.Value == f.Value && e.Reg == f.Reg && equal(e.L, f.L) && equal(e.R, f.R)
}

func (a *castAnalysis) binary(op program.Op, left, right bounds) bounds {
	isStep := func(b bounds) bool { return a.creep > 0 && b.isConstant() && b.below(smallStep+1) }
	switch {
	case op == program.OpAdd && isStep(right):
		return left.stepped(right.lo)
	case op == program.OpAdd && isStep(left):
		return right.stepped(left.lo)
	case op == program.OpSub && isStep(right):
		return left.stepped(-right.lo)
	}
	return apply(op, left.settled(a.creep), right.settled(a.creep))
}
