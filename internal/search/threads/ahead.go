package threads

import (
	"github.com/lockstep-mm/lockstep/program"
)

// Locs is a set of locations in one word. It over-approximates: a set that has
// location 1 also has 65, 129 and so on.
type Locs uint64

// Has reports whether x may be in the set.
func (s Locs) Has(x program.Loc) bool { return s>>(x%64)&1 != 0 }

// With is the set with x added.
func (s Locs) With(x program.Loc) Locs { return s | 1<<(x%64) }

// Ahead is what a thread may still do from one instruction on, on any path.
type Ahead struct {
	Reads, Writes, Updates Locs
	LateWrites             Locs // written by an update, or after some read
	MaxWrites              int  // the most writes on one path
	MaxEvents              int  // the most events on one path
	SCFence                bool // whether it may run an SC fence
}

var nothing Ahead

// Ahead is what the thread may still do, its next step included.
func (s *State) Ahead() *Ahead {
	if !s.Live() {
		return &nothing
	}
	if s.thread.ahead == nil {
		s.thread.ahead = LookAhead(&s.thread.code)
	}
	return &s.thread.ahead[s.PC]
}

// LookAhead returns the Ahead of each instruction of c. One pass is enough,
// since an instruction's successors come before it in c.
func LookAhead(c *program.Code) []Ahead {
	ahead := make([]Ahead, len(c.Instrs))
	for pc, in := range c.Instrs {
		if c.Halted(pc) != program.Running {
			continue
		}
		a := either(ahead[in.Next], ahead[in.Else])
		here := LocsOf(in)
		if in.Kind() == program.Fence && in.Mode == program.SC {
			a.SCFence = true
		}
		if in.Writes() {
			a.Writes |= here
			a.MaxWrites++
		}
		if in.Reads() {
			a.Reads |= here
			a.LateWrites = a.Writes
		}
		if in.Kind() == program.Update {
			a.Updates |= here
		}
		if in.Kind() != program.Silent {
			a.MaxEvents++
		}
		ahead[pc] = a
	}
	return ahead
}

// either is what a thread may do if it may take either of two paths.
func either(a, b Ahead) Ahead {
	return Ahead{
		Reads:      a.Reads | b.Reads,
		Writes:     a.Writes | b.Writes,
		Updates:    a.Updates | b.Updates,
		LateWrites: a.LateWrites | b.LateWrites,
		MaxWrites:  max(a.MaxWrites, b.MaxWrites),
		MaxEvents:  max(a.MaxEvents, b.MaxEvents),
		SCFence:    a.SCFence || b.SCFence,
	}
}

// LocsOf is the set of the locations that in may access.
func LocsOf(in program.Instr) (set Locs) {
	from, to := cells(in)
	for x := from; x < min(to, from+64); x++ { // any 64 fill the set
		set = set.With(x)
	}
	return set
}
