// Package transform holds what compilers do to programs: mappings to hardware,
// and source-to-source transformations. It says where each applies, and knows
// no model; the catalogue says under which models each is sound.
package transform

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Transformation is a relation from source programs to target programs.
type Transformation struct {
	// Apply returns every program that one step makes of p. p is not changed.
	Apply func(p *program.Program) []*program.Program
	// Shape edits p so that Apply has a place to work, or returns nil. It is
	// a generator's hook, and is nil if nearly every program has such a place.
	Shape func(p *program.Program, r *rand.Rand) *program.Program
}

// Within is t, less the targets that fail ok.
func (t Transformation) Within(ok func(*program.Program) bool) Transformation {
	return Transformation{Shape: t.Shape, Apply: func(p *program.Program) []*program.Program {
		return slices.DeleteFunc(t.Apply(p), func(q *program.Program) bool { return !ok(q) })
	}}
}

// block is a sequence of statements.
type block = []program.Stmt

// A rule returns what may replace code, which runs from some statement to the
// end of its block. It may add temporaries to t, and must not change code.
type rule func(t *program.Thread, code block) []block

// anywhere applies one of the rules at one statement, however deeply nested.
func anywhere(rules ...rule) func(*program.Program) []*program.Program {
	return func(p *program.Program) []*program.Program {
		var targets []*program.Program
		for i, t := range p.Threads {
			for _, r := range rules {
				scratch := program.Thread{Registers: slices.Clone(t.Registers)}
				for _, body := range r.inside(&scratch, t.Body) {
					q := *p
					q.Threads = slices.Clone(p.Threads)
					q.Threads[i] = program.Thread{Registers: scratch.Registers, Body: body}
					targets = append(targets, q.Clone())
				}
			}
		}
		return targets
	}
}

func (r rule) inside(t *program.Thread, body block) []block {
	var bodies []block
	for i, s := range body {
		for _, rest := range r(t, body[i:]) {
			bodies = append(bodies, slices.Concat(body[:i], rest))
		}
		for _, then := range r.inside(t, s.Then) {
			bodies = append(bodies, slices.Clone(body))
			bodies[len(bodies)-1][i].Then = then
		}
		for _, otherwise := range r.inside(t, s.Else) {
			bodies = append(bodies, slices.Clone(body))
			bodies[len(bodies)-1][i].Else = otherwise
		}
	}
	return bodies
}

// replace is a rule's one answer: code with its first n statements replaced.
func replace(code block, n int, with ...program.Stmt) []block {
	return []block{slices.Concat(with, code[n:])}
}

func fence(m program.Mode) program.Stmt { return program.Stmt{Command: program.Barrier, Mode: m} }

// assign is r := e, or nothing if the value is thrown away.
func assign(r program.Reg, e *program.Expr) block {
	if r == program.NoReg {
		return nil
	}
	return block{{Command: program.Assign, Reg: r, Expr: e}}
}

// registers lists those that the expressions use.
func registers(exprs ...*program.Expr) []program.Reg {
	var regs []program.Reg
	for _, e := range exprs {
		e.Leaves(func(leaf *program.Expr) {
			if leaf.Op == program.OpReg {
				regs = append(regs, leaf.Reg)
			}
		})
	}
	return regs
}

// uses lists the registers that s itself reads.
func uses(s *program.Stmt) []program.Reg { return registers(s.Index, s.Expected, s.Expr) }

// assigns reports whether s, or a statement inside it, assigns one of regs.
func assigns(s program.Stmt, regs ...program.Reg) bool {
	for inner := range program.Walk(block{s}) {
		if slices.ContainsFunc(inner.Targets(), func(r *program.Reg) bool { return slices.Contains(regs, *r) }) {
			return true
		}
	}
	return false
}

// substitute returns s with f of each register that its own expressions use.
func substitute(s program.Stmt, f func(program.Reg) *program.Expr) program.Stmt {
	for _, e := range s.Exprs() {
		*e = (*e).Map(func(leaf *program.Expr) *program.Expr {
			if leaf.Op == program.OpReg {
				return f(leaf.Reg)
			}
			return leaf
		})
	}
	return s
}

// only is the substitution of e for r.
func only(r program.Reg, e *program.Expr) func(program.Reg) *program.Expr {
	return func(other program.Reg) *program.Expr {
		if other == r {
			return e
		}
		return program.Use(other)
	}
}
