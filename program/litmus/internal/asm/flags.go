package asm

// Condition flags. A test straight after the instruction that sets them speaks of that
// instruction's operands. Anywhere else those may have changed, so it reads a temporary.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

type flag int

const (
	equal flag = iota
	less
	greater
	carry
	negative
	overflow
)

// flagNames are the temporaries that hold the flags.
var flagNames = [...]string{
	equal: "_equal", less: "_less", greater: "_greater", carry: "_carry", negative: "_negative", overflow: "_overflow",
}

// order is the temporary that holds the first three flags, as -1, 0 or 1, in a thread
// that only ever sets them by comparing.
const order = "_flags"

// flags is what an instruction sets them to. Each depends on all of its operands.
type flags struct {
	of          [len(flagNames)]*program.Expr
	left, right *program.Expr // if the first three come from comparing these
}

// setFlags emits f, whose first three flags may still have to come from left and right.
func (t *thread) setFlags(f flags) {
	if f.left != nil {
		for i, op := range [...]program.Op{equal: program.OpEq, less: program.OpLt, greater: program.OpGt} {
			f.of[i] = program.Binary(op, f.left, f.right)
		}
	}
	t.items = append(t.items, item{flags: &f})
	t.compared = true
}

// compare sets the first three flags, which are all that x86 and Power test here.
func (t *thread) compare(a, b *program.Expr) { t.setFlags(flags{left: a, right: b}) }

// setArmFlags sets the flags as Arm does for a op b, of n bits.
func (t *thread) setArmFlags(op program.Op, n int, a, b *program.Expr) {
	zero := program.Const(0)
	result := signed(n).Wrap(program.Binary(op, a, b))
	var f flags
	f.of[negative] = program.Binary(program.OpLt, result, zero)
	switch op {
	case program.OpSub:
		f.left, f.right = signed(n).Wrap(a), signed(n).Wrap(b)
		f.of[carry] = t.relate(program.OpGe, unsigned(n), a, b)
		f.of[overflow] = program.Binary(program.OpNe, program.Binary(program.OpLt, f.left, f.right), f.of[negative])
	case program.OpAdd: // a + b < 0 just if a <= ^b, which cannot overflow
		f.of[equal] = program.Binary(program.OpEq, result, zero)
		f.of[less] = t.relate(program.OpLe, signed(n), a, t.inverted(value{expr: b}).expr)
		f.of[greater] = program.Not(program.Binary(program.OpOr, f.of[equal], f.of[less]))
		f.of[carry] = t.relate(program.OpLt, unsigned(n), result, a)
		f.of[overflow] = program.Binary(program.OpNe, f.of[less], f.of[negative])
	default:
		f.left, f.right = result, zero
		f.of[carry], f.of[overflow] = never(result), never(result)
	}
	t.setFlags(f)
}

// never is false, and has the dependencies of e.
func never(e *program.Expr) *program.Expr { return program.Binary(program.OpNe, e, e) }

// relations are the signed comparisons that condition codes stand for.
var relations = map[string]program.Op{
	"EQ": program.OpEq, "NE": program.OpNe,
	"LT": program.OpLt, "LE": program.OpLe, "GT": program.OpGt, "GE": program.OpGe,
}

// armConditions are Arm's other codes.
var armConditions = []string{"CS", "HS", "CC", "LO", "MI", "PL", "VS", "VC", "HI", "LS", "AL"}

func isArmCondition(code string) bool {
	_, isRelation := relations[code]
	return isRelation || slices.Contains(armConditions, code)
}

// holds is the condition that one of Arm's codes stands for.
func (t *thread) holds(code string) *program.Expr {
	switch code {
	case "CS", "HS":
		return t.flag(carry)
	case "CC", "LO":
		return opposite(t.flag(carry))
	case "MI":
		return t.flag(negative)
	case "PL":
		return opposite(t.flag(negative))
	case "VS":
		return t.flag(overflow)
	case "VC":
		return opposite(t.flag(overflow))
	case "HI":
		return program.Binary(program.OpAnd, t.flag(carry), t.related(program.OpNe))
	case "LS":
		return program.Not(t.holds("HI"))
	case "AL": // which still depends on the flags
		if !t.compared {
			return program.Const(1)
		}
		return opposite(never(t.related(program.OpEq)))
	}
	return t.related(relations[code])
}

// justSet returns the flags if the last instruction set them, and else nil.
func (t *thread) justSet() *flags {
	if !t.compared {
		t.refuse("no comparison comes before this instruction")
	}
	return t.items[len(t.items)-1].flags
}

func (t *thread) flag(f flag) *program.Expr {
	if last := t.justSet(); last != nil {
		return last.of[f]
	}
	return t.savedFlag(f)
}

func (t *thread) savedFlag(f flag) *program.Expr { return program.Use(t.Register(t.id, flagNames[f])) }

// flagTest is a test of the first three flags. Its expr is filled in once the whole thread is read.
type flagTest struct {
	op   program.Op
	expr *program.Expr
}

// related is the condition that the operands of the last comparison are related by op.
func (t *thread) related(op program.Op) *program.Expr {
	last := t.justSet()
	switch {
	case last == nil:
		t.tests = append(t.tests, flagTest{op, new(program.Expr)})
		return t.tests[len(t.tests)-1].expr
	case last.left != nil:
		return program.Binary(op, last.left, last.right)
	}
	return relation(op, func(f flag) *program.Expr { return last.of[f] })
}

// relation spells a comparison by one flag.
func relation(op program.Op, of func(flag) *program.Expr) *program.Expr {
	switch op {
	case program.OpEq:
		return of(equal)
	case program.OpLt:
		return of(less)
	case program.OpGt:
		return of(greater)
	}
	return opposite(relation(negations[op], of))
}

// finishTests fills in the tests that are not straight after their comparison.
func (t *thread) finishTests() {
	unordered := slices.ContainsFunc(t.items, func(it item) bool { return it.flags != nil && it.flags.left == nil })
	for _, test := range t.tests {
		if unordered {
			*test.expr = *relation(test.op, t.savedFlag)
		} else {
			*test.expr = *program.Binary(test.op, program.Use(t.Register(t.id, order)), program.Const(0))
		}
	}
}

// saveFlags appends to body the assignments of those flags that the thread tests later.
func (t *thread) saveFlags(body []program.Stmt, f *flags) []program.Stmt {
	if reg, tested := t.FindRegister(t.id, order); tested {
		body = append(body, syntax.Assign(reg, program.Binary(program.OpSub, f.of[greater], f.of[less])))
	}
	for i, name := range flagNames {
		if reg, tested := t.FindRegister(t.id, name); tested {
			body = append(body, syntax.Assign(reg, f.of[i]))
		}
	}
	return body
}

// negations give, for each comparison, the one that holds when it does not.
var negations = [...]program.Op{
	program.OpEq: program.OpNe, program.OpNe: program.OpEq,
	program.OpLt: program.OpGe, program.OpGe: program.OpLt,
	program.OpLe: program.OpGt, program.OpGt: program.OpLe,
}

// opposite is the condition that holds when cond does not.
func opposite(cond *program.Expr) *program.Expr {
	switch {
	case cond.Op == program.OpNot:
		return cond.L
	case syntax.Compares(cond.Op):
		return program.Binary(negations[cond.Op], cond.L, cond.R)
	}
	return program.Not(cond)
}
