package waiting

// The paths of one iteration, from the head of its loop. They are followed with
// symbols for values, so that a flag which a break sets is seen to end the loop.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// A path is one way through an iteration, so far.
type path struct {
	store   []*term // never changed
	facts   facts
	labels  labels // of the events that it may have
	effect  bool   // whether it is sure to have one that no failed iteration has
	inInner bool   // whether it is in an inner loop
}

func (p path) set(r program.Reg, t *term) path {
	if r != program.NoReg {
		p.store = slices.Clone(p.store)
		p.store[r] = t
	}
	return p
}

// maxSteps bounds the statements that are followed in one loop. A loop with more is not taken to wait.
const maxSteps = 1 << 12

// iteration gathers the paths from the head of one loop.
type iteration struct {
	Model
	terms
	retry   *program.Expr // of the statement at which a path is back at the head
	head    []*term       // the store there
	names   []string      // of the registers
	retries []path
	live    registers // those at the head that are found to matter
	steps   int
	lost    bool // whether some path was not followed to its end
}

// follow gathers the paths through l, from the store head. after are the registers that matter after l.
func (it *iteration) follow(l rotated, after registers) {
	leave := func(p path) {
		for r, matters := range after {
			if matters {
				it.use(p.store[r])
			}
		}
	}
	escape := func(path) { it.lost = true } // round again, but not by the head
	it.block(path{store: it.head}, l.first, func(p path) {
		it.branch(p, l.condition, func(p path) {
			it.block(p, l.body, func(p path) { it.branch(p, l.condition, escape, leave) })
		}, leave)
	})
	for n := -1; n != it.matter(); { // what a register that matters is computed from matters too
		n = it.matter()
		for _, p := range it.retries {
			for r, matters := range it.live {
				if matters {
					it.use(p.store[r])
				}
			}
		}
	}
}

// matter counts the registers that matter.
func (it *iteration) matter() (n int) {
	for _, matters := range it.live {
		if matters {
			n++
		}
	}
	return n
}

func (it *iteration) use(t *term) *term {
	for _, r := range t.inputs {
		it.live[r] = true
	}
	return t
}

// operand evaluates e, which matters. It may be nil.
func (it *iteration) operand(p path, e *program.Expr) *term {
	if e == nil {
		return nil
	}
	return it.use(it.value(p, e))
}

// value evaluates e. It does not look at an operand that cannot matter, unless to depend on one matters.
func (it *iteration) value(p path, e *program.Expr) *term {
	if it.Deps {
		return it.eval(e, p.store, nil)
	}
	return it.eval(e, p.store, func(left *term, truth bool) bool { return p.facts.imply(left, truth, maxDepth) })
}

func (it *iteration) branch(p path, e *program.Expr, then, otherwise func(path)) {
	condition := it.operand(p, e)
	arm := func(truth bool, next func(path)) {
		if q := p; !p.facts.imply(condition, !truth, maxDepth) {
			q.facts = p.facts.with(condition, truth, maxDepth)
			next(q)
		}
	}
	arm(true, then)
	arm(false, otherwise)
}

// block calls done on each way for p to get through body.
func (it *iteration) block(p path, body []program.Stmt, done func(path)) {
	it.steps++
	switch {
	case it.steps > maxSteps:
		it.lost = true
	case len(body) == 0:
		done(p)
	case body[0].Expr == it.retry:
		it.retries = append(it.retries, p)
	default:
		it.statement(p, &body[0], func(p path) { it.block(p, body[1:], done) })
	}
}

func (it *iteration) statement(p path, s *program.Stmt, next func(path)) {
	switch s.Command {
	case program.Skip:
		next(p)
	case program.Assign:
		value := it.value(p, s.Expr)
		asserts := s.Reg != program.NoReg && it.names[s.Reg] == program.FailedAssertion
		if asserts { // it counts even in a run that never leaves the loop
			it.live[s.Reg] = true
		}
		if asserts || p.inInner { // it may reach another register in an iteration that is not followed
			it.use(value)
		}
		next(p.set(s.Reg, value))
	case program.If:
		it.branch(p, s.Expr, func(p path) { it.block(p, s.Then, next) }, func(p path) { it.block(p, s.Else, next) })
	case program.While:
		it.branch(p, s.Expr, func(p path) { it.innerLoop(p, s, next) }, next)
	default:
		it.event(p, s, next)
	}
}

// innerLoop follows the last iteration of s, after any number of others.
func (it *iteration) innerLoop(p path, s *program.Stmt, next func(path)) {
	forget := func(r program.Reg) { p = p.set(r, symbol(p.store[r].inputs...)) }
	for inner := range program.Walk(s.Then) {
		it.steps++
		for _, r := range inner.Targets() {
			forget(*r)
		}
		if inner.Exclusive || inner.Kind() == program.Update {
			forget(it.live.reservation())
		}
		if inner.Kind() != program.Silent {
			p.labels = p.labels.with(it.labelsOf(inner)...)
		}
		if inner.Command == program.CAS {
			p.labels = p.labels.with(failureOf(inner))
		}
	}
	outer := p.inInner
	p.inInner = true
	it.block(p, s.Then, func(p path) {
		p.inInner = outer
		it.branch(p, s.Expr, func(path) {}, next)
	})
}

func (it *iteration) event(p path, s *program.Stmt, next func(path)) {
	it.operand(p, s.Index)
	operand, expected := it.operand(p, s.Expr), it.operand(p, s.Expected)
	reservation := it.live.reservation()
	switch {
	case s.Command == program.CAS:
		failure, read := p, symbol()
		read.failed = s
		failure.labels = p.labels.with(failureOf(s))
		found := symbol()
		if !s.Unless && expected.isConstant() { // assembly tells success by the value that it gets back
			found = expected
			if !s.Weak {
				failure.facts = p.facts.with(it.apply(program.OpEq, read, expected), false, maxDepth)
			}
		}
		next(failure.set(s.Old, read).set(s.Reg, it.constant(0)))
		p = p.set(s.Old, found).set(s.Reg, it.constant(1))
	case s.Command == program.Store && s.Exclusive:
		it.use(p.store[reservation])
		p = p.set(reservation, symbol())
		next(p.set(s.Reg, it.constant(1)))
		p = p.set(s.Reg, it.constant(0))
	case s.Exclusive:
		p = p.set(reservation, symbol()).set(s.Reg, symbol())
	case s.Reads() && s.Command != program.Lock:
		p = p.set(s.Reg, symbol())
	}
	if s.Kind() == program.Update {
		p = p.set(reservation, symbol(p.store[reservation].inputs...))
	}
	p.labels = p.labels.with(it.labelsOf(s)...)
	p.effect = p.effect || hasEffect(s, operand, expected)
	next(p)
}

// hasEffect reports whether s, if it succeeds, is sure to do more than read, fence or write back.
func hasEffect(s *program.Stmt, operand, expected *term) bool {
	switch s.Command {
	case program.Load, program.Barrier, program.Exchange:
		return false
	case program.Fetch:
		moves := s.Op == program.OpAdd || s.Op == program.OpSub || s.Op == program.OpXor
		return moves && s.Formula == nil && operand.isConstant() && !operand.isZero()
	case program.CAS:
		return !s.Unless && operand.isConstant() && expected.isConstant() && operand != expected
	}
	return true
}
