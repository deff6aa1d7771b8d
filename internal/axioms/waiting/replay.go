package waiting

import (
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Replay runs an iteration on a memory that no longer changes. It keeps its room from one run to the next.
type Replay struct {
	*Program
	store []program.Value
	heads []head // by loop
}

// head is the state in which an iteration began.
type head struct {
	seen  bool
	early bool // whether nothing had been read
	store []program.Value
}

// Stuck reports whether a thread that has the given store at the mark pc will fail for ever: whether an
// iteration that begins before its first read fails, though no CAS or store-exclusive does so
// spuriously. It also returns the locations on which the answer depends.
func (r *Replay) Stuck(thread, pc int, store, memory []program.Value) (stuck bool, read threads.Locs) {
	if r.heads == nil {
		r.heads = make([]head, r.Loops)
	}
	for k := range r.heads {
		r.heads[k].seen = false
	}
	r.store = append(r.store[:0], store...)
	code, reserved := &r.Codes[thread], program.Loc(-1)
	for code.Status(pc, r.store) == program.Running {
		in := code.Instrs[pc]
		if m := r.Marks[thread][pc]; m != nil {
			h := &r.heads[m.Index]
			if m.Retry && h.seen && m.Unchanged(h.store, r.store) {
				return h.early, read
			}
			*h = head{seen: true, early: read == 0, store: append(h.store[:0], r.store...)}
		}
		if in.Exclusive && in.Command == program.Store {
			if reserved == in.Address(r.store) {
				return false, read
			}
			if in.Reg != program.NoReg {
				r.store[in.Reg] = 1
			}
			reserved, pc = -1, in.Next
			continue
		}
		l := r.step(in, memory)
		if l.Reads() {
			read = read.With(l.Loc)
		}
		if l.Exclusive {
			reserved = l.Loc
		}
		if l.Kind != program.Silent && !r.Futile(l) {
			return false, read
		}
		pc = in.Take(r.store, l)
	}
	return false, read
}

// step returns the label that in has on the given memory, if it does not fail spuriously.
func (r *Replay) step(in program.Instr, memory []program.Value) program.Label {
	if in.Kind() == program.Silent {
		return program.Label{}
	}
	l := labelOf(in.Stmt)
	if !in.Reads() {
		return l
	}
	x := in.Address(r.store)
	old := memory[x]
	switch {
	case in.Command == program.CAS && (old == in.Expected.Eval(r.store)) == in.Unless:
		l = failureOf(in.Stmt)
	case in.Command == program.Fetch || in.Unless:
		l.ValW = in.Combine(old, in.Expr.Eval(r.store))
	case in.Writes():
		l.ValW = in.Expr.Eval(r.store)
	}
	l.Loc, l.ValR = x, old
	return l
}
