package promising

import (
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// ahead is what a thread may still do from one instruction on.
type ahead struct {
	threads.Ahead
	plainStores  threads.Locs // written by a plain store
	atomicStores threads.Locs // written by an atomic store that can fulfil a promise
	usedReads    threads.Locs // read, for a value that can change what the thread does
	fences       bool         // whether it may run a fence
}

// lookAhead returns the ahead of each instruction of code.
func lookAhead(code *program.Code, r *Rules) []ahead {
	used := map[program.Reg]bool{} // the registers that some expression mentions
	for _, in := range code.Instrs {
		for _, e := range in.Exprs() {
			(*e).Leaves(func(leaf *program.Expr) {
				if leaf.Op == program.OpReg {
					used[leaf.Reg] = true
				}
			})
		}
	}
	all := make([]ahead, len(code.Instrs))
	for pc, base := range threads.LookAhead(code) {
		in := code.Instrs[pc]
		if code.Halted(pc) != program.Running {
			continue
		}
		next, other := all[in.Next], all[in.Else]
		a := ahead{
			Ahead:        base,
			plainStores:  next.plainStores | other.plainStores,
			atomicStores: next.atomicStores | other.atomicStores,
			usedReads:    next.usedReads | other.usedReads,
			fences:       next.fences || other.fences,
		}
		switch kind := in.Kind(); {
		case kind == program.Fence:
			a.fences = true
		case kind == program.Write && in.Mode == program.NA:
			a.plainStores |= threads.LocsOf(in)
		case kind == program.Write && !r.Nonsynch(in.Mode):
			a.atomicStores |= threads.LocsOf(in)
		case in.Command == program.CAS || in.Command == program.Lock || in.Reads() && used[in.Reg]:
			a.usedReads |= threads.LocsOf(in)
		}
		all[pc] = a
	}
	return all
}
