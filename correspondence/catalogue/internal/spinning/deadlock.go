package spinning

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
)

// Current says whether an event reads a write that it could go on reading for ever.
type Current func(g *graph.Graph, read int) bool

// ReadsLast is the [Current] of a fair memory, in which each write is seen in the end. Only
// write-backs follow the write in mo, since they leave the location as it was.
func ReadsLast(g *graph.Graph, read int) bool {
	source := g.Events[g.Events[read].From]
	return !slices.ContainsFunc(g.Events, func(w graph.Event) bool {
		return w.Writes() && w.Loc == source.Loc && w.Timestamp > source.Timestamp && !writesBack(w)
	})
}

func writesBack(e graph.Event) bool { return e.Kind == program.Update && e.ValR == e.ValW }

// Deadlocked reports whether each thread of g has finished or waits for ever, and not all have finished.
// A thread waits for ever at a lock that is held. It also does if its last events are an iteration of a loop
// that left its registers and the memory as they were, and whose reads are current.
func Deadlocked(g *graph.Graph, current Current) bool {
	waits := false
	for i, t := range g.Program.Threads {
		r := replay{Graph: g, current: current, store: make([]program.Value, len(t.Registers))}
		r.next, r.end = g.Thread(i)
		ending := r.block(t.Body)
		if ending == unfinished {
			return false
		}
		waits = waits || ending == stuck
	}
	return waits
}

type ending int

const (
	finished ending = iota
	stuck
	unfinished
)

// A replay runs the text of a thread along its events.
type replay struct {
	*graph.Graph
	current   Current
	store     []program.Value
	next, end int // the thread's events that are left
	progress  int // how many so far have written, read an old write, or failed a weak CAS for no reason
}

func (r *replay) block(body []program.Stmt) ending {
	for i := range body {
		if e := r.statement(&body[i]); e != finished {
			return e
		}
	}
	return finished
}

func (r *replay) statement(s *program.Stmt) ending {
	switch {
	case s.Command == program.Skip:
	case s.Command == program.Assign:
		r.assign(s.Reg, s.Expr.Eval(r.store))
	case s.Command == program.If && s.Expr.Eval(r.store) != 0:
		return r.block(s.Then)
	case s.Command == program.If:
		return r.block(s.Else)
	case s.Command == program.While:
		return r.loop(s)
	case r.next < r.end:
		r.event(s)
	case s.Command == program.Lock && r.isHeld(s):
		return stuck
	default:
		return unfinished
	}
	return finished
}

func (r *replay) isHeld(lock *program.Stmt) bool {
	x := lock.Loc
	if lock.Index != nil {
		x += program.Loc(lock.Index.Eval(r.store))
	}
	return lock.Reaches(x) && r.AppendMemory(nil)[x] != 0
}

// maxTurns ends the replay of a loop that makes no events.
const maxTurns = program.MaxInstrs

func (r *replay) loop(s *program.Stmt) ending {
	for turn := 0; s.Expr.Eval(r.store) != 0; turn++ {
		store, progress := slices.Clone(r.store), r.progress
		if e := r.block(s.Then); e != finished {
			return e
		}
		if r.next == r.end && r.progress == progress && slices.Equal(r.store, store) {
			return stuck
		}
		if turn == maxTurns {
			return unfinished
		}
	}
	return finished
}

func (r *replay) event(s *program.Stmt) {
	e := r.Events[r.next]
	spurious := e.Failed && e.ValR == s.Expected.Eval(r.store)
	if e.Writes() && !writesBack(e) || e.Reads() && !r.current(r.Graph, r.next) || spurious {
		r.progress++
	}
	r.next++
	switch {
	case s.Command == program.CAS && e.Failed:
		r.assign(s.Old, e.ValR)
		r.assign(s.Reg, 0)
	case s.Command == program.CAS:
		r.assign(s.Old, e.ValR)
		r.assign(s.Reg, 1)
	case s.Reads() && s.Command != program.Lock:
		r.assign(s.Reg, e.ValR)
	}
}

func (r *replay) assign(reg program.Reg, v program.Value) {
	if reg != program.NoReg {
		r.store[reg] = v
	}
}
