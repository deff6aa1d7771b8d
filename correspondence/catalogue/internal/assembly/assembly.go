// Package assembly writes a program as a litmus test in X86, PPC or AArch64. Each access
// is one instruction, and the dependencies are just those of the program. What cannot be
// written so is refused.
package assembly

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
)

// Register is the name under which a log shows register r. [Text] must have succeeded.
func Register(arch program.Arch, r int) string { return dialects[arch].register(r) }

// Text returns the test, less its first line. It has no condition, and shows the given variables.
// The locations keep their names, so none may be spelt like a register.
func Text(arch program.Arch, p *program.Program, shown []program.Var) (string, error) {
	w := &writer{dialect: dialects[arch], program: p}
	if w.dialect == nil {
		return "", fmt.Errorf("%s litmus cannot be written", arch)
	}
	for _, l := range p.Locations {
		if strings.Contains(l.Name, "[") {
			w.refuse("an array")
		}
		w.state = append(w.state, fmt.Sprintf("%s%s=%d;", w.typed, l.Name, w.small(l.Init)))
	}
	columns := make([][]string, len(p.Threads))
	for i := range p.Threads {
		columns[i] = w.thread(i)
	}
	if w.lacks != "" {
		return "", fmt.Errorf("%s litmus cannot express %s", arch, w.lacks)
	}
	names := make([]string, len(shown))
	for i, v := range shown {
		names[i] = p.Name(v)
		if v.Thread != program.Shared {
			names[i] = fmt.Sprintf("%d:%s", v.Thread, w.register(v.Index))
		}
	}
	state, locations := strings.Join(w.state, " "), strings.Join(names, "; ")
	return fmt.Sprintf("{ %s }\n%slocations [%s]\n", state, table(columns), locations), nil
}

// table sets the columns side by side. herd7 wants a row below their heads, even if it is empty.
func table(columns [][]string) string {
	var text strings.Builder
	for row := 0; row < 2 || slices.ContainsFunc(columns, func(c []string) bool { return row < len(c) }); row++ {
		cells := make([]string, len(columns))
		for i, column := range columns {
			if row < len(column) {
				cells[i] = column[row]
			}
			cells[i] = fmt.Sprintf(" %-20s ", cells[i])
		}
		text.WriteString(strings.Join(cells, "|") + ";\n")
	}
	return text.String()
}

type writer struct {
	*dialect
	program *program.Program
	state   []string // the items of the initial state
	labels  int
	lacks   string // the first thing that the dialect cannot express

	// Of the thread being written. Its own registers come first, then those for addresses, then scratch ones.
	code      []string
	addresses map[program.Loc]string
	used      int // how many registers are taken
}

func (w *writer) refuse(what string) {
	if w.lacks == "" {
		w.lacks = what
	}
}

// small is v, which must fit an instruction.
func (w *writer) small(v program.Value) program.Value {
	if v != program.Value(int16(v)) {
		w.refuse(fmt.Sprintf("%d, which has over 16 bits", v))
	}
	return v
}

// emit adds an instruction, unless the dialect has no format for what it does.
func (w *writer) emit(what, format string, operands ...string) {
	if format == "" {
		w.refuse(what)
	}
	for i, operand := range operands {
		format = strings.ReplaceAll(format, fmt.Sprintf("<%d>", i), operand)
	}
	w.code = append(w.code, strings.Split(format, "\n")...)
}

// take returns a free register.
func (w *writer) take() string {
	if w.used == w.registers {
		w.refuse(fmt.Sprintf("a thread that needs over %d registers", w.registers))
		return ""
	}
	w.used++
	return w.register(w.used - 1)
}

func (w *writer) thread(i int) []string {
	t := w.program.Threads[i]
	w.code, w.addresses, w.used = []string{fmt.Sprintf("P%d", i)}, map[program.Loc]string{}, 0
	for range t.Registers {
		w.state = append(w.state, fmt.Sprintf("%s%d:%s=0;", w.typed, i, w.take()))
	}
	for s := range program.Walk(t.Body) {
		if _, known := w.addresses[s.Loc]; known || !s.Accesses() {
			continue
		}
		w.addresses[s.Loc] = w.program.Locations[s.Loc].Name
		if !w.direct {
			w.addresses[s.Loc] = w.take()
			w.state = append(w.state, fmt.Sprintf("%d:%s=%s;", i, w.addresses[s.Loc], w.program.Locations[s.Loc].Name))
		}
	}
	if w.lacks == "" {
		w.block(t.Body)
	}
	return w.code
}

func (w *writer) block(body []program.Stmt) {
	for i := range body {
		used := w.used
		w.statement(&body[i], used)
		w.used = used
	}
}

