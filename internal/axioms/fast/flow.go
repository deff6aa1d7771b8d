package fast

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/program"
)

// flow follows which of a thread's reads its registers and branches depend on.
// The lists of reads are never changed, so events may share them.
type flow struct {
	registers [][]int
	ctrl      []int
	singles   [][]int // {k}, for each k
}

// saved is what one step overwrites.
type saved struct {
	targets [2]program.Reg
	reads   [2][]int
	ctrl    []int
}

func (f *flow) reads(e *program.Expr) []int {
	switch {
	case e == nil || e.Op == program.OpConst:
		return nil
	case e.Op == program.OpReg:
		return f.registers[e.Reg]
	}
	return symbolic.Merge(f.reads(e.L), f.reads(e.R))
}

// of returns the dependencies of in's event: old, if it is the same. f may be nil.
func (f *flow) of(in program.Instr, old *graph.Deps) *graph.Deps {
	if f == nil {
		return nil
	}
	data, addr := symbolic.Merge(f.reads(in.Expr), f.reads(in.Expected)), f.reads(in.Index)
	switch {
	case data == nil && addr == nil && f.ctrl == nil:
		return nil
	case old != nil && slices.Equal(old.Data, data) && slices.Equal(old.Addr, addr) && slices.Equal(old.Ctrl, f.ctrl):
		return old
	}
	return &graph.Deps{Data: data, Addr: addr, Ctrl: f.ctrl}
}

// step follows in. If it reads, its event is the thread's k-th.
func (f *flow) step(in program.Instr, k int) saved {
	for len(f.singles) <= k {
		f.singles = append(f.singles, []int{len(f.singles)})
	}
	s := saved{targets: targets(in), ctrl: f.ctrl}
	var reads [2][]int
	switch in.Command {
	case program.If:
		f.ctrl = symbolic.Merge(f.ctrl, f.reads(in.Expr))
	case program.Assign:
		reads[1] = f.reads(in.Expr)
	default:
		reads = [2][]int{f.singles[k], symbolic.Merge(f.singles[k], f.reads(in.Expected))}
	}
	for i, r := range s.targets {
		if r != program.NoReg {
			s.reads[i], f.registers[r] = f.registers[r], reads[i]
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
