package shrink

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// The moves that change modes, expressions and constants.

// weakenModes gives an event a cheaper mode, and a CAS a cheaper one to fail in.
// A hardware barrier stays one.
func (m *mover) weakenModes() {
	modes := append([]program.Mode{program.Rlx, program.NA, program.Acq, program.Rel, program.AcqRel}, m.barriers...)
	for i, s := range m.stmts {
		if s.Kind() == program.Silent {
			continue
		}
		for _, mode := range modes {
			leavesHardware := isBarrier(s.Mode) && !isBarrier(mode)
			if mode.Fits(s.Kind()) && cost(s.Command, mode) < cost(s.Command, s.Mode) && !leavesHardware {
				m.change(i, func(s *program.Stmt) { s.SetMode(mode) })
				if s.Command == program.CAS {
					m.change(i, func(s *program.Stmt) { s.Mode = mode })
				}
			}
			if s.Command == program.CAS && mode.Fits(program.Read) && modeCost[mode] < modeCost[s.FailMode] {
				m.change(i, func(s *program.Stmt) { s.FailMode = mode })
			}
		}
	}
}

// isBarrier reports whether m is the mode of a fence that only hardware has.
func isBarrier(m program.Mode) bool { return m > program.SC }

// simplifyExpressions replaces an operator by an operand, and anything but a
// constant by a constant.
func (m *mover) simplifyExpressions() {
	unused := m.unusedConstant()
	m.rewrite(func(e *program.Expr) []*program.Expr {
		if e.Op == program.OpConst {
			return nil
		}
		simpler := []*program.Expr{e.L, e.R, program.Const(1), program.Const(0), unused}
		if closed(e) {
			simpler = slices.Insert(simpler, 0, program.Const(e.Eval(nil)))
		}
		return slices.DeleteFunc(simpler, func(e *program.Expr) bool { return e == nil })
	})
}

// unusedConstant returns a constant that the program does not have.
func (m *mover) unusedConstant() *program.Expr { return program.Const(slices.Max(m.p.Constants()) + 1) }

// closed reports whether e uses no register.
func closed(e *program.Expr) bool {
	return e == nil || e.Op != program.OpReg && closed(e.L) && closed(e.R)
}

// rewrite offers the program with any one subexpression replaced by one of its
// alternatives.
func (m *mover) rewrite(alternatives func(*program.Expr) []*program.Expr) {
	for i, s := range m.stmts {
		for place, root := range s.Exprs() {
			// plug returns the whole expression, with its argument in the place of e.
			var visit func(e *program.Expr, plug func(*program.Expr) *program.Expr)
			visit = func(e *program.Expr, plug func(*program.Expr) *program.Expr) {
				if e == nil {
					return
				}
				for _, other := range alternatives(e) {
					whole := plug(other)
					if root != &s.Index || inBounds(whole, s.Len) {
						m.change(i, func(s *program.Stmt) { *s.Exprs()[place] = whole })
					}
				}
				visit(e.L, func(l *program.Expr) *program.Expr { return plug(program.Binary(e.Op, l, e.R)) })
				visit(e.R, func(r *program.Expr) *program.Expr { return plug(program.Binary(e.Op, e.L, r)) })
			}
			visit(*root, func(e *program.Expr) *program.Expr { return e })
		}
	}
}

// inBounds is false of an index that is sure to fault.
func inBounds(index *program.Expr, n int) bool {
	return !closed(index) || 0 <= index.Eval(nil) && index.Eval(nil) < program.Value(n)
}

// simplerValues returns some values simpler than v, the simplest first.
func simplerValues(v program.Value) []program.Value {
	values := []program.Value{0, 1, 2, 3, 4, -v, v / 2}
	values = slices.DeleteFunc(values, func(w program.Value) bool { return magnitude(w) >= magnitude(v) })
	if v > 5 && v < 64 {
		values = append(values, v-1)
	}
	return values
}

// lowerConstants lowers a value wherever it occurs, and then each occurrence by
// itself. A written value stops at 1, so that it can be told from the initial one.
func (m *mover) lowerConstants() {
	for _, v := range m.p.Constants() {
		for _, w := range simplerValues(v) {
			if w != 0 {
				m.mapValues(everywhere, replacing(v, w))
			}
		}
	}
	for x, l := range m.p.Locations {
		for _, w := range simplerValues(l.Init) {
			m.try(func(q *program.Program, _ []*program.Stmt) { q.Locations[x].Init = w })
		}
	}
	for i, s := range m.stmts {
		if writesZero(s) {
			m.change(i, func(s *program.Stmt) { s.Expr = m.unusedConstant() })
		}
	}
	m.rewrite(func(e *program.Expr) (lowered []*program.Expr) {
		if e.Op != program.OpConst {
			return nil
		}
		for _, w := range simplerValues(e.Value) {
			lowered = append(lowered, program.Const(w))
		}
		return lowered
	})
}

// renumberValues swaps two values, so that they come in rising order: first
// everywhere, and then at each location by itself.
func (m *mover) renumberValues() {
	values := slices.DeleteFunc(m.p.Constants(), func(v program.Value) bool { return v == 0 })
	for x := everywhere; int(x) < len(m.p.Locations); x++ {
		for i, v := range values {
			for _, w := range values[:i] {
				m.mapValues(x, swapping(v, w))
			}
		}
	}
}

// everywhere stands for all locations.
const everywhere program.Loc = -1

// mapValues offers the program with f applied to the constants that go with x:
// its initial value, and those of its accesses and of conditions.
func (m *mover) mapValues(x program.Loc, f func(program.Value) program.Value) {
	m.try(func(q *program.Program, stmts []*program.Stmt) {
		for y := range q.Locations {
			if l := &q.Locations[y]; x == everywhere || program.Loc(y) == x {
				l.Init = f(l.Init)
			}
		}
		for _, s := range stmts {
			if x != everywhere && s.Accesses() && !s.Reaches(x) {
				continue
			}
			index := s.Index // its constants are offsets, not values
			mapLeaves(s, func(leaf *program.Expr) *program.Expr {
				if leaf.Op == program.OpConst {
					return program.Const(f(leaf.Value))
				}
				return leaf
			})
			s.Index = index
		}
	})
}

// replacing is the function that maps v to w, and leaves other values alone.
func replacing(v, w program.Value) func(program.Value) program.Value {
	return func(u program.Value) program.Value {
		if u == v {
			return w
		}
		return u
	}
}

// swapping is the function that swaps v and w.
func swapping(v, w program.Value) func(program.Value) program.Value {
	return func(u program.Value) program.Value {
		switch u {
		case v:
			return w
		case w:
			return v
		}
		return u
	}
}
