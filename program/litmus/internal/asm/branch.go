package asm

import (
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// item is a statement of straight-line code, a comparison, or a branch.
type item struct {
	program.Stmt
	left, right *program.Expr // of a comparison, which sets the flags
	to          *label        // of a branch, which is taken if Expr holds
}

// label is a place that branches go to. They may only go forwards.
type label struct {
	name     syntax.Token // where it was first named
	at       int          // the item that it stands before, or unplaced
	incoming known        // what holds on all the branches to it
}

// unplaced is where a label is when only branches have named it.
const unplaced = -1

// label returns the named label, which it adds if need be.
func (t *thread) label(name syntax.Token) *label {
	l := t.labels[name.Text]
	if l == nil {
		if t.labels == nil {
			t.labels = map[string]*label{}
		}
		l = &label{name: name, at: unplaced, incoming: known{unreachable: true}}
		t.labels[name.Text] = l
	}
	return l
}

// placeLabel puts the named label before the next instruction.
func (t *thread) placeLabel(name syntax.Token) {
	l := t.label(name)
	if l.at != unplaced {
		t.refuse("label %q is defined twice in thread %d", name.Text, t.id)
	}
	l.at = len(t.items)
	t.known = t.known.join(l.incoming)
	// With an item for the label, branchOnFlags cannot take a comparison just above
	// it for the only one that reaches a branch just below.
	t.emit(program.Stmt{Command: program.Skip})
}

func (t *thread) compare(a, b value) {
	t.items = append(t.items, item{left: t.data(a), right: t.data(b)})
	t.compared = true
}

// flags is the temporary that holds the sign of the last comparison.
const flags = "_flags"

// branchOnFlags reads the label of a branch that is taken if the operands of
// the last comparison are related by op. Straight after the comparison it tests
// those operands; anywhere else they may have changed, so it tests flags.
func (t *thread) branchOnFlags(op program.Op) {
	if !t.compared {
		t.refuse("no comparison comes before this branch")
	}
	last := t.items[len(t.items)-1]
	if last.left != nil {
		t.branch(program.Binary(op, last.left, last.right))
		return
	}
	t.branch(program.Binary(op, program.Use(t.Register(t.id, flags)), program.Const(0)))
}

// jump reads the label of a branch that is always taken.
func (t *thread) jump() {
	t.branch(program.Const(1))
	t.unreachable = true
}

// branch reads the label of a branch that is taken if cond holds.
func (t *thread) branch(cond *program.Expr) {
	l := t.label(t.Word("a label"))
	if l.at != unplaced {
		t.refuse("a backward branch, to %q, is not supported", l.name.Text)
	}
	l.incoming = l.incoming.join(t.known)
	t.items = append(t.items, item{Stmt: program.Stmt{Expr: cond}, to: l})
}

// relations are the signed comparisons that the suffix of a branch stands for.
var relations = map[string]program.Op{
	"EQ": program.OpEq, "NE": program.OpNe,
	"LT": program.OpLt, "LE": program.OpLe, "GT": program.OpGt, "GE": program.OpGe,
}

// negations give, for each comparison, the one that holds when it does not.
var negations = [...]program.Op{
	program.OpEq: program.OpNe, program.OpNe: program.OpEq,
	program.OpLt: program.OpGe, program.OpGe: program.OpLt,
	program.OpLe: program.OpGt, program.OpGt: program.OpLe,
}

// opposite is the condition under which a branch is not taken.
func opposite(cond *program.Expr) *program.Expr {
	if !syntax.Compares(cond.Op) {
		return program.Not(cond)
	}
	return program.Binary(negations[cond.Op], cond.L, cond.R)
}

// finish turns the branches into conditionals.
func (t *thread) finish() {
	reg, flagsUsed := t.FindRegister(t.id, flags)
	for i := range t.items {
		it := &t.items[i]
		switch {
		case it.to != nil && it.to.at == unplaced:
			t.FailAt(it.to.name.Pos, "thread %d has no label %q", t.id, it.to.name.Text)
		case it.left != nil && flagsUsed:
			above := program.Binary(program.OpGt, it.left, it.right)
			below := program.Binary(program.OpLt, it.left, it.right)
			it.Stmt = syntax.Assign(reg, program.Binary(program.OpSub, above, below))
		}
	}
	if t.nests() {
		t.Program.Threads[t.id].Body = t.nested(0, len(t.items))
	} else {
		t.Program.Threads[t.id].Body = t.guarded()
	}
}

// nests reports whether the branches can become Ifs one inside another: none
// leaves the code that another one skips, and they do not go too deep.
func (t *thread) nests() bool {
	var ends []int // the labels of the branches that skip item i, innermost last
	for i, it := range t.items {
		for len(ends) > 0 && ends[len(ends)-1] <= i {
			ends = ends[:len(ends)-1]
		}
		if it.to == nil {
			continue
		}
		overlaps := len(ends) > 0 && it.to.at > ends[len(ends)-1]
		if overlaps || len(ends) > syntax.MaxNesting/2 {
			return false
		}
		ends = append(ends, it.to.at)
	}
	return true
}

// nested makes each branch an If around what it skips. An empty one stays, for
// its control dependency.
func (t *thread) nested(from, to int) []program.Stmt {
	body := make([]program.Stmt, 0, to-from)
	for i := from; i < to; i++ {
		it := &t.items[i]
		switch {
		case it.to != nil:
			body = append(body, syntax.If(opposite(it.Expr), t.nested(i+1, it.to.at)...))
			i = it.to.at
		case it.Command != program.Skip:
			body = append(body, it.Stmt)
		}
	}
	return body
}

// guarded translates branches that do not nest. A branch that is taken sets _next
// to the place of its label, and the code after each branch or label runs only if
// _next is not beyond it. With L at item 2, "CBZ X0,L; A; L: B" becomes
//
//	if X0 = 0 { _next := 2 }; if _next <= 0 { A }; if _next <= 2 { B }
func (t *thread) guarded() []program.Stmt {
	next := t.Register(t.id, "_next")
	var body []program.Stmt
	block := &body // where statements go
	openGuard := func(i int) {
		reached := program.Binary(program.OpLe, program.Use(next), program.Const(program.Value(i)))
		body = append(body, syntax.If(reached))
		block = &body[len(body)-1].Then
	}
	for i, it := range t.items {
		switch {
		case it.to != nil:
			goTo := syntax.Assign(next, program.Const(program.Value(it.to.at)))
			*block = append(*block, syntax.If(it.Expr, goTo))
			openGuard(i)
		case it.Command != program.Skip:
			*block = append(*block, it.Stmt)
		case it.left == nil: // a label
			openGuard(i)
		}
	}
	return body
}
