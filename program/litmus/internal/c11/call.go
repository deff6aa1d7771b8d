package c11

// The arguments of the library's functions, and the statements that a call becomes.

import (
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// arguments reads those of one access, which C does not order with each other.
type arguments struct {
	*reader
	at              place
	accessesAtStart int
	earlier         []**program.Expr // what the later ones must not change
	first           bool             // whether no comma comes before the next
}

// argumentsAt begins the arguments that follow the location o.
func (r *reader) argumentsAt(o operand, accessesAtStart int) *arguments {
	a := r.calls.keep(arguments{reader: r, at: r.resolve(o), accessesAtStart: accessesAtStart})
	index := &a.at.Index
	if a.at.Pointer() != nil {
		index = &a.at.Index.L
	}
	a.earlier = append(a.earlier, index)
	return a
}

// pointerArgument reads a first argument that points to the location.
func (r *reader) pointerArgument() *arguments {
	accessesAtStart := r.accesses
	return r.argumentsAt(r.dereference(r.assignment()), accessesAtStart)
}

func (a *arguments) comma() {
	if !a.first {
		a.Expect(",")
	}
	a.first = false
}

// next reads an argument, and passes it through use.
func (a *arguments) next(use func(operand) operand) *operand {
	a.comma()
	o := a.operands.keep(operand{})
	a.unsequenced(a.accessesAtStart, func() { *o = use(a.assignment()) }, a.earlier...)
	if !o.variable {
		a.earlier = append(a.earlier, o.expression())
	}
	return o
}

// mode reads the memory order of an event of kind k. It gives otherwise if f has none.
func (a *arguments) mode(f function, k program.Kind, otherwise program.Mode) program.Mode {
	switch {
	case f.orders == nonAtomic:
		return program.NA
	case f.orders == implicit, f.orders == optional && a.Is(")"):
		return otherwise
	}
	a.comma()
	return a.order(k)
}

// isBuiltIn reports whether [reader.call] knows name without a macro.
func isBuiltIn(name string) bool {
	_, known := functions[name]
	return known || name == "assert" || name == "atomic_add_unless"
}

// call reads the arguments of a function or a macro, and returns its value.
func (r *reader) call(name syntax.Token) operand {
	defer r.Leave(r.Enter())
	if m := r.macros.named(name.Text); m != nil {
		return r.expand(m, name)
	}
	switch name.Text {
	case "assert":
		r.emit(r.Assertion(r.thread, r.bracketed()))
		return operand{}
	case "atomic_add_unless":
		return r.builtInAddUnless(name)
	}
	f, known := functions[name.Text]
	if !known {
		r.refuseFunction(name)
	}
	r.noteC11(f, name)
	r.Expect("(")
	var o operand
	switch f.command {
	case program.Skip:
		if f.orders == explicit {
			r.order(program.Fence)
		}
	case program.Barrier:
		r.emit(program.Stmt{Command: program.Barrier, Mode: r.order(program.Fence)})
	case program.Lock:
		r.emit(r.pointerArgument().at.statement(program.Lock, program.Acq))
	case program.Unlock:
		r.emit(r.pointerArgument().at.statement(program.Unlock, program.Rel))
	default:
		o = r.pointerArgument().atomic(f)
	}
	r.Expect(")")
	return o
}

// member reads the call of a member of std::atomic: x->load() or x.load().
func (r *reader) member(o operand, accessesAtStart int) operand {
	if arrow := r.Next().Text == "->"; arrow || o.memory == nil {
		o = r.dereference(o)
	}
	name := r.Word("a member of std::atomic")
	f, known := operations[name.Text]
	if !known {
		f, known = flagOperations[name.Text]
	}
	if !known {
		r.FailAt(name.Pos, "member %.40q is not supported: only the operations of std::atomic are", name.Text)
	}
	f.orders, f.member = optional, true
	r.noteC11(f, name)
	r.Expect("(")
	a := r.argumentsAt(o, accessesAtStart)
	a.first = true
	o = a.atomic(f)
	r.Expect(")")
	return o
}

// atomic reads the rest of the arguments of an access, and returns its value.
func (a *arguments) atomic(f function) operand {
	if f.command == program.CAS {
		return a.compareExchange(f)
	}
	written, out := &operand{value: f.writes, typ: boolType, site: a.at.site}, (*operand)(nil)
	if f.command != program.Load && f.writes == nil {
		written = a.input(f)
	}
	if f.indirect && f.command != program.Store {
		out = a.next(a.dereference)
	}
	s := a.at.statement(f.command, program.SC)
	s.Mode = a.mode(f, s.Kind(), program.SC)
	var o operand
	switch f.command {
	case program.Load:
		o = a.access(s, a.at)
	case program.Store:
		s.Expr = a.stored(*written, a.at)
		a.event(s)
	case program.Exchange:
		s.Expr = a.stored(*written, a.at)
		o = a.access(s, a.at)
	default:
		s.Op, s.Expr = f.op, a.value(*written)
		if f.nand {
			s.Formula = complement(s.Combined(program.Use(0), program.Use(1)))
		}
		o = a.fetch(s, a.at, f.after)
	}
	if out != nil {
		a.set(*out, o)
		return operand{}
	}
	return o
}

// input reads the value that f writes or adds.
func (a *arguments) input(f function) *operand {
	return a.next(func(o operand) operand {
		if f.indirect {
			o = a.dereference(o)
		}
		return a.load(o)
	})
}

// expected returns where the expected value of a CAS is, given its argument.
func (a *arguments) expected(f function, o operand) operand {
	isNumber := o.value != nil && o.value.Op == program.OpConst
	if !f.member && !isNumber {
		o = a.dereference(o)
	}
	if o.memory == nil && !o.variable {
		a.refuse(o.site, "the expected value of a CAS must be a location, or &local")
	}
	o.typ.atomicAt = 0
	return o
}

// compareExchange reads the rest of a CAS, and emits it as C defines it: it loads the
// expected value first, and on failure writes the value that it found back in its place.
func (a *arguments) compareExchange(f function) operand {
	expected := a.next(func(o operand) operand { return a.expected(f, o) })
	accessesBefore := a.accesses
	desired := a.input(f)
	if a.accesses > accessesBefore && !a.trial {
		a.warnOfOrder(desired.site, "this access runs before the CAS, as in C; herd7 runs it only if the CAS succeeds")
	}
	if f.gcc {
		weak := a.next(a.load)
		if weak.value == nil || weak.value.Op != program.OpConst {
			a.refuse(weak.site, "whether a CAS is weak must be a constant")
		}
		f.weak = weak.value.Value != 0
	}
	s := a.at.statement(program.CAS, a.mode(f, program.Update, program.SC))
	s.FailMode = a.mode(f, program.Read, s.FailMode)
	s.Weak, s.Expr, s.Expected = f.weak, a.stored(*desired, a.at), a.stored(*expected, a.at)
	if expected.variable {
		s.Old = expected.value.Reg
	} else {
		s.Old = a.Temp(a.thread)
	}
	ok := a.capture(s, false)
	old := operand{value: program.Use(s.Old), typ: a.at.cell, site: a.at.site}
	result, accesses := a.result, a.accesses
	if !expected.variable {
		a.emit(syntax.If(program.Not(ok), a.collect(func() { a.set(*expected, old) })...))
	} else if cast := a.converted(old, expected.typ); cast != old.value {
		a.emit(syntax.Assign(s.Old, cast))
	}
	a.result, a.accesses = result, accesses
	return operand{value: ok, typ: boolType}
}
