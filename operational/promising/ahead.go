package promising

import (
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// ahead is what a thread may still do from one instruction on.
type ahead struct {
	threads.Ahead
	plain  threads.Locs // written by a plain store
	stores threads.Locs // written by an atomic store that can fulfil a promise
	heeded threads.Locs // read, for a value that can change what the thread does
	fences bool
}

func lookAhead(code *program.Code, r *Rules) []ahead {
	used := map[program.Reg]bool{}
	for _, in := range code.Instrs {
		for _, e := range in.Exprs() {
			(*e).Leaves(func(leaf *program.Expr) { used[leaf.Reg] = used[leaf.Reg] || leaf.Op == program.OpReg })
		}
	}
	all := make([]ahead, len(code.Instrs))
	for pc, base := range threads.LookAhead(code) {
		in := code.Instrs[pc]
		if code.Halted(pc) != program.Running {
			continue
		}
		a, b := all[in.Next], all[in.Else]
		a = ahead{base, a.plain | b.plain, a.stores | b.stores, a.heeded | b.heeded, a.fences || b.fences}
		switch kind := in.Kind(); {
		case kind == program.Fence:
			a.fences = true
		case kind == program.Write && in.Mode == program.NA:
			a.plain |= reach(in)
		case kind == program.Write && !r.Nonsynch(in.Mode):
			a.stores |= reach(in)
		case in.Command == program.CAS || in.Command == program.Lock || in.Reads() && used[in.Reg]:
			a.heeded |= reach(in)
		}
		all[pc] = a
	}
	return all
}

func reach(in program.Instr) (locs threads.Locs) {
	for i := range min(max(in.Len, 1), 64) {
		locs |= 1 << ((int(in.Loc) + i) % 64)
	}
	return locs
}
