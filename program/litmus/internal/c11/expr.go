package c11

import (
	"slices"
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

// precedence is how tightly op binds in C.
func precedence(op program.Op) int {
	return [...]int{
		program.OpOr: 1, program.OpAnd: 2, program.OpBitOr: 3, program.OpXor: 4, program.OpBitAnd: 5,
		program.OpEq: 6, program.OpNe: 6, program.OpLt: 7, program.OpLe: 7, program.OpGt: 7, program.OpGe: 7,
		program.OpAdd: 9, program.OpSub: 9, program.OpMul: 10, program.OpDiv: 10, program.OpMod: 10,
		program.OpNot: unaryLevel, program.OpConst: unaryLevel, program.OpReg: unaryLevel,
	}[op]
}

// operand is a value, or a place that has not been read yet: a register, or
// the location that a statement addresses.
type operand struct {
	value    *program.Expr
	variable bool
	memory   *program.Stmt
}

// result is the temporary that holds the value of the access at body[at].
type result struct {
	value *program.Expr
	at    int
}

// access emits s, which reads, and returns the value that it gives.
func (r *reader) access(s program.Stmt) *program.Expr {
	s.Reg = r.Temp(r.thread)
	r.result = result{program.Use(s.Reg), len(r.body)}
	r.emit(s)
	r.accesses++
	return r.result.value
}

// retarget sends the latest access straight to reg, if e is just its value.
func (r *reader) retarget(e *program.Expr, reg program.Reg) bool {
	t := &r.Program.Threads[r.thread]
	if e != r.result.value || int(e.Reg) != len(t.Registers)-1 {
		return false
	}
	// What follows a CAS tests its result, and then stores to the expected value.
	if after := r.body[r.result.at+1:]; len(after) > 0 && (reg == program.NoReg || len(after) > 1 ||
		after[0].Command != program.If || after[0].Then[0].Index != nil) {
		return false
	}
	r.body[r.result.at].Reg, e.Reg, r.result = reg, reg, result{}
	t.Registers = t.Registers[:len(t.Registers)-1]
	return true
}

func (r *reader) assign(reg program.Reg, e *program.Expr) {
	if !r.retarget(e, reg) {
		r.emit(syntax.Assign(reg, e))
	}
}

func (r *reader) store(s program.Stmt, mode program.Mode, e *program.Expr) {
	s.Command, s.Mode, s.Expr = program.Store, mode, e
	r.emit(s)
	r.accesses++
	r.result = result{}
}

// value reads an operand. A plain access to memory is non-atomic.
func (r *reader) value(o operand) *program.Expr {
	if o.memory == nil {
		return o.value
	}
	s := *o.memory
	s.Command, s.Mode = program.Load, program.NA
	return r.access(s)
}

// set writes to an operand, and returns the value of the assignment.
func (r *reader) set(o operand, e *program.Expr, pos int) *program.Expr {
	switch {
	case o.variable:
		r.assign(o.value.Reg, e)
		return program.Use(o.value.Reg)
	case o.memory == nil:
		r.FailAt(pos, "only a variable or a location can be assigned")
	}
	r.store(*o.memory, program.NA, e)
	return e
}

// keep returns a temporary that gets e before body[at].
func (r *reader) keep(e *program.Expr, at int) *program.Expr {
	r.Statement()
	temp := r.Temp(r.thread)
	r.body, r.result = slices.Insert(r.body, at, syntax.Assign(temp, e)), result{}
	return program.Use(temp)
}

// after runs read, which C leaves unsequenced with the expressions that have
// been read since there were so many accesses. Those come first.
func (r *reader) after(accesses int, read func(), earlier ...**program.Expr) {
	pos, at, before := r.Tok.Pos, len(r.body), r.accesses
	read()
	if accesses < before && before < r.accesses && !r.warned {
		r.warned = true
		r.Warn(pos, "C does not order the accesses of this expression; they run left to right")
	}
	for _, e := range earlier {
		if changes(r.body[at:], *e) {
			*e = r.keep(*e, at)
		}
	}
}

// changes reports whether body assigns a register that e uses.
func changes(body []program.Stmt, e *program.Expr) (found bool) {
	for s := range program.Walk(body) {
		for _, reg := range s.Targets() {
			e.Leaves(func(leaf *program.Expr) { found = found || leaf.Op == program.OpReg && leaf.Reg == *reg })
		}
	}
	return found
}

func (r *reader) expr() *program.Expr { return r.value(r.assignment()) }

func (r *reader) assignment() operand {
	pos, accesses := r.Tok.Pos, r.accesses
	o := r.binary(0)
	if r.Is("?") {
		return operand{value: r.choice(r.value(o))}
	}
	symbol, assigns := strings.CutSuffix(r.Tok.Text, "=")
	op, compound := syntax.Operator(symbol)
	if !assigns || !compound && symbol != "" {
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
	r.after(accesses, func() { e = r.expr() }, &old, &index)
	if o.memory != nil {
		o.memory.Index = index
	}
	if compound {
		e = program.Binary(op, old, e)
	}
	return operand{value: r.set(o, e, pos)}
}

// choice reads the rest of cond ? a : b.
func (r *reader) choice(cond *program.Expr) *program.Expr {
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
	accesses := r.accesses
	for o := r.unary(); ; r.Enter() {
		op, ok := syntax.Operator(r.Tok.Text)
		switch {
		case r.Is(">>"):
			r.Fail(`">>" is not supported`)
		case r.Is("<<") && shiftLevel > floor:
			r.Next()
			pos, left, by := r.Tok.Pos, r.value(o), r.value(r.binary(shiftLevel))
			if by.Op != program.OpConst || by.Value < 0 || by.Value > 63 {
				r.FailAt(pos, "a shift must be by a constant from 0 to 63")
			}
			o = operand{value: program.Binary(program.OpMul, left, program.Const(1<<by.Value))}
		case !ok || precedence(op) <= floor:
			return o
		case op == program.OpAnd || op == program.OpOr:
			r.Next()
			o = operand{value: r.shortCircuit(op, r.value(o))}
		default:
			r.Next()
			left, right := r.value(o), (*program.Expr)(nil)
			r.after(accesses, func() { right = r.value(r.binary(precedence(op))) }, &left)
			o = operand{value: program.Binary(op, left, right)}
		}
	}
}

// shortCircuit makes the accesses on the right of && or || only if C would.
func (r *reader) shortCircuit(op program.Op, left *program.Expr) *program.Expr {
	var right *program.Expr
	effects := r.collect(func() { right = r.value(r.binary(precedence(op))) })
	if len(effects) == 0 {
		return program.Binary(op, left, right)
	}
	if changes(effects, left) {
		left = r.keep(left, len(r.body))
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
	case r.Accept("+"), r.cast() != "":
		return operand{value: inner()}
	case r.Accept("!"):
		return operand{value: program.Not(inner())}
	case r.Accept("~"):
		return operand{value: program.Binary(program.OpXor, inner(), program.Const(-1))}
	case r.Accept("*"):
		return operand{memory: new(r.resolve(r.pointerTerm()))}
	case r.Is("&"):
		r.Fail("pointer values are not supported: only an atomic operation can take an address")
	case r.Is("++"), r.Is("--"):
		op, _ := syntax.Operator(r.Next().Text[1:])
		o := r.binary(unaryLevel)
		return operand{value: r.set(o, program.Binary(op, r.value(o), program.Const(1)), pos)}
	}
	o := r.primary()
	if !r.Is("++") && !r.Is("--") {
		return o
	}
	op, _ := syntax.Operator(r.Next().Text[1:])
	after := r.set(o, program.Binary(op, r.value(o), program.Const(1)), pos)
	return operand{value: program.Binary(op, after, program.Const(-1))}
}

// cast consumes a cast, if there is one, and returns the last word of its type.
func (r *reader) cast() (word string) {
	if !r.Is("(") || !isType(r.Peek().Text) {
		return ""
	}
	for r.Next(); isType(r.Tok.Text) || r.Is("*"); r.Next() {
		if !r.Is("*") {
			word = r.Tok.Text
		}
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
		return operand{memory: new(r.resolve(r.subscript(pointer{area: a, pos: name.Pos})))}
	case isRegister:
	case isLocation:
		r.FailAt(name.Pos, "pointer values are not supported: write *%s for the value of location %[1]q", name.Text)
	case r.Is("="):
		reg = r.Register(r.thread, name.Text)
	default:
		r.FailAt(name.Pos, "unknown variable %.40q%s", name.Text, source.Hint(name.Text, r.Program.Threads[r.thread].Registers))
	}
	return operand{value: program.Use(reg), variable: true}
}
