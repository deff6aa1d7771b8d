package fast

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/program"
)

// flow follows which of a thread's reads its registers and branches depend on.
// A read is named by its index among the thread's events. The lists of reads are
// never changed, so events may share them.
type flow struct {
	registers  [][]int // by register: the reads that its value depends on
	ctrl       []int   // the reads that the branches so far depend on
	singletons [][]int // the list {k} for each k, so that it is allocated once
}

// saved is what one step overwrites.
type saved struct {
	targets [2]program.Reg
	reads   [2][]int
	ctrl    []int
}

// The places of the two results of targets.
const (
	oldTarget = iota
	resultTarget
)

// reads returns the reads that e depends on.
func (f *flow) reads(e *program.Expr) []int {
	switch {
	case e == nil || e.Op == program.OpConst:
		return nil
	case e.Op == program.OpReg:
		return f.registers[e.Reg]
	}
	return symbolic.Merge(f.reads(e.L), f.reads(e.R))
}

// computes is the [graph.Event.Computes] of t's next event, which in makes and which has the label l.
func (b *builder) computes(t *thread, in program.Instr, l program.Label) bool {
	return t.flow != nil && l.Kind == program.Update && symbolic.FeedsItself(b.model.Habits(), in.Stmt)
}

// depsOf returns the dependencies of in's event, or nil if it has none or f is
// nil. If they equal old, it returns old and allocates no Deps.
func (f *flow) depsOf(in program.Instr, old *graph.Deps) *graph.Deps {
	if f == nil {
		return nil
	}
	data := symbolic.Merge(f.reads(in.Expr), f.reads(in.Expected))
	addr := f.reads(in.Index)
	switch {
	case data == nil && addr == nil && f.ctrl == nil:
		return nil
	case old != nil && slices.Equal(old.Data, data) && slices.Equal(old.Addr, addr) && slices.Equal(old.Ctrl, f.ctrl):
		return old
	}
	return &graph.Deps{Data: data, Addr: addr, Ctrl: f.ctrl}
}

// step follows in, and returns what undo needs. If in reads, its event is the thread's k-th.
func (f *flow) step(in program.Instr, k int) saved {
	for len(f.singletons) <= k {
		f.singletons = append(f.singletons, []int{len(f.singletons)})
	}
	s := saved{ctrl: f.ctrl}
	s.targets[oldTarget], s.targets[resultTarget] = targets(in)
	var reads [2][]int
	switch in.Command {
	case program.If:
		f.ctrl = symbolic.Merge(f.ctrl, f.reads(in.Expr))
	case program.Assign:
		reads[resultTarget] = f.reads(in.Expr)
	default:
		reads[oldTarget] = f.singletons[k]
		reads[resultTarget] = symbolic.Merge(f.singletons[k], f.reads(in.Expected))
	}
	for i, r := range s.targets {
		if r != program.NoReg {
			s.reads[i] = f.registers[r]
			f.registers[r] = reads[i]
		}
	}
	return s
}

func (f *flow) undo(s saved) {
	for i, r := range slices.Backward(s.targets[:]) {
		if r != program.NoReg {
			f.registers[r] = s.reads[i]
		}
	}
	f.ctrl = s.ctrl
}
