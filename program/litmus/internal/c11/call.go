package c11

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// function is one of <stdatomic.h>, named without "_explicit".
type function struct {
	name    string
	command program.Command
	op      program.Op
	weak    bool
}

var functions = [...]function{
	{name: "atomic_load", command: program.Load},
	{name: "atomic_store", command: program.Store},
	{name: "atomic_thread_fence", command: program.Barrier},
	{name: "atomic_exchange", command: program.Exchange},
	{name: "atomic_compare_exchange_strong", command: program.CAS},
	{name: "atomic_compare_exchange_weak", command: program.CAS, weak: true},
	{name: "atomic_fetch_add", command: program.Fetch, op: program.OpAdd},
	{name: "atomic_fetch_sub", command: program.Fetch, op: program.OpSub},
	{name: "atomic_fetch_and", command: program.Fetch, op: program.OpBitAnd},
	{name: "atomic_fetch_or", command: program.Fetch, op: program.OpBitOr},
	{name: "atomic_fetch_xor", command: program.Fetch, op: program.OpXor},
	{name: "lock", command: program.Lock},
	{name: "mtx_lock", command: program.Lock},
	{name: "unlock", command: program.Unlock},
	{name: "mtx_unlock", command: program.Unlock},
}

var orders = [...]string{
	program.Rlx: "memory_order_relaxed", program.Acq: "memory_order_acquire", program.Rel: "memory_order_release",
	program.AcqRel: "memory_order_acq_rel", program.SC: "memory_order_seq_cst",
}

// lookUp returns the named function, and whether the name ends in "_explicit".
func (r *reader) lookUp(name syntax.Token) (f function, explicit bool) {
	stem, explicit := strings.CutSuffix(name.Text, "_explicit")
	i := slices.IndexFunc(functions[:], func(f function) bool { return f.name == stem })
	if i < 0 {
		suffix := name.Text[len(stem):]
		var names []string
		for _, f := range functions {
			names = append(names, f.name+suffix)
		}
		r.FailAt(name.Pos, "function %.60q is not supported%s", name.Text, source.Hint(name.Text, names))
	}
	return functions[i], explicit
}

// call reads the arguments of a function, and returns its value.
func (r *reader) call(name syntax.Token) *program.Expr {
	f, explicit := r.lookUp(name)
	r.Expect("(")
	defer r.Leave(r.Enter())
	var value *program.Expr
	switch f.command {
	case program.Barrier:
		mode := r.order(program.Fence)
		if mode != program.Rlx { // a relaxed fence does nothing
			r.emit(program.Stmt{Command: program.Barrier, Mode: mode})
		}
	case program.Lock:
		r.lock(program.Lock, program.Acq)
	case program.Unlock:
		r.lock(program.Unlock, program.Rel)
	default:
		value = r.atomic(f, explicit)
	}
	r.Expect(")")
	if value != nil {
		return value
	}
	// The function is void, so no operator may follow it.
	if !r.Is(";") && !r.Is(",") && !r.Is(")") {
		r.Want(`";"`)
	}
	r.result = result{}
	return program.Const(0)
}

// lock reads the argument of a lock or an unlock.
func (r *reader) lock(command program.Command, mode program.Mode) {
	s := r.resolve(r.pointer())
	s.Command, s.Mode = command, mode
	r.emit(s)
}

// atomic reads the arguments of an access, and returns its value, or nil for a store.
func (r *reader) atomic(f function, explicit bool) *program.Expr {
	accessesAtStart := r.accesses
	s := r.resolve(r.pointer())
	s.Command, s.Op, s.Weak = f.command, f.op, f.weak
	var expected operand
	if f.command == program.CAS {
		r.Expect(",")
		r.unsequenced(accessesAtStart, func() { expected = r.expected() }, &s.Index)
	}
	if f.command != program.Load {
		r.Expect(",")
		r.unsequenced(accessesAtStart, func() { s.Expr = r.expr() }, &s.Index)
	}
	order := func(k program.Kind) program.Mode {
		if !explicit {
			return program.SC
		}
		r.Expect(",")
		return r.order(k)
	}
	s.Mode = order(s.Kind())
	switch {
	case f.command == program.Store:
		r.store(s, s.Mode, s.Expr)
		return nil
	case f.command == program.CAS:
		s.FailMode = order(program.Read)
		return r.compareExchange(s, expected)
	case f.op == program.OpSub:
		s.Op, s.Expr = program.OpAdd, syntax.Negate(s.Expr)
	}
	return r.access(s)
}

// expected reads the second argument of a CAS: &local, or a location.
func (r *reader) expected() operand {
	if r.Is("&") {
		name := r.Peek()
		reg, found := r.FindRegister(r.thread, name.Text)
		if found && name.Kind == syntax.Word {
			r.Expect("&")
			r.Next()
			return variable(reg)
		}
	}
	if r.Tok.Kind == syntax.Number {
		r.Fail("the expected value of a CAS must be a location, or &local")
	}
	return operand{memory: new(r.resolve(r.pointer()))}
}

// compareExchange emits the CAS s as C defines it: it loads the expected value
// first, and on failure writes the value that it found back in its place.
func (r *reader) compareExchange(s program.Stmt, expected operand) *program.Expr {
	s.Expected = r.value(expected)
	if expected.variable {
		s.Old = s.Expected.Reg
		return r.access(s)
	}
	s.Old = r.Temp(r.thread)
	ok := r.access(s)
	writeBack := *expected.memory
	writeBack.Command = program.Store
	writeBack.Mode = program.NA
	writeBack.Expr = program.Use(s.Old)
	r.CountStatement()
	r.emit(syntax.If(program.Not(ok), writeBack))
	return ok
}

var kindNames = [...]string{program.Read: "a load, or a CAS that fails,", program.Write: "a store"}

// order reads the memory order of an event of kind k.
func (r *reader) order(k program.Kind) program.Mode {
	word := r.Word("a memory order")
	if word.Text == "memory_order_consume" {
		r.Warn(word.Pos, "memory_order_consume is read as memory_order_acquire")
		word.Text = orders[program.Acq]
	}
	i := slices.Index(orders[:], word.Text)
	if i < 0 {
		const prefix = "memory_order_"
		endings := []string{"relaxed", "acquire", "release", "acq_rel", "seq_cst"}
		near := source.Nearest(strings.TrimPrefix(word.Text, prefix), endings)
		if near == "" {
			r.FailAt(word.Pos, "unknown memory order %.60q", word.Text)
		}
		r.FailAt(word.Pos, "unknown memory order %.60q; did you mean %q?", word.Text, prefix+near)
	}
	mode := program.Mode(i)
	if k != program.Fence && !mode.Fits(k) {
		r.FailAt(word.Pos, "%s cannot have %s", kindNames[k], word.Text)
	}
	return mode
}
