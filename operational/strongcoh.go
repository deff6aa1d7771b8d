package operational

import "github.com/lockstep-mm/lockstep/program"

// StrongCOH is the timestamp machine: memory keeps every message, and a thread
// never goes back behind the latest one that it has observed at a location.
type StrongCOH struct{}

// StrongCOHState is ⟨M, V⟩: a memory, and a view for each thread.
type StrongCOHState struct {
	Messages Messages
	Views    []View // of each thread
}

func (StrongCOH) Init(p *program.Program) StrongCOHState {
	return StrongCOHState{initialMessages(p, nil), constant(len(p.Threads), bottom(p))}
}

func (c StrongCOH) Step(m StrongCOHState, i int, l program.Label) []StrongCOHState {
	switch l.Kind {
	case program.Read:
		return c.read(m, i, l)
	case program.Write:
		return c.write(m, i, l)
	case program.Update:
		return c.update(m, i, l)
	}
	return when(l.Kind == program.Fence, m)
}

func (StrongCOH) read(m StrongCOHState, i int, l program.Label) (next []StrongCOHState) {
	for t := range m.Messages.readable(l, m.Views[i][l.Loc]) {
		next = append(next, StrongCOHState{m.Messages, with(m.Views, i, m.Views[i].raise(l.Loc, t))})
	}
	return next
}

func (StrongCOH) write(m StrongCOHState, i int, l program.Label) (next []StrongCOHState) {
	for t := range m.Messages.gaps(l.Loc, m.Views[i][l.Loc]) {
		next = append(next, m.add(i, l, t))
	}
	return next
}

func (StrongCOH) update(m StrongCOHState, i int, l program.Label) (next []StrongCOHState) {
	for t := range m.Messages.readable(l, m.Views[i][l.Loc]) {
		if m.Messages.free(l.Loc, t+1) {
			next = append(next, m.add(i, l, t+1))
		}
	}
	return next
}

// add concludes a write or update of thread i at timestamp t.
func (m StrongCOHState) add(i int, l program.Label, t int) StrongCOHState {
	return StrongCOHState{
		m.Messages.add(l.Loc, t, Message{Value: l.ValW, Glued: l.Kind == program.Update}),
		with(shiftEach(m.Views, l.Loc, t), i, m.Views[i].raise(l.Loc, t)),
	}
}

func (StrongCOH) Values(m StrongCOHState, x program.Loc) []program.Value { return m.Messages.values(x) }

func (StrongCOH) Final(m StrongCOHState) ([]program.Value, bool) { return m.Messages.last(), true }
