package c11

import (
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// The precedences of C that have no operator in the language.
const (
	shiftLevel = 8
	unaryLevel = 11
)

// precedence says how tightly each operator binds in C.
var precedence = [...]int{
	program.OpOr: 1, program.OpAnd: 2, program.OpBitOr: 3, program.OpXor: 4, program.OpBitAnd: 5,
	program.OpEq: 6, program.OpNe: 6, program.OpLt: 7, program.OpLe: 7, program.OpGt: 7, program.OpGe: 7,
	program.OpAdd: 9, program.OpSub: 9, program.OpMul: 10, program.OpDiv: 10, program.OpMod: 10,
	program.OpNot: unaryLevel, program.OpConst: unaryLevel, program.OpReg: unaryLevel,
}

func (r *reader) expr() *program.Expr { return r.value(r.assignment()) }

// assignment reads an expression of the loosest kind: a = e, a += e, c ? a : b, or
// any that binds tighter.
func (r *reader) assignment() operand {
	pos := r.Tok.Pos
	accessesAtStart := r.accesses
	o := r.binary(0)
	if r.Is("?") {
		return operand{value: r.conditional(r.value(o))}
	}
	symbol, endsInEquals := strings.CutSuffix(r.Tok.Text, "=")
	op, isOperator := syntax.Operator(symbol)
	compound := endsInEquals && isOperator
	if !compound && !r.Is("=") {
		return o
	}
	defer r.Leave(r.Enter())
	r.Next()
	var old, index, e *program.Expr
	if compound {
		old = r.value(o)
	}
	if o.memory != nil {
		index = o.memory.Index
	}
	r.unsequenced(accessesAtStart, func() { e = r.expr() }, &old, &index)
	if o.memory != nil {
		o.memory.Index = index
	}
	if compound {
		e = program.Binary(op, old, e)
	}
	return operand{value: r.set(o, e, pos)}
}

// conditional reads the rest of cond ? a : b.
func (r *reader) conditional(cond *program.Expr) *program.Expr {
	defer r.Leave(r.Enter())
	temp := r.Temp(r.thread)
	branch := func(symbol string) []program.Stmt {
		r.Expect(symbol)
		return r.collect(func() { r.assign(temp, r.expr()) })
	}
	r.emit(program.Stmt{Command: program.If, Expr: cond, Then: branch("?"), Else: branch(":")})
	return program.Use(temp)
}

// binary reads an expression whose operators bind tighter than floor.
func (r *reader) binary(floor int) operand {
	defer r.Leave(r.Enter())
	accessesAtStart := r.accesses
	o := r.unary()
	for {
		op, ok := syntax.Operator(r.Tok.Text)
		switch {
		case r.Is(">>"):
			r.Fail(`">>" is not supported`)
		case r.Is("<<") && shiftLevel > floor:
			r.Next()
			o = operand{value: r.shift(r.value(o))}
		case !ok || precedence[op] <= floor:
			return o
		case op == program.OpAnd || op == program.OpOr:
			r.Next()
			o = operand{value: r.shortCircuit(op, r.value(o))}
		default:
			r.Next()
			left := r.value(o)
			var right *program.Expr
			r.unsequenced(accessesAtStart, func() { right = r.value(r.binary(precedence[op])) }, &left)
			o = operand{value: program.Binary(op, left, right)}
		}
		r.Enter()
	}
}

// shift reads the n of left << n, and returns the multiplication that does the same.
func (r *reader) shift(left *program.Expr) *program.Expr {
	n := r.value(r.binary(shiftLevel))
	if n.Op != program.OpConst || n.Value < 0 || n.Value > 63 {
		r.Fail("a shift must be by a constant from 0 to 63")
	}
	return program.Binary(program.OpMul, left, program.Const(1<<n.Value))
}

// shortCircuit reads the right side of && or ||, whose accesses and assignments
// happen only if left does not decide the result.
func (r *reader) shortCircuit(op program.Op, left *program.Expr) *program.Expr {
	var right *program.Expr
	effects := r.collect(func() { right = r.value(r.binary(precedence[op])) })
	if len(effects) == 0 {
		return program.Binary(op, left, right)
	}
	if changes(effects, left) {
		left = r.save(left, len(r.body))
	}
	guard := left
	if op == program.OpOr {
		guard = program.Not(left)
	}
	r.emit(syntax.If(guard, effects...))
	return program.Binary(op, left, right)
}

func (r *reader) unary() operand {
	pos := r.Tok.Pos
	inner := func() *program.Expr { return r.value(r.binary(unaryLevel)) }
	switch {
	case r.Accept("-"):
		return operand{value: syntax.Negate(inner())}
	case r.Accept("+"):
		return operand{value: inner()}
	case r.atCast():
		r.cast()
		return operand{value: inner()}
	case r.Accept("!"):
		return operand{value: program.Not(inner())}
	case r.Accept("~"):
		return operand{value: program.Binary(program.OpXor, inner(), program.Const(-1))}
	case r.Accept("*"):
		return operand{memory: new(r.resolve(r.pointerTerm()))}
	case r.Is("&"):
		r.Fail("pointer values are not supported: only an atomic operation can take an address")
	case r.Accept("++"):
		return operand{value: r.increment(r.binary(unaryLevel), program.OpAdd, pos)}
	case r.Accept("--"):
		return operand{value: r.increment(r.binary(unaryLevel), program.OpSub, pos)}
	}
	return r.postfix()
}

// postfix reads a primary expression, and any ++ or -- after it.
func (r *reader) postfix() operand {
	pos := r.Tok.Pos
	o := r.primary()
	var op program.Op
	switch {
	case r.Accept("++"):
		op = program.OpAdd
	case r.Accept("--"):
		op = program.OpSub
	default:
		return o
	}
	// The value is the old one, which is got by undoing the step: for a++, new + -1.
	updated := r.increment(o, op, pos)
	return operand{value: program.Binary(op, updated, program.Const(-1))}
}

// increment emits o := o op 1, and returns the new value.
func (r *reader) increment(o operand, op program.Op, pos int) *program.Expr {
	return r.set(o, program.Binary(op, r.value(o), program.Const(1)), pos)
}

func (r *reader) atCast() bool { return r.Is("(") && isType(r.Peek().Text) }

// cast consumes a cast, and returns the last word of its type: "char" for (const char*).
func (r *reader) cast() (word string) {
	r.Expect("(")
	for isType(r.Tok.Text) || r.Is("*") {
		if !r.Is("*") {
			word = r.Tok.Text
		}
		r.Next()
	}
	r.Expect(")")
	return word
}

func (r *reader) primary() operand {
	switch {
	case r.Tok.Kind == syntax.Number:
		return operand{value: program.Const(r.Integer())}
	case r.Accept("true"):
		return operand{value: program.Const(1)}
	case r.Accept("false"):
		return operand{value: program.Const(0)}
	case r.Accept("("):
		o := r.assignment()
		r.Expect(")")
		return o
	}
	name := r.Word("an expression")
	a, isLocation := r.Area(name.Text)
	reg, isRegister := r.FindRegister(r.thread, name.Text)
	switch {
	case r.Is("("):
		return operand{value: r.call(name)}
	case isLocation && r.Is("["):
		cell := r.subscript(pointer{area: a, pos: name.Pos})
		return operand{memory: new(r.resolve(cell))}
	case isRegister:
		return variable(reg)
	case isLocation:
		r.FailAt(name.Pos, "pointer values are not supported: write *%s for the value of location %[1]q", name.Text)
	case !r.Is("="):
		hint := source.Hint(name.Text, r.Program.Threads[r.thread].Registers)
		r.FailAt(name.Pos, "unknown variable %.40q%s", name.Text, hint)
	}
	return variable(r.Register(r.thread, name.Text)) // an assignment declares it
}
