package transform

import (
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// TracePreserving leaves each thread the same sequences of labels. Its rules
// remove dependencies that are only in the syntax.
var TracePreserving = Transformation{
	Apply: anywhere(cancel, dropBranch, hoistCommon, propagate),
	Shape: plantFakeDependency,
}

// cancel rewrites e ^ e and e - e to 0, and e + k - e to k.
func cancel(_ *program.Thread, code block) []block {
	s := code[0]
	for _, e := range s.Exprs() {
		*e = cancelled(*e)
	}
	if reflect.DeepEqual(s, code[0]) {
		return nil
	}
	return replace(code, 1, s)
}

func cancelled(e *program.Expr) *program.Expr {
	switch {
	case e == nil || e.L == nil:
		return e
	case (e.Op == program.OpXor || e.Op == program.OpSub) && reflect.DeepEqual(e.L, e.R):
		return program.Const(0)
	case e.Op == program.OpSub && e.L.Op == program.OpAdd && reflect.DeepEqual(e.L.L, e.R):
		return e.L.R
	}
	return program.Binary(e.Op, cancelled(e.L), cancelled(e.R))
}

// dropBranch rewrites if e { c } else { c } to c.
func dropBranch(_ *program.Thread, code block) []block {
	s := code[0]
	if s.Command != program.If || !slices.EqualFunc(s.Then, s.Else, sameStmt) {
		return nil
	}
	return replace(code, 1, s.Then...)
}

// hoistCommon moves the statement that both branches begin with before the test.
func hoistCommon(_ *program.Thread, code block) []block {
	s := code[0]
	if len(s.Then) == 0 || len(s.Else) == 0 || !sameStmt(s.Then[0], s.Else[0]) || assigns(s.Then[0], uses(&s)...) {
		return nil
	}
	s.Then, s.Else = s.Then[1:], s.Else[1:]
	return replace(code, 1, code[0].Then[0], s)
}

// propagate rewrites if r = k { s; c } to if r = k { s[k/r]; c }.
func propagate(_ *program.Thread, code block) []block {
	s := code[0]
	if s.Command != program.If || len(s.Then) == 0 {
		return nil
	}
	test := s.Expr
	if test.Op != program.OpEq || test.L.Op != program.OpReg || test.R.Op != program.OpConst {
		return nil
	}
	first := s.Then[0]
	if first.Command == program.While || !slices.Contains(uses(&first), test.L.Reg) {
		return nil
	}
	s.Then = slices.Concat(block{substitute(first, replacing(test.L.Reg, test.R))}, s.Then[1:])
	return replace(code, 1, s)
}

func sameStmt(a, b program.Stmt) bool { return reflect.DeepEqual(a, b) }

// plantFakeDependency makes the statement after a read seem to depend on it.
func plantFakeDependency(p *program.Program, r *rand.Rand) *program.Program {
	reads := slices.DeleteFunc(sites(p, ordinary), func(at site) bool {
		return !at.stmt().Reads() || at.stmt().Reg == program.NoReg || at.isLast()
	})
	if len(reads) == 0 {
		return nil
	}
	read := pick.OneOf(r, reads...)
	a := program.Use(read.stmt().Reg)
	k := program.Const(pick.OneOf(r, p.Constants()...))
	branch := program.Stmt{Command: program.If, Expr: program.Binary(program.OpEq, a, k)}

	at := read.next()
	s := *at.stmt()
	way := r.IntN(4)
	switch {
	case way == 0 && s.Command == program.Store: // x := a + e - a
		at.stmt().Expr = program.Binary(program.OpSub, program.Binary(program.OpAdd, a, s.Expr), a)
	case way == 1 && s.Command == program.Store: // if a = k { x := a } else { x := e }
		branch.Then, branch.Else = block{s}, block{s}
		branch.Then[0].Expr = a
		at.replace(branch)
	case way == 2: // if a = k { }; s
		at.replace(branch, s)
	default: // if a = k { s } else { s }
		branch.Then, branch.Else = block{s}, block{s}
		at.replace(branch)
	}
	return p.Clone() // so that the branches share no block
}
