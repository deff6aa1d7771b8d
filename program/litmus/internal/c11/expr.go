package c11

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// The precedences of the shifts, and of all that binds tighter than any binary operator.
const (
	shiftLevel = 8
	unaryLevel = 11
)

// precedence says how tightly each operator binds in C.
var precedence = [...]int{
	program.OpOr: 1, program.OpAnd: 2, program.OpBitOr: 3, program.OpXor: 4, program.OpBitAnd: 5,
	program.OpEq: 6, program.OpNe: 6, program.OpLt: 7, program.OpLe: 7, program.OpGt: 7, program.OpGe: 7,
	program.OpShl: shiftLevel, program.OpShr: shiftLevel,
	program.OpAdd: 9, program.OpSub: 9, program.OpMul: 10, program.OpDiv: 10, program.OpMod: 10,
	program.OpNot: unaryLevel, program.OpConst: unaryLevel, program.OpReg: unaryLevel,
}

func (r *reader) expr() *program.Expr { return r.value(r.assignment()) }

// operator returns the binary operator that comes next, if one does, and whether it
// is that of an assignment such as +=. It consumes nothing.
func (r *reader) operator() (op program.Op, assigns, ok bool) {
	switch r.Tok.Text {
	case "<<":
		return program.OpShl, r.Peek().Text == "=", true
	case ">>":
		return program.OpShr, r.Peek().Text == "=", true
	}
	if op, ok = syntax.Operator(r.Tok.Text); ok {
		return op, false, true
	}
	op, ok = syntax.Operator(strings.TrimSuffix(r.Tok.Text, "="))
	return op, ok, ok
}

// assignment reads an expression of the loosest kind: a = e, a += e, c ? a : b, or
// any that binds tighter.
func (r *reader) assignment() operand {
	accessesAtStart := r.accesses
	target := r.binary(0)
	if r.Is("?") {
		return r.conditional(target)
	}
	op, compound, _ := r.operator()
	if !compound && !r.Is("=") {
		return target
	}
	defer r.Leave(r.Enter())
	if !strings.HasSuffix(r.Next().Text, "=") {
		r.Expect("=")
	}
	var old, o operand
	if compound {
		old = r.load(target)
	} else if target.name != "" {
		target = r.assigned(target)
	}
	earlier := []**program.Expr{&old.value}
	if target.memory != nil {
		earlier = append(earlier, &target.memory.offset)
	}
	r.unsequenced(accessesAtStart, func() { o = r.load(r.assignment()) }, earlier...)
	if compound {
		o = r.arithmetic(op, old, o)
	}
	o = r.set(target, o)
	o.site = target.site
	return o
}

// conditional reads the rest of cond ? a : b.
func (r *reader) conditional(cond operand) operand {
	defer r.Leave(r.Enter())
	s := syntax.If(r.value(cond))
	temp := r.Temp(r.thread)
	branch := func(symbol string) (body []program.Stmt, t ctype) {
		r.Expect(symbol)
		body = r.collect(func() {
			o := r.load(r.assignment())
			t = o.typ
			r.move(temp, r.value(o))
		})
		return body, t
	}
	var yes, no ctype
	s.Then, yes = branch("?")
	s.Else, no = branch(":")
	r.emit(s)
	o := operand{value: program.Use(temp), typ: yes, site: cond.site}
	switch {
	case no.stars > 0:
		o.typ = no
	case yes.stars == 0 && yes != no:
		o.typ = ctype{Type: common(yes, no)}
		if o.typ.Unsigned {
			o.value = r.wrap(o.value, o.typ.Type, o.site)
		}
	}
	return o
}

