package promising

import "github.com/lockstep-mm/lockstep/program"

// worstFuture is t in the future memory that leaves it least. Every gap is
// closed, and every location has a last message that releases the greatest
// view. A gap below a promise that an update might split holds such a message too.
// The new messages are unknown, and to begin with each repeats the value below it.
func (s *search) worstFuture(t thread) thread {
	a := s.ahead(&t.local)
	foreign := message{promiser: nobody, glued: true, unknown: true}
	for x := range program.Loc(len(t.mem)) {
		if !a.Updates.Has(x) {
			continue
		}
		for ts := timestamp(len(t.mem[x]) - 1); ts > 0; ts-- {
			if m := t.mem[x][ts]; m.promiser == t.id && !m.glued {
				t.view = shift{x, ts}.tview(t.view)
				t.mem = t.mem.add(x, ts, foreign)
			}
		}
	}
	mem := make(memory, len(t.mem))
	for x, cell := range t.mem {
		mem[x] = make([]message, len(cell)+1)
		copy(mem[x], cell)
		mem[x][len(cell)] = foreign
	}
	t.mem = mem
	t.sc = mem.maxTimeMap()
	for x, cell := range mem {
		for ts := range cell {
			cell[ts].glued = true
			if cell[ts].unknown {
				top := t.sc.with(program.Loc(x), timestamp(ts))
				cell[ts].val = cell[ts-1].val
				cell[ts].released = View{top, top}
			}
		}
	}
	return t
}
