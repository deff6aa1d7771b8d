package cycles

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/internal/naming"
	"github.com/lockstep-mm/lockstep/program"
)

// programOf returns a program that has the graph g, whose events have the given forms. Its outcome
// shows what each read read. If guarded, each thread goes on only while it reads what it does in g.
func programOf(g *graph.Graph, forms []form.Form, l *Language, guarded bool) *program.Program {
	w := writer{language: l, guarded: guarded, witnesses: map[program.Loc]program.Loc{}}
	p := &program.Program{Arch: l.Arch}
	for x := range g.Program.Locations {
		p.Locations = append(p.Locations, program.Location{Name: naming.Location(x)})
	}
	events := g.Events[len(p.Locations):]
	for _, e := range events {
		w.unwritten = max(w.unwritten, e.ValW+1)
	}
	for i := range events[len(events)-1].Thread + 1 {
		start, end := g.Thread(i)
		w.thread = thread{events: g.Events[start:end], forms: forms[start:end]}
		body := w.body()
		if slices.Contains(l.Updates, program.Rlx) {
			body = w.showingLocks(body, p, g)
		}
		p.Threads = append(p.Threads, program.Thread{Registers: w.registers, Body: body})
	}
	return p
}

// A writer writes the threads of one program.
type writer struct {
	language  *Language
	guarded   bool
	unwritten program.Value               // a value that no write has
	witnesses map[program.Loc]program.Loc // of each lock that has one
	named     int                         // how many registers the program has
	thread
}

// thread is what a writer knows of the thread at hand.
type thread struct {
	events           []graph.Event
	forms            []form.Form
	registers        []string
	values           []program.Reg  // for each event so far, the register that it reads into
	branched, picked []int          // the reads that it has branched on, and those behind a select that it has
	selects          []program.Stmt // that the next statement needs before it
}

// body returns the statements that make the rest of the thread's events.
func (w *writer) body() (body []program.Stmt) {
	for len(w.values) < len(w.events) {
		e, f := w.events[len(w.values)], w.forms[len(w.values)]
		if e.Deps == nil {
			e.Deps = &graph.Deps{}
		}
		if e.Flow == nil {
			e.Flow = &graph.Flow{}
		}
		for _, read := range e.Deps.Ctrl {
			switch {
			case slices.Contains(w.branched, read):
			case w.language.scoped:
				return balanced(append(body, w.guard(read)))
			default:
				w.branched = append(w.branched, read)
				body = append(body, program.Stmt{Command: program.If, Expr: program.Use(w.values[read])})
			}
		}
		for _, read := range e.Flow.Picked.Ctrl {
			if !slices.Contains(w.picked, read) {
				w.picked = append(w.picked, read)
				body = w.emit(body, program.Stmt{Command: program.If, Expr: w.picking(nil, []int{read})})
			}
		}
		body = w.emit(body, w.statement(e, f))
		read := len(w.values) - 1
		if w.guarded && w.language.Branches && w.values[read] != program.NoReg && e.Mode != program.NA &&
			read+1 < len(w.events) {
			return balanced(append(body, w.guard(read)))
		}
	}
	return balanced(body)
}

func (w *writer) emit(body []program.Stmt, s program.Stmt) []program.Stmt {
	body = append(append(body, w.selects...), s)
	w.selects = nil
	return body
}

// guard returns the rest of the thread, to be run only if an event has read what it does in the graph.
func (w *writer) guard(read int) program.Stmt {
	w.branched = append(w.branched, read)
	asInGraph := program.Binary(program.OpEq, program.Use(w.values[read]), program.Const(w.events[read].ValR))
	return program.Stmt{Command: program.If, Expr: asInGraph, Then: w.body()}
}

func (w *writer) register() program.Reg {
	w.registers = append(w.registers, naming.Register(w.named))
	w.named++
	return program.Reg(len(w.registers) - 1)
}

func (w *writer) statement(e graph.Event, f form.Form) program.Stmt {
	value := program.NoReg
	if (label{kind: e.Kind, form: f}).returns() || f.Exclusive {
		value = w.register()
	}
	w.values = append(w.values, value)
	var s program.Stmt
	if form.Special(f) {
		s = w.special(e, f, value)
	} else {
		s = w.ordinary(e, value)
	}
	if e.Writes() && s.Expr != nil {
		s.Expr = w.picking(w.depending(s.Expr, e.Deps.Data), e.Flow.Picked.Data)
	}
	if s.Index = w.picking(w.depending(nil, e.Deps.Addr), e.Flow.Picked.Addr); s.Index != nil {
		s.Len = 1
	}
	return s
}

// ordinary returns the statement of an event that has no form, less its dependencies.
func (w *writer) ordinary(e graph.Event, value program.Reg) program.Stmt {
	s := program.Stmt{Mode: e.Mode, Loc: e.Loc, Reg: program.NoReg, Old: program.NoReg}
	if e.Writes() {
		s.Expr = program.Const(e.ValW)
	}
	switch {
	case e.Kind == program.Fence:
		s.Command = program.Barrier
	case e.Kind == program.Write:
		s.Command = program.Store
	case e.Failed:
		s.Command, s.Old, s.FailMode = program.CAS, value, e.Mode
		s.Expected, s.Expr = w.depending(program.Const(w.unwritten), e.Deps.Data), program.Const(w.unwritten)
		if modes := w.language.modes(program.Update); !slices.Contains(modes, e.Mode) {
			s.Mode = modes[0]
		}
	case e.Kind == program.Read:
		s.Command, s.Reg = program.Load, value
	case w.guarded && slices.Contains(w.language.Reads, e.Mode.ReadHalf()):
		s.Command, s.Old, s.FailMode, s.Expected = program.CAS, value, e.Mode.ReadHalf(), program.Const(e.ValR)
	default:
		s.Command, s.Reg = program.Exchange, value
	}
	return s
}

// special is ordinary for an event that has a form.
func (w *writer) special(e graph.Event, f form.Form, value program.Reg) program.Stmt {
	s := form.Stmt(f, e.Loc)
	if e.Writes() && s.Expr != nil {
		s.Expr = program.Const(e.ValW)
	}
	switch {
	case form.IsLocking(f):
		s.Tag = program.NoTag // the model gives it
	case f.Command == program.CAS:
		others := e.Flow.Compared[:len(e.Flow.Compared)-1]
		s.Old, s.Expected = value, w.depending(program.Const(e.ValR), others)
	case f.Command == program.Fetch:
		s.Reg, s.Expr = value, program.Const(e.ValW-e.ValR)
	case value != program.NoReg:
		s.Reg = value
	}
	return s
}

// depending returns e + (a ^ a) + …, with the register of each of reads. A nil e is left out.
func (w *writer) depending(e *program.Expr, reads []int) *program.Expr {
	for _, read := range reads {
		value := program.Use(w.values[read])
		e = plus(e, program.Binary(program.OpXor, value, value))
	}
	return e
}

// picking is like depending, but adds a 0 that a select picks by each of reads.
func (w *writer) picking(e *program.Expr, reads []int) *program.Expr {
	for _, read := range reads {
		zero := program.Stmt{Command: program.Assign, Reg: w.register(), Expr: program.Const(0)}
		s := form.Stmt(form.Select, 0)
		s.Expr, s.Then, s.Else = program.Use(w.values[read]), []program.Stmt{zero}, []program.Stmt{zero}
		w.selects = append(w.selects, s)
		e = plus(e, program.Use(zero.Reg))
	}
	return e
}

func plus(e, more *program.Expr) *program.Expr {
	if e == nil {
		return more
	}
	return program.Binary(program.OpAdd, e, more)
}