// binary reads an expression whose operators bind tighter than floor.
func (r *reader) binary(floor int) operand {
	defer r.Leave(r.Enter())
	accessesAtStart := r.accesses
	site := r.site(r.Tok.Pos)
	o := r.unary()
	for {
		o.site = site
		op, assigns, ok := r.operator()
		if !ok || assigns || precedence[op] <= floor {
			return o
		}
		r.Next()
		if op == program.OpAnd || op == program.OpOr {
			o = operand{value: r.shortCircuit(op, r.value(o)), typ: boolType}
		} else {
			left, right := r.load(o), operand{}
			r.unsequenced(accessesAtStart, func() { right = r.load(r.binary(precedence[op])) }, left.expression())
			o = r.arithmetic(op, left, right)
		}
		r.Enter()
	}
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
	inner := func() operand { return r.binary(unaryLevel) }
	switch {
	case r.Tok.Kind != syntax.Symbol: // the usual case
	case r.Accept("-"):
		return r.signed(inner(), syntax.Negate)
	case r.Accept("+"):
		return r.load(inner())
	case r.Accept("~"):
		return r.signed(inner(), complement)
	case r.Accept("!"):
		return operand{value: program.Not(r.value(inner())), typ: boolType}
	case r.Accept("*"):
		return r.dereference(inner())
	case r.Accept("&"):
		return r.reference(inner())
	case r.Accept("++"):
		return r.increment(inner(), program.OpAdd)
	case r.Accept("--"):
		return r.increment(inner(), program.OpSub)
	case r.atCast():
		r.Expect("(")
		t := r.typeName(")")
		return r.cast(inner(), t)
	}
	return r.postfix()
}

func complement(e *program.Expr) *program.Expr {
	return program.Binary(program.OpXor, e, program.Const(-1))
}

// signed applies - or ~ to o.
func (r *reader) signed(o operand, apply func(*program.Expr) *program.Expr) operand {
	t := promoted(o.typ)
	return operand{value: r.wrap(apply(r.value(o)), t, o.site), typ: ctype{Type: t}}
}

// cast is (t)o. An address stays one in any type that can hold it.
func (r *reader) cast(o operand, t ctype) operand {
	if t.isVoid() {
		r.discard(o)
		return operand{}
	}
	if o.isUnknown() {
		return o
	}
	o = r.load(o)
	if o.value == nil && t.stars > 0 {
		o.typ, o.name = t, ""
		return o
	}
	return operand{value: r.converted(o, t), typ: t}
}

// postfix reads a primary expression, and any subscripts, calls of members, ++ or -- after it.
func (r *reader) postfix() operand {
	accessesAtStart := r.accesses
	site := r.site(r.Tok.Pos)
	o := r.primary()
	for {
		o.site = site
		switch {
		case r.Accept("["):
			o = r.subscript(o, accessesAtStart)
		case r.Is("->"), r.Is("."):
			o = r.member(o, accessesAtStart)
		case r.Accept("++"):
			o = r.postIncrement(o, program.OpAdd)
		case r.Accept("--"):
			o = r.postIncrement(o, program.OpSub)
		default:
			return o
		}
		r.Enter()
	}
}

// subscript reads the rest of o[i].
func (r *reader) subscript(o operand, accessesAtStart int) operand {
	if !o.isUnknown() {
		o = r.load(o)
		var index *program.Expr
		r.unsequenced(accessesAtStart, func() { index = r.expr() }, o.expression())
		r.Expect("]")
		o = r.moved(o, program.OpAdd, index)
	}
	return r.dereference(o)
}

// increment emits o := o op 1, and returns the new value.
func (r *reader) increment(o operand, op program.Op) operand { return r.step(o, op, r.load(o)) }

// step emits target := old op 1, and returns the new value.
func (r *reader) step(target operand, op program.Op, old operand) operand {
	return r.set(target, r.arithmetic(op, old, operand{value: program.Const(1), typ: intType, site: target.site}))
}

// postIncrement is increment, but returns the old value: for a++, the new one + -1.
// The new value of a bool does not tell the old, so that is saved.
func (r *reader) postIncrement(o operand, op program.Op) operand {
	old := r.load(o)
	if o.typ.isBool() {
		old.value = r.save(old.value, len(r.body))
		r.step(o, op, old)
		return old
	}
	undone := r.step(o, op, old)
	undone.value = r.wrap(program.Binary(op, undone.value, program.Const(-1)), undone.typ.scalar(), o.site)
	return undone
}

func (r *reader) primary() operand {
	switch {
	case r.Tok.Kind == syntax.Number:
		return r.literal()
	case r.Accept("("):
		o := r.assignment()
		r.Expect(")")
		return o
	}
	skipNamespaces(&r.Scanner)
	name := r.Word("an expression")
	if o, isFormal := r.argument(name.Text); isFormal {
		return o
	}
	if read, isPrimitive := primitiveNamed(name.Text); isPrimitive {
		return r.primitive(name, read)
	}
	if r.Is("(") {
		return r.call(name)
	}
	return r.named(name)
}
