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
		InScope:  func(i int, a syntax.Area) bool { return touches(p, i, a) },
	}.Rename(p)
}

// touches reports whether thread i names a, which is then one of its parameters.
func touches(p *program.Program, i int, a syntax.Area) (found bool) {
	has := func(x program.Loc) bool { return a.Loc <= x && int(x-a.Loc) < a.Len }
	for s := range program.Walk(p.Threads[i].Body) {
		if s.Located() && s.Pointer() == nil && has(s.Loc) {
			return true
		}
		for _, e := range s.Exprs() {
			(*e).Leaves(func(leaf *program.Expr) {
				x, _, isAddress := p.Pointee(leaf.Value)
				found = found || isAddress && has(x)
			})
		}
	}
	return found
}

type writer struct {
	program *program.Program
	macros  *Macros // if they are the kernel's, they spell the events
	named   []program.Var
	ranges  syntax.Ranges
	wide    bool // whether some value may not fit an int, so that variables are long
	areas   []syntax.Area
	state   []string // the items of the initial state
	private int      // how many names of private locations have been tried
	nodes   int      // how many constants, registers and operators have been written
	err     error    // the first thing that C cannot express

	// Of the thread being written:
	strings.Builder
	index       int
	srcuIndices map[program.Value]program.Reg // what holds the result of each srcu_read_lock
	registers   []string
	parameters  []string
	declared    []bool
	hoisted     []program.Reg // declared at the top, as 0
	depth       int           // how many blocks are open
	loops       int           // how many of them are loops
}

// Write returns the initial state and the threads of a renamed program. The
// variables in named exist when it is read back. The constants are those of the
// condition, which must fit herd7's int too. macros may be nil.
func Write(
	p *program.Program, macros *Macros, named []program.Var, constants []program.Value,
) (state, threads string, err error) {
	w := writer{program: p, macros: macros, named: named, areas: syntax.Areas(p), ranges: syntax.Analyse(p)}
	w.wide = !w.fitsInt()
	for _, v := range constants {
		w.constant(v)
	}
	for _, a := range w.areas {
		w.area(a)
	}
	texts := make([]string, len(p.Threads))
	for i, t := range p.Threads {
		texts[i] = w.thread(i, t)
	}
	if len(texts) == 0 {
		w.fail("a program without threads")
	}
	state = "{" + strings.Join(w.state, "") + " }"
	if w.wide {
		state = "// Some value may need more than 32 bits. herd7 would wrap it, even in a long.\n" + state
	}
	return state, strings.Join(texts, "\n"), w.err
}

// area adds a to the initial state.
func (w *writer) area(a syntax.Area) {
	cells := w.program.Locations[a.Loc:][:a.Len]
	if !a.Array {
		w.initialise(a.Name, w.constant(cells[0].Init))
		return
	}
	var values []string
	for i, l := range cells {
		values = append(values, w.number(l.Init))
		if _, _, isAddress := w.program.Pointee(l.Init); isAddress {
			w.fail("an address in the initial state of the array " + a.Name)
		}
		if !w.ranges.Holds(a.Loc+program.Loc(i), syntax.Int) {
			w.fail("a value of more than 32 bits in the array " + a.Name)
		}
	}
	w.state = append(w.state, fmt.Sprintf(" int %s[%d] = {%s};", a.Name, a.Len, strings.Join(values, ", ")))
}

// integer is the type of the registers, and of the locations that are in no array.
func (w *writer) integer() string {
	if w.wide {
		return "long"
	}
	return "int"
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

func (w *writer) thread(i int, t program.Thread) string {
	w.Reset()
	w.index, w.srcuIndices = i, map[program.Value]program.Reg{}
	w.registers = slices.Clone(t.Registers)
	w.declared = make([]bool, len(t.Registers))
	w.parameters = nil
	w.hoisted = nil
	for _, a := range w.areas {
		switch {
		case !touches(w.program, i, a):
		case a.Array:
			w.parameters = append(w.parameters, "int* "+a.Name)
		default:
			w.parameters = append(w.parameters, w.integer()+"* "+a.Name)
		}
	}
	for _, r := range syntax.Unassigned(i, t, w.named) {
		w.hoist(r)
	}
	w.block(t.Body)
	head := fmt.Sprintf("P%d (%s) {\n", i, strings.Join(w.parameters, ", "))
	for _, r := range w.hoisted {
		head += "  " + w.integer() + " " + w.registers[r] + " = 0;\n"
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

// isFree reports whether no location and no register of this thread has the name.
func (w *writer) isFree(name string) bool {
	isLocation := slices.ContainsFunc(w.areas, func(a syntax.Area) bool { return a.Name == name })
	return !isLocation && !slices.Contains(w.registers, name)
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
		w.line("%s %s = %s;", w.integer(), w.registers[r], value)
	default:
		w.hoist(r)
		w.line("%s = %s;", w.registers[r], value)
	}
}

func (w *writer) statement(s *program.Stmt) {
	if syntax.Asserted(s, w.registers) != nil {
		w.fail("an assertion: herd7 has no assert")
	}
	syntax.Uses(s, w.hoist)
	switch s.Command {
	case program.Skip: // needs no line
	case program.Assign:
		w.assign(s.Reg, w.assigned(s))
	case program.If:
		if s.Tag != program.NoTag {
			w.fail("if" + s.Tag.Suffix() + ", which selects without a branch")
		}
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
	default:
		w.event(s)
	}
}

// event writes a statement that makes one.
func (w *writer) event(s *program.Stmt) {
	s = w.withoutFormula(s)
	isPlain := s.Mode == program.NA && s.Tag == program.NoTag
	switch {
	case s.Exclusive:
		w.fail("an exclusive access")
	case s.Command == program.CAS && w.areaOf(s.Loc).Array && !w.ranges.Fits(s.Expected, syntax.Int):
		w.fail("a CAS on an array that expects a value of more than 32 bits")
	case isPlain && s.Command == program.Load:
		w.assign(s.Reg, w.dereference(s))
	case isPlain && s.Command == program.Store:
		w.line("%s = %s;", w.dereference(s), w.expr(s.Expr))
	case w.macros.isKernel(), w.macros != nil && s.Tag != program.NoTag:
		w.kernelEvent(s)
	default:
		w.c11Event(s)
	}
}
