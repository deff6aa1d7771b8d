package main

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// State is a memory, and each thread's buffered writes, oldest first.
type State struct {
	Memory  []program.Value
	Buffers [][]Write
}

// Write is an entry of a buffer.
type Write struct {
	Loc   program.Loc
	Value program.Value
}

// Machine is partial store order: writes to different locations may leave a buffer
// in any order.
type Machine struct{}

func (Machine) Init(p *program.Program) State {
	return State{p.InitialMemory(), make([][]Write, len(p.Threads))}
}

func (Machine) Step(m State, i int, l program.Label) (next []State) {
	buffer := m.Buffers[i]
	switch {
	case l.Kind == program.Write:
		longer := slices.Concat(buffer, []Write{{l.Loc, l.ValW}})
		return []State{{m.Memory, with(m.Buffers, i, longer)}}
	case l.Kind == program.Read && m.visible(i, l.Loc) == l.ValR:
		return []State{m}
	case l.Kind == program.Update && len(buffer) == 0 && m.Memory[l.Loc] == l.ValR:
		return []State{{with(m.Memory, l.Loc, l.ValW), m.Buffers}}
	case l.Kind == program.Fence && (len(buffer) == 0 || l.Mode != program.SC):
		return []State{m}
	case l.Kind == program.Silent: // the oldest write to some location reaches memory
		for n, w := range buffer {
			sameLocation := func(older Write) bool { return older.Loc == w.Loc }
			if !slices.ContainsFunc(buffer[:n], sameLocation) {
				rest := slices.Concat(buffer[:n], buffer[n+1:])
				next = append(next, State{with(m.Memory, w.Loc, w.Value), with(m.Buffers, i, rest)})
			}
		}
	}
	return next
}

// visible is the value that thread i reads from x.
func (m State) visible(i int, x program.Loc) program.Value {
	for _, w := range slices.Backward(m.Buffers[i]) {
		if w.Loc == x {
			return w.Value
		}
	}
	return m.Memory[x]
}

func (Machine) Values(m State, x program.Loc) (values []program.Value) {
	for i := range m.Buffers {
		values = append(values, m.visible(i, x))
	}
	return append(values, m.Memory[x])
}

func (Machine) Final(m State) ([]program.Value, bool) {
	drained := len(slices.Concat(m.Buffers...)) == 0
	return m.Memory, drained
}

// with is s[i ↦ v]. States share their parts, so a rule never changes one in place.
func with[T any, I ~int](s []T, i I, v T) []T {
	s = slices.Clone(s)
	s[i] = v
	return s
}
