package threads

import (
	"math/bits"

	"github.com/lockstep-mm/lockstep/program"
)

// Locs over-approximates a set of locations: those that are equal modulo 64
// stand or fall together.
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

// LookAhead returns the Ahead of each instruction of c.
func LookAhead(c *program.Code) []Ahead {
	ahead := make([]Ahead, len(c.Instrs))
	for pc, in := range c.Instrs {
		if c.Halted(pc) != program.Running {
			continue
		}
		a, b := ahead[in.Next], ahead[in.Else]
		a = Ahead{
			a.Reads | b.Reads, a.Writes | b.Writes, a.Updates | b.Updates, a.LateWrites | b.LateWrites,
			max(a.MaxWrites, b.MaxWrites), max(a.MaxEvents, b.MaxEvents),
			a.SCFence || b.SCFence || in.Kind() == program.Fence && in.Mode == program.SC,
		}
		here := Locs(bits.RotateLeft64(1<<min(max(in.Len, 1), 64)-1, int(in.Loc)))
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
