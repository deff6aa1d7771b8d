package operational

import "github.com/lockstep-mm/lockstep/program"

// RA is release/acquire: a message carries its writer's view, and whoever reads
// the message takes that view on.
type RA struct {
	// Strong gives strong release/acquire, where a write takes the last timestamp.
	Strong bool
}

// RAState is a memory, a view for each thread, and the view that SC fences
// share. A message's view includes its own timestamp.
type RAState struct {
	Messages Messages
	Views    []View // of each thread
	SC       View
}

func (RA) Init(p *program.Program) RAState {
	view := bottom(p)
	return RAState{initialMessages(p, view), constant(len(p.Threads), view), view}
}

func (ra RA) Step(m RAState, i int, l program.Label) []RAState {
	switch l.Kind {
	case program.Read:
		return ra.read(m, i, l)
	case program.Write:
		return ra.write(m, i, l)
	case program.Update:
		return ra.update(m, i, l)
	case program.Fence:
		return ra.fence(m, i, l)
	}
	return nil
}

func (RA) read(m RAState, i int, l program.Label) (next []RAState) {
	for t := range m.Messages.readable(l, m.Views[i][l.Loc]) {
		view := m.Views[i].join(m.Messages[l.Loc][t].View)
		next = append(next, RAState{m.Messages, with(m.Views, i, view), m.SC})
	}
	return next
}

func (ra RA) write(m RAState, i int, l program.Label) (next []RAState) {
	for t := range m.Messages.gaps(l.Loc, m.Views[i][l.Loc]) {
		if ra.allows(m, l.Loc, t) {
			next = append(next, m.add(i, l, t, m.Views[i]))
		}
	}
	return next
}

func (ra RA) update(m RAState, i int, l program.Label) (next []RAState) {
	for t := range m.Messages.readable(l, m.Views[i][l.Loc]) {
		if m.Messages.free(l.Loc, t+1) && ra.allows(m, l.Loc, t+1) {
			view := m.Views[i].join(m.Messages[l.Loc][t].View)
			next = append(next, m.add(i, l, t+1, view))
		}
	}
	return next
}

func (RA) fence(m RAState, i int, l program.Label) []RAState {
	if l.Mode != program.SC {
		return []RAState{m}
	}
	view := m.Views[i].join(m.SC)
	return []RAState{{m.Messages, with(m.Views, i, view), view}}
}

// allows is the premise that strong release/acquire adds to a write at t.
func (ra RA) allows(m RAState, x program.Loc, t int) bool {
	return !ra.Strong || t == len(m.Messages[x])
}

// add concludes a write or update at timestamp t by thread i, which has the given view.
func (m RAState) add(i int, l program.Label, t int, view View) RAState {
	view = view.raise(l.Loc, t)
	return RAState{
		m.Messages.add(l.Loc, t, Message{Value: l.ValW, View: view, Glued: l.Kind == program.Update}),
		with(shiftEach(m.Views, l.Loc, t), i, view),
		m.SC.shift(l.Loc, t),
	}
}

func (RA) Values(m RAState, x program.Loc) []program.Value { return m.Messages.values(x) }

func (RA) Final(m RAState) ([]program.Value, bool) { return m.Messages.last(), true }
