package operational

import (
	"iter"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Messages is the memory of a timestamp machine: each location's messages in
// timestamp order, the initial one first. Only that order matters, so a
// timestamp is a position in the list, and a write that takes the gap at t
// moves the messages from t on, and every view of them, up by one. Runs that
// differ only in their choice of rationals then reach the same state.
type Messages [][]Message

// Message is ⟨x : v@t, view⟩, less the x and t that say where it is.
type Message struct {
	Value program.Value
	View  View // nil in a machine without message views
	Glued bool // written by an update that read the message just below
}

// initialMessages has a message for each location, with its initial value and the given view.
func initialMessages(p *program.Program, view View) Messages {
	ms := make(Messages, len(p.Locations))
	all := make([]Message, len(p.Locations)) // one allocation for every list
	for x, l := range p.Locations {
		all[x] = Message{Value: l.Init, View: view}
		ms[x] = slices.Clip(all[x : x+1])
	}
	return ms
}

// readable yields each t ≥ from with ⟨x : v@t⟩ in memory, where l reads v from x.
func (ms Messages) readable(l program.Label, from int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for t := from; t < len(ms[l.Loc]); t++ {
			if ms[l.Loc][t].Value == l.ValR && !yield(t) {
				return
			}
		}
	}
}

// free reports whether a new message of x can go directly below the one now at t.
func (ms Messages) free(x program.Loc, t int) bool { return t == len(ms[x]) || !ms[x][t].Glued }

// gaps yields each free timestamp of x that is greater than above.
func (ms Messages) gaps(x program.Loc, above int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for t := above + 1; t <= len(ms[x]); t++ {
			if ms.free(x, t) && !yield(t) {
				return
			}
		}
	}
}

// add is M ∪ {⟨x : msg@t⟩}, where msg's view already allows for the shift.
func (ms Messages) add(x program.Loc, t int, msg Message) Messages {
	out := slices.Clone(ms)
	if t < len(ms[x]) {
		for y, list := range ms {
			out[y] = shiftEach(list, x, t)
		}
	}
	out[x] = inserted(out[x], t, msg)
	return out
}

// values is the value of each message of x.
func (ms Messages) values(x program.Loc) []program.Value {
	values := make([]program.Value, len(ms[x]))
	for t, msg := range ms[x] {
		values[t] = msg.Value
	}
	return values
}

// last is the value of each location's latest message.
func (ms Messages) last() []program.Value {
	memory := make([]program.Value, len(ms))
	for x, list := range ms {
		memory[x] = list[len(list)-1].Value
	}
	return memory
}
