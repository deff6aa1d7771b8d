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

func (r *reader) lookUp(name syntax.Token) (f function, explicit bool) {
	stem, explicit := strings.CutSuffix(name.Text, "_explicit")
	i := slices.IndexFunc(functions[:], func(f function) bool { return f.name == stem })
	if i < 0 {
		var names []string
		for _, f := range functions {
			names = append(names, f.name+name.Text[len(stem):])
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
	switch f.command {
	case program.Barrier:
		if mode := r.order(program.Fence); mode != program.Rlx {
			r.emit(program.Stmt{Command: program.Barrier, Mode: mode})
		}
	case program.Lock, program.Unlock:
		s := r.resolve(r.pointer())
		if s.Command, s.Mode = f.command, program.Acq; f.command == program.Unlock {
			s.Mode = program.Rel
		}
		r.emit(s)
	default:
		if e := r.atomic(f, explicit); e != nil {
			r.Expect(")")
			return e
		}
	}
	if r.Expect(")"); !r.Is(";") && !r.Is(",") && !r.Is(")") {
		r.Want(`";"`)
	}
	r.result = result{}
	return program.Const(0)
}

// atomic reads the arguments of an access, and returns its value if it has one.
func (r *reader) atomic(f function, explicit bool) *program.Expr {
	accesses := r.accesses
	s := r.resolve(r.pointer())
	s.Command, s.Op, s.Weak = f.command, f.op, f.weak
	var expected operand
	if f.command == program.CAS {
		r.Expect(",")
		r.after(accesses, func() { expected = r.expected() }, &s.Index)
	}
	if f.command != program.Load {
		r.Expect(",")
		r.after(accesses, func() { s.Expr = r.expr() }, &s.Index)
	}
	order := func(k program.Kind) program.Mode {
		if !explicit {
			return program.SC
		}
		r.Expect(",")
		return r.order(k)
	}
	switch s.Mode = order(s.Kind()); {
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
		if reg, found := r.FindRegister(r.thread, r.Peek().Text); found && r.Peek().Kind == syntax.Word {
			r.Next()
			r.Next()
			return operand{value: program.Use(reg), variable: true}
		}
	}
	if r.Tok.Kind == syntax.Number {
		r.Fail("the expected value of a CAS must be a location, or &local")
	}
	return operand{memory: new(r.resolve(r.pointer()))}
}

// compareExchange reads the expected value first, and on failure writes back
// the value that it found.
func (r *reader) compareExchange(s program.Stmt, expected operand) *program.Expr {
	if s.Expected = r.value(expected); expected.variable {
		s.Old = s.Expected.Reg
		return r.access(s)
	}
	s.Old = r.Temp(r.thread)
	ok := r.access(s)
	back := *expected.memory
	back.Command, back.Mode, back.Expr = program.Store, program.NA, program.Use(s.Old)
	r.Statement()
	r.emit(syntax.If(program.Not(ok), back))
	return ok
}

var kindNames = [...]string{program.Read: "a load, or a CAS that fails,", program.Write: "a store"}

func (r *reader) order(k program.Kind) program.Mode {
	word := r.Word("a memory order")
	if word.Text == "memory_order_consume" {
		r.Warn(word.Pos, "memory_order_consume is read as memory_order_acquire")
		word.Text = orders[program.Acq]
	}
	i := slices.Index(orders[:], word.Text)
	if i < 0 {
		const prefix = "memory_order_"
		near := source.Nearest(strings.TrimPrefix(word.Text, prefix), []string{"relaxed", "acquire", "release", "acq_rel", "seq_cst"})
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
