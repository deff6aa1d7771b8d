package operational

import (
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// DualTSO is total store order with load buffers, after Abdulla, Atig, Bouajjani and
// Ngo, "A Load-Buffer Semantics for Total Store Ordering". A write reaches memory at
// once, and it is reads that lag: a thread reads what memory has sent to its buffer.
//
// Memory may send a value any number of times, so the machine is [Unbounded].
// As in [TSO], a failed CAS is a plain read.
type DualTSO struct {
	// Everywhere makes memory send every location to every thread, as in the paper. Otherwise
	// a thread is sent only what it has a load or a CAS of: any other message can only be deleted.
	Everywhere bool
}

// DualTSOState is ⟨M, B⟩: a memory, and a load buffer for each thread.
type DualTSOState struct {
	Memory  Memory
	Buffers [][]Loaded // of each thread, oldest first

	sent [][]program.Loc // the locations that each thread is sent, which never change
}

// Loaded is a message in a load buffer: (x, v), or (x, v, own) for the thread's own write.
type Loaded struct {
	Loc   program.Loc
	Value program.Value
	Own   bool
}

func (d DualTSO) Init(p *program.Program) DualTSOState {
	sent := make([][]program.Loc, len(p.Threads))
	for x := range program.Loc(len(p.Locations)) {
		for i := range p.Threads {
			if d.Everywhere || loads(p.Threads[i].Body, x) {
				sent[i] = append(sent[i], x)
			}
		}
	}
	return DualTSOState{p.InitialMemory(), make([][]Loaded, len(p.Threads)), sent}
}

// loads reports whether code may read x from a load buffer.
func loads(code []program.Stmt, x program.Loc) bool {
	for s := range program.Walk(code) {
		if mayOnlyRead(s) && s.Reaches(x) {
			return true
		}
	}
	return false
}

// mayOnlyRead reports whether s may take a step of kind Read.
func mayOnlyRead(s *program.Stmt) bool { return s.Command == program.Load || s.Command == program.CAS }

func (d DualTSO) Step(m DualTSOState, i int, l program.Label) []DualTSOState {
	switch l.Kind {
	case program.Write:
		return d.write(m, i, l)
	case program.Read:
		return append(d.readOwnWrite(m, i, l), d.readFromBuffer(m, i, l)...)
	case program.Update:
		return d.update(m, i, l)
	case program.Fence:
		return d.fence(m, i, l)
	}
	next := d.delete(m, i)
	for _, x := range m.sent[i] {
		next = append(next, d.propagate(m, i, x))
	}
	return next
}

// A write goes to memory, and leaves an own-message in the thread's buffer.
func (DualTSO) write(m DualTSOState, i int, l program.Label) []DualTSOState {
	m.Memory = with(m.Memory, l.Loc, l.ValW)
	m.Buffers = with(m.Buffers, i, appended(m.Buffers[i], Loaded{l.Loc, l.ValW, true}))
	return []DualTSOState{m}
}

// readOwnWrite takes the newest own-message of the location.
func (DualTSO) readOwnWrite(m DualTSOState, i int, l program.Label) []DualTSOState {
	v, ok := newestOwn(m.Buffers[i], l.Loc)
	return when(ok && v == l.ValR, m)
}

// readFromBuffer takes the oldest message, if there is no own-message of the location. The message stays.
func (DualTSO) readFromBuffer(m DualTSOState, i int, l program.Label) []DualTSOState {
	b := m.Buffers[i]
	_, own := newestOwn(b, l.Loc)
	return when(!own && len(b) > 0 && b[0] == Loaded{l.Loc, l.ValR, false}, m)
}

// propagate is a silent step: memory sends its value of x to thread i.
func (DualTSO) propagate(m DualTSOState, i int, x program.Loc) DualTSOState {
	m.Buffers = with(m.Buffers, i, appended(m.Buffers[i], Loaded{x, m.Memory[x], false}))
	return m
}

// delete is a silent step: thread i drops its oldest message.
func (DualTSO) delete(m DualTSOState, i int) []DualTSOState {
	if len(m.Buffers[i]) == 0 {
		return nil
	}
	m.Buffers = with(m.Buffers, i, m.Buffers[i][1:])
	return []DualTSOState{m}
}

func (DualTSO) fence(m DualTSOState, i int, l program.Label) []DualTSOState {
	return when(len(m.Buffers[i]) == 0 || l.Mode != program.SC, m)
}

func (DualTSO) update(m DualTSOState, i int, l program.Label) []DualTSOState {
	enabled := len(m.Buffers[i]) == 0 && m.Memory[l.Loc] == l.ValR
	m.Memory = with(m.Memory, l.Loc, l.ValW)
	return when(enabled, m)
}

// newestOwn is the value of the newest own-message of x in b, if there is one.
func newestOwn(b []Loaded, x program.Loc) (v program.Value, ok bool) {
	for _, msg := range b {
		if msg.Own && msg.Loc == x {
			v, ok = msg.Value, true
		}
	}
	return v, ok
}

func (DualTSO) Values(m DualTSOState, x program.Loc) []program.Value {
	values := m.Memory.values(x)
	for _, b := range m.Buffers {
		for _, msg := range b {
			if msg.Loc == x {
				values = append(values, msg.Value)
			}
		}
	}
	return values
}

func (DualTSO) Final(m DualTSOState) ([]program.Value, bool) {
	return m.Memory, !slices.ContainsFunc(m.Buffers, func(b []Loaded) bool { return len(b) > 0 })
}

// Backlog is the most propagated messages in one buffer.
func (DualTSO) Backlog(m DualTSOState) (most int) {
	for _, b := range m.Buffers {
		most = max(most, propagated(b))
	}
	return most
}

func propagated(b []Loaded) (n int) {
	for _, msg := range b {
		if !msg.Own {
			n++
		}
	}
	return n
}

func (DualTSO) Show(p *program.Program, m DualTSOState) []Section {
	message := func(msg Loaded) string {
		if msg.Own {
			return fmt.Sprintf("⟨%s, %d, own⟩", p.Locations[msg.Loc].Name, msg.Value)
		}
		return fmt.Sprintf("⟨%s, %d⟩", p.Locations[msg.Loc].Name, msg.Value)
	}
	buffer := func(b []Loaded) string { return sequence(b, message) }
	return []Section{m.Memory.section(p), perThread("load buffers, oldest first", m.Buffers, buffer)}
}
