package c11

// Events as calls of <stdatomic.h>.

import (
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
)

func (w *writer) c11Event(s *program.Stmt) {
	// A full barrier of Arm is the same fence whatever its tag, so a comment keeps that.
	if s.Command == program.Barrier && s.Mode == program.SC && s.Tag.FenceMode() == program.SC {
		w.line("atomic_thread_fence(%s); // %s", w.order(s.Mode), s.Tag)
		return
	}
	switch {
	case s.Command == program.SRCU:
		w.fail("an SRCU event without the kernel's macros")
		return
	case s.Unless:
		w.fail("an add-unless without the kernel's macros")
	case s.Tag != program.NoTag:
		w.fail(describe(s))
	}
	switch s.Command {
	case program.Load:
		w.assign(s.Reg, w.call("atomic_load", w.address(s), w.order(s.Mode)))
	case program.Store:
		w.store(s, w.expr(s.Expr))
	case program.Unlock:
		w.store(s, "0")
	case program.CAS:
		w.compareExchange(s)
	case program.Lock:
		w.lock(s)
	case program.Barrier:
		w.line("atomic_thread_fence(%s);", w.order(s.Mode))
	default:
		w.assign(s.Reg, w.call(updateName(s), w.address(s), w.expr(s.Expr), w.order(s.Mode)))
	}
}

// updateName is the function of a fetch-and-op or an exchange.
func updateName(s *program.Stmt) string {
	for name, f := range operations {
		if s.Command == program.Fetch && f.command == s.Command && f.op == s.Op {
			return "atomic_" + name
		}
	}
	return "atomic_exchange"
}

func (w *writer) store(s *program.Stmt, value string) {
	if s.Mode == program.NA {
		w.line("%s = %s;", w.dereference(s), value)
	} else {
		w.line("%s;", w.call("atomic_store", w.address(s), value, w.order(s.Mode)))
	}
}

func (w *writer) call(name string, args ...string) string {
	return name + "_explicit(" + strings.Join(args, ", ") + ")"
}

func (w *writer) order(m program.Mode) string {
	if m > program.SC {
		w.fail("the hardware barrier fence." + m.String())
		return ""
	}
	return orders[m]
}

// compareExchange passes the expected value in a location of its own, as herd7
// requires. Whether or not the CAS succeeds, the value read ends up there.
func (w *writer) compareExchange(s *program.Stmt) {
	var expected string
	if s.Expected.Op == program.OpConst && w.loops == 0 {
		expected = w.privateLocation(s.Expected.Value)
	} else {
		expected = w.privateLocation(0)
		w.line("*%s = %s;", expected, w.expr(s.Expected))
	}
	if s.FailMode == program.NA {
		w.fail("a CAS that fails non-atomically")
	}
	name := "atomic_compare_exchange_strong"
	if s.Weak {
		name = "atomic_compare_exchange_weak"
	}
	w.assign(s.Reg, w.call(name, w.address(s), expected, w.expr(s.Expr), w.order(s.Mode), w.order(s.FailMode)))
	if s.Old != program.NoReg && s.Old != s.Reg {
		w.assign(s.Old, "*"+expected)
	}
}

// lock writes a loop around a CAS, because herd7's models give its own lock() no meaning.
func (w *writer) lock(s *program.Stmt) {
	expected := w.privateLocation(0)
	cas := w.call("atomic_compare_exchange_strong", w.address(s), expected, "1", w.order(s.Mode), w.order(program.Rlx))
	w.line("while (%s == 0) {", cas)
	w.line("  *%s = 0;", expected)
	w.line("}")
}

// privateLocation adds a location that only this thread uses, and returns its name.
func (w *writer) privateLocation(init program.Value) string {
	for {
		name := fmt.Sprintf("expected%d", w.private)
		w.private++
		if w.isFree(name) {
			w.initialise(name, w.constant(init))
			w.parameters = append(w.parameters, w.integer()+"* "+name)
			return name
		}
	}
}