// statement writes s. The registers from free on are scratch ones.
func (w *writer) statement(s *program.Stmt, free int) {
	switch s.Command {
	case program.Skip:
	case program.Assign:
		w.assign(s.Reg, w.value(s.Expr))
	case program.Load:
		address := w.address(s)
		w.emit("a load of mode "+s.Mode.String(), w.load[s.Mode], w.target(s.Reg), address)
	case program.Store, program.Unlock:
		value := s.Expr
		if s.Command == program.Unlock {
			value = program.Const(0)
		}
		w.emit("a store of mode "+s.Mode.String(), w.store[s.Mode], w.value(value), w.address(s))
	case program.Exchange:
		swapped := w.copyOf(s.Expr)
		w.emit("an update of mode "+s.Mode.String(), w.exchange[s.Mode], swapped, w.address(s))
		w.assign(s.Reg, swapped)
	case program.Fetch:
		if s.Reg != program.NoReg || s.Mode != program.Rlx {
			w.refuse("a fetch-and-op that has a result or a mode")
		}
		w.emit("this fetch-and-op", w.fetch[s.Op], w.value(s.Expr), w.address(s))
	case program.Barrier:
		w.emit("fence."+s.Mode.String(), w.fence[s.Mode])
	case program.If:
		otherwise := w.label()
		w.branchUnless(s.Expr, otherwise)
		w.used = free
		w.block(s.Then)
		end := otherwise
		if len(s.Else) > 0 {
			end = w.label()
			w.emit("a jump", w.jump+"\n<1>:", end, otherwise)
			w.block(s.Else)
		}
		w.emit("a label", "<0>:", end)
	default:
		w.refuse("a CAS, a lock or a loop")
	}
}

func (w *writer) label() string {
	w.labels++
	return fmt.Sprintf("L%d", w.labels)
}

// target is the register that receives a value, which may be thrown away.
func (w *writer) target(r program.Reg) string {
	if r == program.NoReg {
		return w.take()
	}
	return w.register(int(r))
}

func (w *writer) assign(r program.Reg, from string) {
	if r != program.NoReg {
		w.emit("a move", w.move, w.register(int(r)), from)
	}
}

// address returns the operand for the location of s. An index can only be 0, and is kept for its dependency.
func (w *writer) address(s *program.Stmt) string {
	if s.Index == nil {
		return w.addresses[s.Loc]
	}
	if s.Len > 1 || w.direct {
		w.refuse("an indexed access")
	}
	sum := w.take()
	w.emit("a sum", w.operator[program.OpAdd], sum, w.addresses[s.Loc], w.value(s.Index))
	return sum
}

// value returns a register that holds e, and must not be changed.
func (w *writer) value(e *program.Expr) string {
	if e.Op == program.OpReg {
		return w.register(int(e.Reg))
	}
	return w.copyOf(e)
}

// copyOf returns a scratch register that holds e. Nothing is simplified, since dependencies are syntactic.
func (w *writer) copyOf(e *program.Expr) string {
	switch {
	case e.Op == program.OpConst:
		to := w.take()
		w.emit("a constant", w.constant, to, fmt.Sprint(w.small(e.Value)))
		return to
	case e.Op == program.OpReg:
		to := w.take()
		w.emit("a move", w.move, to, w.value(e))
		return to
	case w.operator[e.Op] == "":
		w.refuse("this expression without a branch")
		return ""
	}
	to := w.copyOf(e.L)
	used := w.used
	w.emit("an operator", w.operator[e.Op], to, to, w.value(e.R))
	w.used = used
	return to
}

var negations = map[program.Op]program.Op{
	program.OpEq: program.OpNe, program.OpNe: program.OpEq, program.OpLt: program.OpGe,
	program.OpGe: program.OpLt, program.OpLe: program.OpGt, program.OpGt: program.OpLe,
}

// branchUnless writes one comparison, and a branch that is taken if e is 0.
func (w *writer) branchUnless(e *program.Expr, label string) {
	negated := true
	for ; e.Op == program.OpNot; e = e.L {
		negated = !negated
	}
	if _, compares := negations[e.Op]; !compares {
		e = program.Binary(program.OpNe, e, program.Const(0))
	}
	relation := e.Op
	if negated {
		relation = negations[relation]
	}
	if left := w.value(e.L); e.R.Op == program.OpConst && e.R.Value >= 0 {
		w.emit("a comparison", w.compareConstant, left, fmt.Sprint(w.small(e.R.Value)))
	} else {
		w.emit("a comparison of two registers", w.compare, left, w.value(e.R))
	}
	w.emit("a branch on an order", w.branch[relation], label)
}
