package asm

// Branches become conditionals and loops. A loop's body stands once before its While
// and once in it, so that a bound on iterations is one on backward branches, as herd7's is.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// finish makes the thread's body of its items.
func (t *thread) finish() {
	for _, it := range t.items {
		if it.to != nil && it.to.at == unplaced {
			t.FailAt(it.to.name.Pos, "thread %d has no label %q", t.id, it.to.name.Text)
		}
	}
	t.finishTests()
	if t.nests() {
		t.Program.Threads[t.id].Body = t.nested(0, len(t.items))
	} else {
		t.Program.Threads[t.id].Body = t.guarded(0, len(t.items))
	}
}

func (it *item) beginsLoop() bool { return it.label != nil && it.label.back != nil }

// straight appends to body what an item that is no branch does. No two statements share their arms.
func (t *thread) straight(body []program.Stmt, it *item) []program.Stmt {
	switch {
	case it.flags != nil:
		return t.saveFlags(body, it.flags)
	case it.label != nil:
		return body
	}
	s := it.Stmt
	s.Then, s.Else = slices.Clone(s.Then), slices.Clone(s.Else)
	return append(body, s)
}

// while is a loop around a second copy of some code, which counts against the limit too.
func (t *thread) while(cond *program.Expr, body []program.Stmt) program.Stmt {
	for range program.Walk(body) {
		t.CountStatement()
	}
	return program.Stmt{Command: program.While, Expr: cond, Then: body}
}

// nests reports whether the branches can become statements one inside another: none
// enters or leaves the code that another one skips or repeats, and they do not go too deep.
func (t *thread) nests() bool {
	var ends []int // where the statements around item i end, innermost last
	for i, it := range t.items {
		for len(ends) > 0 && ends[len(ends)-1] <= i {
			ends = ends[:len(ends)-1]
		}
		var end int
		switch {
		case it.beginsLoop() && len(it.label.back) > 1:
			return false
		case it.beginsLoop():
			end = it.label.back[0]
		case it.to != nil && it.to.at > i:
			end = it.to.at
		default:
			continue
		}
		overlaps := len(ends) > 0 && end > ends[len(ends)-1]
		if overlaps || len(ends) > syntax.MaxNesting/2 {
			return false
		}
		ends = append(ends, end)
	}
	return true
}

// nested makes each forward branch an If around what it skips, and each backward one a
// While. An empty If stays, for its control dependency.
func (t *thread) nested(from, to int) []program.Stmt {
	body := make([]program.Stmt, 0, to-from)
	for i := from; i < to; i++ {
		switch it := &t.items[i]; {
		case it.beginsLoop():
			end := it.label.back[0]
			body = append(body, t.nested(i+1, end)...)
			body = append(body, t.while(t.items[end].Expr, t.nested(i+1, end)))
			i = end
		case it.to != nil:
			body = append(body, syntax.If(opposite(it.Expr), t.nested(i+1, it.to.at)...))
			i = it.to.at - 1
		default:
			body = t.straight(body, it)
		}
	}
	return body
}

// guarded translates branches that do not nest. A branch that is taken sets _next
// to the place of its label, and the code after each branch or label runs only if
// _next is not beyond it. With L at item 2, "CBZ X0,L; A; L: B" becomes
//
//	if X0 = 0 { _next := 2 }; if _next <= 0 { A }; if _next <= 2 { B }
//
// A backward branch sets _next to a number beyond all code, which its loop then looks for.
func (t *thread) guarded(from, to int) []program.Stmt {
	next := t.Register(t.id, "_next")
	nextIs := func(op program.Op, place int) *program.Expr {
		return program.Binary(op, program.Use(next), program.Const(program.Value(place)))
	}
	goTo := func(place int) program.Stmt { return syntax.Assign(next, program.Const(program.Value(place))) }
	var body []program.Stmt
	block := &body // where statements go
	openGuard := func(i int) {
		body = append(body, syntax.If(nextIs(program.OpLe, i)))
		block = &body[len(body)-1].Then
	}
	if from > 0 {
		openGuard(from - 1)
	}
	for i := from; i < to; i++ {
		switch it := &t.items[i]; {
		case it.beginsLoop():
			end := t.loopEnd(i)
			body = append(body, t.guarded(i+1, end+1)...)
			again := append([]program.Stmt{goTo(0)}, t.guarded(i+1, end+1)...)
			body = append(body, t.while(nextIs(program.OpEq, len(t.items)+i), again))
			i = end
		case it.to != nil && it.to.at < i:
			*block = append(*block, syntax.If(it.Expr, goTo(len(t.items)+it.to.at)))
		case it.to != nil:
			*block = append(*block, syntax.If(it.Expr, goTo(it.to.at)))
		case it.label == nil:
			*block = t.straight(*block, it)
			continue
		}
		if from == 0 || i+1 < to {
			openGuard(i)
		}
	}
	return body
}

// loopEnd is the last item of the loop that begins at a label. It takes in any loop that begins within it.
func (t *thread) loopEnd(start int) int {
	end := start
	for i := start; i <= end; i++ {
		if it := &t.items[i]; it.beginsLoop() {
			end = max(end, it.label.back[len(it.label.back)-1])
		}
	}
	return end
}
