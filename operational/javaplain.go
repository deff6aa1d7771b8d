package operational

import "github.com/lockstep-mm/lockstep/program"

// JavaPlain is [StrongCOH] less coherence-rr: what a thread has read limits its
// later writes, but not its later reads.
type JavaPlain struct{}

// JavaPlainState is a memory, and two views for each thread.
type JavaPlainState struct {
	Messages Messages
	Written  []View // the thread's own last writes, which bound its reads
	Seen     []View // the latest that it has read or written, which bound its writes
}

func (JavaPlain) Init(p *program.Program) JavaPlainState {
	views := constant(len(p.Threads), bottom(p))
	return JavaPlainState{initialMessages(p, nil), views, views}
}

func (j JavaPlain) Step(m JavaPlainState, i int, l program.Label) []JavaPlainState {
	switch l.Kind {
	case program.Read:
		return j.read(m, i, l)
	case program.Write:
		return j.write(m, i, l)
	case program.Update:
		return j.update(m, i, l)
	}
	return when(l.Kind == program.Fence, m)
}

func (JavaPlain) read(m JavaPlainState, i int, l program.Label) (next []JavaPlainState) {
	for t := range m.Messages.readable(l, m.Written[i][l.Loc]) {
		next = append(next, JavaPlainState{m.Messages, m.Written, with(m.Seen, i, m.Seen[i].raise(l.Loc, t))})
	}
	return next
}

func (JavaPlain) write(m JavaPlainState, i int, l program.Label) (next []JavaPlainState) {
	for t := range m.Messages.gaps(l.Loc, m.Seen[i][l.Loc]) {
		next = append(next, m.add(i, l, t))
	}
	return next
}

// An update writes directly above what it reads, so the bound on writes applies.
func (JavaPlain) update(m JavaPlainState, i int, l program.Label) (next []JavaPlainState) {
	for t := range m.Messages.readable(l, m.Seen[i][l.Loc]) {
		if m.Messages.free(l.Loc, t+1) {
			next = append(next, m.add(i, l, t+1))
		}
	}
	return next
}

// add concludes a write or update of thread i at timestamp t.
func (m JavaPlainState) add(i int, l program.Label, t int) JavaPlainState {
	return JavaPlainState{
		m.Messages.add(l.Loc, t, Message{Value: l.ValW, Glued: l.Kind == program.Update}),
		with(shiftEach(m.Written, l.Loc, t), i, m.Written[i].raise(l.Loc, t)),
		with(shiftEach(m.Seen, l.Loc, t), i, m.Seen[i].raise(l.Loc, t)),
	}
}

func (JavaPlain) Values(m JavaPlainState, x program.Loc) []program.Value { return m.Messages.values(x) }

func (JavaPlain) Final(m JavaPlainState) ([]program.Value, bool) { return m.Messages.last(), true }
