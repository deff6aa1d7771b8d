package operational

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// TSO is total store order: a thread's writes wait in its buffer, where only it
// can read them, and reach memory first in, first out.
type TSO struct {
	// Locked makes a failed CAS wait for an empty buffer, as it does on x86.
	Locked bool
}

// TSOState is ⟨M, B⟩: a memory, and a store buffer for each thread.
type TSOState struct {
	Memory  Memory
	Buffers [][]Buffered // of each thread, oldest first
}

// Buffered is a write that has not reached memory.
type Buffered struct {
	Loc   program.Loc
	Value program.Value
}

func (TSO) Init(p *program.Program) TSOState {
	return TSOState{p.InitialMemory(), make([][]Buffered, len(p.Threads))}
}

func (tso TSO) Step(m TSOState, i int, l program.Label) []TSOState {
	switch l.Kind {
	case program.Write:
		return tso.write(m, i, l)
	case program.Read:
		return tso.read(m, i, l)
	case program.Update:
		return tso.rmw(m, i, l)
	case program.Fence:
		return tso.fence(m, i, l)
	}
	return tso.propagate(m, i)
}

func (TSO) write(m TSOState, i int, l program.Label) []TSOState {
	b := appended(m.Buffers[i], Buffered{l.Loc, l.ValW})
	return []TSOState{{m.Memory, with(m.Buffers, i, b)}}
}

// propagate is the silent step: the oldest write of thread i reaches memory.
func (TSO) propagate(m TSOState, i int) []TSOState {
	b := m.Buffers[i]
	if len(b) == 0 {
		return nil
	}
	return []TSOState{{with(m.Memory, b[0].Loc, b[0].Value), with(m.Buffers, i, b[1:])}}
}

// A read takes the thread's latest buffered write to the location, or else memory's value.
func (tso TSO) read(m TSOState, i int, l program.Label) []TSOState {
	v := m.Memory[l.Loc]
	for _, w := range m.Buffers[i] {
		if w.Loc == l.Loc {
			v = w.Value
		}
	}
	waits := tso.Locked && l.Failed && len(m.Buffers[i]) > 0
	return when(v == l.ValR && !waits, m)
}

func (TSO) rmw(m TSOState, i int, l program.Label) []TSOState {
	next := TSOState{with(m.Memory, l.Loc, l.ValW), m.Buffers}
	return when(len(m.Buffers[i]) == 0 && m.Memory[l.Loc] == l.ValR, next)
}

func (TSO) fence(m TSOState, i int, l program.Label) []TSOState {
	return when(len(m.Buffers[i]) == 0 || l.Mode != program.SC, m)
}

func (TSO) Values(m TSOState, x program.Loc) []program.Value {
	values := m.Memory.values(x)
	for _, b := range m.Buffers {
		for _, w := range b {
			if w.Loc == x {
				values = append(values, w.Value)
			}
		}
	}
	return values
}

func (TSO) Final(m TSOState) ([]program.Value, bool) {
	return m.Memory, !slices.ContainsFunc(m.Buffers, func(b []Buffered) bool { return len(b) > 0 })
}
