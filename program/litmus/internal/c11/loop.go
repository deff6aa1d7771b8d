package c11

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// loop is a loop whose body is being read.
type loop struct {
	// status says whether the iteration is still running. It is NoReg in a loop
	// without break or continue.
	status program.Reg
}

// The values of a loop's status.
const (
	running = iota
	continued
	broken
)

// is returns the test that the status of l is v.
func (l *loop) is(v program.Value) *program.Expr {
	return program.Binary(program.OpEq, program.Use(l.status), program.Const(v))
}

// jump reads a break or a continue, which sets the status of the loop.
func (r *reader) jump() {
	if r.loop == nil {
		r.Fail("%q is outside any loop", r.Tok.Text)
	}
	status := program.Value(continued)
	if r.Is("break") {
		status = broken
	}
	r.Next()
	r.Expect(";")
	if r.loop.status == program.NoReg {
		r.loop.status = r.Temp(r.thread)
	}
	r.emit(syntax.Assign(r.loop.status, program.Const(status)))
	r.jumps++
}

// readLoop turns any loop into a while:
//
//	test; while cond { body; step; test }
//
// where test makes the accesses of the condition, and step is the third part of a for.
func (r *reader) readLoop() {
	cond := program.Const(1)
	var test, step, body []program.Stmt
	l := &loop{status: program.NoReg}
	keyword := r.Next().Text
	known := len(r.Program.Threads[r.thread].Registers)
	switch keyword {
	case "while":
		test = r.collect(func() { cond = r.bracketed() })
		body = r.loopBody(l)
	case "for":
		r.Expect("(")
		r.forPart(r.simple, ";")
		test = r.collect(func() { r.forPart(func() { cond = r.expr() }, ";") })
		step = r.collect(func() { r.forPart(r.simple, ")") })
		body = r.loopBody(l)
	case "do": // again := 1; while again { body; again := condition }
		again := r.Temp(r.thread)
		body = r.loopBody(l)
		r.Expect("while")
		step = r.collect(func() { r.move(again, r.bracketed()) })
		r.Expect(";")
		r.emit(syntax.Assign(again, program.Const(1)))
		cond = program.Use(again)
	}
	test, step, body = r.afresh(known, test, cond), r.afresh(known, step, nil), r.afresh(known, body, nil)
	for _, s := range clone(test) {
		r.emit(s)
	}
	step = append(step, test...)
	if l.status != program.NoReg {
		reset := syntax.Assign(l.status, program.Const(running))
		notBroken := program.Not(l.is(broken))
		r.emit(reset)
		body = append([]program.Stmt{reset}, body...)
		step = []program.Stmt{syntax.If(notBroken, step...)}
		cond = program.Binary(program.OpAnd, notBroken, cond)
	}
	r.emit(program.Stmt{Command: program.While, Expr: cond, Then: append(body, step...)})
}

// afresh returns a part of a loop, after statements that clear the temporaries which a && or || in it, or
// in the condition that follows it, may leave unassigned. No iteration then seems to use what the last one
// read. The first known registers are not the loop's own.
func (r *reader) afresh(known int, part []program.Stmt, condition *program.Expr) []program.Stmt {
	names := r.Program.Threads[r.thread].Registers
	var onRight, skipped []program.Reg
	var note func(e *program.Expr, right bool)
	note = func(e *program.Expr, right bool) {
		switch {
		case e == nil:
		case e.Op == program.OpReg && right && int(e.Reg) >= known && names[e.Reg] == "":
			onRight = append(onRight, e.Reg)
		default:
			note(e.L, right)
			note(e.R, right || e.Op == program.OpAnd || e.Op == program.OpOr)
		}
	}
	note(condition, false)
	for s := range program.Walk(part) {
		for _, e := range s.Exprs() {
			note(*e, false)
		}
	}
	for _, s := range part {
		for inner := range program.Walk(s.Then) {
			for _, target := range inner.Targets() {
				skipped = append(skipped, *target)
			}
		}
	}
	slices.Sort(onRight)
	var cleared []program.Stmt
	for _, temp := range slices.Compact(onRight) {
		if slices.Contains(skipped, temp) {
			cleared = append(cleared, syntax.Assign(temp, program.Const(0)))
		}
	}
	return slices.Concat(cleared, part)
}

// forPart reads one of the three parts of a for, which may be empty, and the
// symbol that ends it.
func (r *reader) forPart(read func(), end string) {
	if !r.Is(end) {
		read()
	}
	r.Expect(end)
}

// loopBody reads the body of l. Its jumps do not count in the block around l.
func (r *reader) loopBody(l *loop) []program.Stmt {
	outer, jumps := r.loop, r.jumps
	r.loop = l
	body := r.collect(r.statement)
	r.loop, r.jumps = outer, jumps
	return body
}

func clone(body []program.Stmt) []program.Stmt {
	p := program.Program{Threads: []program.Thread{{Body: body}}}
	return p.Clone().Threads[0].Body
}
