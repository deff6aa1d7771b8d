package threads

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// flow is the data flow of one thread, over all its paths. Sets of writes are
// sorted lists of their instructions' indexes.
type flow struct {
	code      *program.Code
	registers [][][]int // by instruction and register: the writes whose values it feeds
	reads     [][]int   // by instruction: the writes that the value it reads feeds
	thinAir   []bool    // by instruction: whether it reads on a cycle of data flow and rf
}

func newFlow(c *program.Code, registers int) *flow {
	n := len(c.Instrs)
	f := &flow{code: c, registers: make([][][]int, n), reads: make([][]int, n), thinAir: make([]bool, n)}
	// An instruction's successors come before it, so this runs against the flow of control.
	for pc, in := range c.Instrs {
		feeds := make([][]int, registers)
		f.registers[pc] = feeds
		if c.Halted(pc) != program.Running {
			continue
		}
		for r := range feeds {
			feeds[r] = union(f.registers[in.Next][r], f.registers[in.Else][r])
		}
		var expr []int // what the instruction's expression feeds
		if r := receiver(in); r != program.NoReg && in.Reads() {
			f.reads[pc] = feeds[r]
		} else if r != program.NoReg {
			expr = feeds[r]
		}
		if in.Writes() {
			expr = []int{pc}
		}
		if in.Command == program.Fetch {
			f.reads[pc] = union(f.reads[pc], expr)
		}
		for _, r := range in.Targets() {
			feeds[*r] = nil
		}
		in.Expr.Leaves(func(leaf *program.Expr) {
			if leaf.Op == program.OpReg {
				feeds[leaf.Reg] = union(feeds[leaf.Reg], expr)
			}
		})
	}
	return f
}

// receiver is the register that gets the value which in reads or computes.
func receiver(in program.Instr) program.Reg {
	switch in.Command {
	case program.Assign, program.Load, program.Fetch, program.Exchange:
		return in.Reg
	case program.CAS:
		return in.Old
	}
	return program.NoReg
}

func union(a, b []int) []int {
	if len(b) == 0 || slices.Equal(a, b) {
		return a
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// site is an instruction of a thread.
type site struct {
	*flow
	pc int
}

func (r site) instr() program.Instr { return r.code.Instrs[r.pc] }

// cells are the locations that in may access: from ≤ x < to.
func cells(in program.Instr) (from, to program.Loc) {
	return in.Loc, in.Loc + program.Loc(max(in.Len, 1))
}

// mayRead reports whether coherence could let r read from w.
func (r site) mayRead(w site) bool {
	otherThread := r.flow != w.flow
	return overlap(r.instr().Stmt, w.instr().Stmt) && (otherThread || r.pc < w.pc) // a greater pc runs earlier
}

// markThinAir marks a read on each cycle of data flow and rf, and reports whether
// there is one. Coherence rules out a cycle within one location, so it is enough
// to mark the reads where a cycle moves on to another.
func markThinAir(flows []*flow) (found bool) {
	var reads []site
	for _, f := range flows {
		for pc, writes := range f.reads {
			if len(writes) > 0 {
				reads = append(reads, site{f, pc})
			}
		}
	}
	for _, r := range reads {
		var writes []site
		for _, pc := range r.reads[r.pc] {
			if pc != r.pc && mayChangeLocation(r.instr().Stmt, r.code.Instrs[pc].Stmt) {
				writes = append(writes, site{r.flow, pc})
			}
		}
		if reaches(writes, r, reads) {
			r.thinAir[r.pc] = true
			found = true
		}
	}
	return found
}

// reaches reports whether the value of one of the writes can flow to the goal.
func reaches(writes []site, goal site, reads []site) bool {
	seen := map[site]bool{}
	for ; len(writes) > 0; writes = writes[1:] {
		if seen[writes[0]] {
			continue
		}
		seen[writes[0]] = true
		for _, r := range reads {
			if !r.mayRead(writes[0]) {
				continue
			}
			if r == goal {
				return true
			}
			for _, pc := range r.reads[r.pc] {
				if w := (site{r.flow, pc}); !seen[w] {
					writes = append(writes, w)
				}
			}
		}
	}
	return false
}
