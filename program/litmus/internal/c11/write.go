package c11

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// keywords are those of C, and of herd7's readers of code and conditions.
const keywords = " _ if else while do for break continue goto return switch struct asm typedef true false not and " +
	"exists forall final with locations filter observed Observed cases regions fault Fault tag TAG attrs Attrs oa " +
	"PTE TTD PA NOP nop atomic lock unlock WCAS SCAS mtx_t spinlock_t srcu_struct constvar codevar instr " +
	"ATOMIC_INIT ATOMIC_VAR_INIT "

// reserved reports whether name cannot be that of a variable. A name in the style
// of the library is free if it has a digit, so that adding a suffix such as _1 frees it.
func reserved(name string) bool {
	_, isThread := syntax.ThreadNumber(name)
	isKeyword := strings.Contains(keywords, " "+name+" ")
	libraryStyle := strings.HasPrefix(name, "atomic_") || strings.HasPrefix(name, "memory_order_") ||
		strings.HasPrefix(name, "mtx_") || strings.HasPrefix(name, "__")
	return isThread || isKeyword || isType(name) || libraryStyle && !strings.ContainsAny(name, "0123456789")
}

// Rename returns p with names that [Write] can use.
func Rename(p *program.Program) *program.Program {
	return syntax.Naming{
		Letter:   func(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' },
		Reserved: reserved,
		InScope:  func(i int, a syntax.Area) bool { return touches(p.Threads[i].Body, a) },
	}.Rename(p)
}

// touches reports whether body accesses a, which is then a parameter of its thread.
func touches(body []program.Stmt, a syntax.Area) bool {
	for s := range program.Walk(body) {
		if s.Accesses() && a.Loc <= s.Loc && int(s.Loc-a.Loc) < a.Len {
			return true
		}
	}
	return false
}

type writer struct {
	areas   []syntax.Area
	state   []string // the items of the initial state
	private int      // how many names of private locations have been tried
	nodes   int      // how many constants, registers and operators have been written
	err     error    // the first thing that C cannot express

	// Of the thread being written:
	strings.Builder
	registers  []string
	parameters []string
	declared   []bool
	hoisted    []program.Reg // declared at the top, as 0
	depth      int           // how many blocks are open
	loops      int           // how many of them are loops
}

// Write returns the initial state and the threads of a renamed program. The
// variables in named exist when it is read back. The constants are those of the
// condition, which must fit herd7's int too.
func Write(p *program.Program, named []program.Var, constants []program.Value) (state, threads string, err error) {
	w := writer{areas: syntax.Areas(p)}
	for _, v := range constants {
		w.checkFitsInt(v)
	}
	for _, a := range w.areas {
		var values []string
		for _, l := range p.Locations[a.Loc:][:a.Len] {
			values = append(values, w.number(l.Init))
		}
		if a.Array {
			w.state = append(w.state, fmt.Sprintf(" int %s[%d] = {%s};", a.Name, a.Len, strings.Join(values, ", ")))
		} else {
			w.initialise(a.Name, values[0])
		}
	}
	texts := make([]string, len(p.Threads))
	for i, t := range p.Threads {
		texts[i] = w.thread(i, t, named)
	}
	if len(texts) == 0 {
		w.fail("a program without threads")
	}
	return "{" + strings.Join(w.state, "") + " }", strings.Join(texts, "\n"), w.err
}

// initialise adds a variable to the initial state.
func (w *writer) initialise(name, value string) {
	w.state = append(w.state, fmt.Sprintf(" [%s] = %s;", name, value))
}

func (w *writer) fail(what string) {
	if w.err == nil {
		w.err = errors.New("C litmus cannot express " + what)
	}
}

func (w *writer) thread(i int, t program.Thread, named []program.Var) string {
	w.Reset()
	w.registers = t.Registers
	w.declared = make([]bool, len(t.Registers))
	w.parameters = nil
	w.hoisted = nil
	for _, a := range w.areas {
		if touches(t.Body, a) {
			w.parameters = append(w.parameters, "int* "+a.Name)
		}
	}
	for _, r := range syntax.Unassigned(i, t, named) {
		w.hoist(r)
	}
	w.block(t.Body)
	head := fmt.Sprintf("P%d (%s) {\n", i, strings.Join(w.parameters, ", "))
	for _, r := range w.hoisted {
		head += "  int " + t.Registers[r] + " = 0;\n"
	}
	return head + w.String() + "}\n"
}

// hoist declares r at the top of the thread, unless it is declared already.
func (w *writer) hoist(r program.Reg) {
	if !w.declared[r] {
		w.declared[r] = true
		w.hoisted = append(w.hoisted, r)
	}
}

func (w *writer) line(format string, args ...any) {
	w.WriteString(strings.Repeat("  ", w.depth))
	fmt.Fprintf(w, format+"\n", args...)
}

// block writes at least one statement, since herd7 takes no empty block.
func (w *writer) block(body []program.Stmt) {
	w.depth++
	start := w.Len()
	for i := range body {
		w.statement(&body[i])
	}
	if w.Len() == start {
		w.line("(void)0;")
	}
	w.depth--
}

// assign writes r = value. In the thread's outermost block, that can declare r too.
func (w *writer) assign(r program.Reg, value string) {
	switch {
	case r == program.NoReg:
		w.line("(void)(%s);", value)
	case w.depth == 1 && !w.declared[r]:
		w.declared[r] = true
		w.line("int %s = %s;", w.registers[r], value)
	default:
		w.hoist(r)
		w.line("%s = %s;", w.registers[r], value)
	}
}

func (w *writer) statement(s *program.Stmt) {
	syntax.Uses(s, w.hoist)
	switch s.Command {
	case program.Skip: // needs no line
	case program.Assign:
		w.assign(s.Reg, w.expr(s.Expr))
	case program.Load:
		if s.Mode == program.NA {
			w.assign(s.Reg, w.dereference(s))
		} else {
			w.assign(s.Reg, w.call("atomic_load", w.address(s), w.order(s.Mode)))
		}
	case program.Store:
		w.store(s, w.expr(s.Expr))
	case program.Unlock:
		w.store(s, "0")
	case program.Fetch, program.Exchange:
		for name, f := range operations {
			if f.command == s.Command && (f.op == s.Op || s.Command == program.Exchange) {
				w.assign(s.Reg, w.call("atomic_"+name, w.address(s), w.expr(s.Expr), w.order(s.Mode)))
			}
		}
	case program.CAS:
		w.compareExchange(s)
	case program.Lock:
		w.lock(s)
	case program.Barrier:
		w.line("atomic_thread_fence(%s);", w.order(s.Mode))
	case program.If:
		w.line("if (%s) {", w.expr(s.Expr))
		w.block(s.Then)
		if len(s.Else) > 0 {
			w.line("} else {")
			w.block(s.Else)
		}
		w.line("}")
	case program.While:
		w.line("while (%s) {", w.expr(s.Expr))
		w.loops++
		w.block(s.Then)
		w.loops--
		w.line("}")
	}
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
		isLocation := slices.ContainsFunc(w.areas, func(a syntax.Area) bool { return a.Name == name })
		if !isLocation && !slices.Contains(w.registers, name) {
			w.initialise(name, w.number(init))
			w.parameters = append(w.parameters, "int* "+name)
			return name
		}
	}
}
