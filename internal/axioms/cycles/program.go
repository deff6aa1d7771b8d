package cycles

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/naming"
	"github.com/lockstep-mm/lockstep/program"
)

// programOf returns a program that has the graph g. Its outcome shows what each read read.
//
// If g has a non-atomic access, each thread goes on only while it reads what it does in g.
// Otherwise the runs that miss a synchronisation would race, and leave it undefined in any model.
func programOf(g *graph.Graph, l *Language) *program.Program {
	w := writer{language: l}
	p := &program.Program{}
	for x := range g.Program.Locations {
		p.Locations = append(p.Locations, program.Location{Name: naming.Location(x)})
	}
	events := g.Events[len(p.Locations):]
	w.guarded = slices.ContainsFunc(events, func(e graph.Event) bool { return e.Mode == program.NA })
	for _, e := range events {
		w.unwritten = max(w.unwritten, e.ValW+1)
	}
	for i := range events[len(events)-1].Thread + 1 {
		start, end := g.Thread(i)
		w.registers, w.values, w.branched = nil, nil, nil
		body := w.body(g.Events[start:end])
		p.Threads = append(p.Threads, program.Thread{Registers: w.registers, Body: body})
	}
	return p
}

// A writer writes the threads of one program.
type writer struct {
	language  *Language
	guarded   bool
	unwritten program.Value // a value that no write has
	named     int           // how many registers the program has

	// Of the thread at hand:
	registers []string
	values    []program.Reg // for each event so far, the register that it reads into
	branched  []int         // the reads that it has branched on
}

// body returns the statements that make the rest of a thread's events.
func (w *writer) body(events []graph.Event) (body []program.Stmt) {
	for i, e := range events {
		if e.Deps == nil {
			e.Deps = &graph.Deps{}
		}
		for _, read := range e.Deps.Ctrl {
			if !slices.Contains(w.branched, read) {
				w.branched = append(w.branched, read)
				body = append(body, program.Stmt{Command: program.If, Expr: program.Use(w.values[read])})
			}
		}
		body = append(body, w.statement(e))
		if w.guarded && w.language.Branches && e.Reads() && e.Mode != program.NA && i+1 < len(events) {
			read := len(w.values) - 1
			w.branched = append(w.branched, read)
			asInGraph := program.Binary(program.OpEq, program.Use(w.values[read]), program.Const(e.ValR))
			return append(body, program.Stmt{Command: program.If, Expr: asInGraph, Then: w.body(events[i+1:])})
		}
	}
	return body
}

func (w *writer) statement(e graph.Event) program.Stmt {
	s := program.Stmt{Mode: e.Mode, Loc: e.Loc, Reg: program.NoReg, Old: program.NoReg}
	value := program.NoReg
	if e.Reads() {
		value = program.Reg(len(w.registers))
		w.registers = append(w.registers, naming.Register(w.named))
		w.named++
	}
	w.values = append(w.values, value)
	if e.Writes() {
		s.Expr = w.depending(program.Const(e.ValW), e.Deps.Data)
	}
	if len(e.Deps.Addr) > 0 {
		s.Index, s.Len = w.depending(nil, e.Deps.Addr), 1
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

// depending returns e + (a ^ a) + …, with the register of each of reads. A nil e is left out.
func (w *writer) depending(e *program.Expr, reads []int) *program.Expr {
	for _, read := range reads {
		value := program.Use(w.values[read])
		if zero := program.Binary(program.OpXor, value, value); e == nil {
			e = zero
		} else {
			e = program.Binary(program.OpAdd, e, zero)
		}
	}
	return e
}
