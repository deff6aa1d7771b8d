package promising

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// worstFuture is t in the future memory that leaves it least. Every gap is
// closed, and every location has a last message that releases the greatest
// view. A gap below a promise that an update might split holds such a message too.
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
				cell[ts].released = View{top, top}
			}
		}
	}
	return t
}

// futureValues lists the values that stand for all that the unknown message x@ts may hold.
func (s *search) futureValues(t thread, x program.Loc, ts timestamp) []program.Value {
	before := t.mem[x][ts-1].val
	switch {
	case s.options.Values != nil:
		return appendNew(slices.Clone(s.options.Values), before)
	case !s.ahead(&t.local).usedReads.Has(x):
		return []program.Value{before}
	}
	if s.values == nil {
		s.values = criticalValues(s.program.Constants())
	}
	values := appendNew(slices.Clone(s.values), t.state.Store...)
	for _, cell := range t.mem {
		for _, m := range cell {
			values = appendNew(values, m.val)
		}
	}
	return values
}

// fresh is an arbitrary large value. It stands for those that a program does not tell apart.
const fresh program.Value = 0x2545f4914f6cdd1d

// criticalValues are those at which a comparison of a value, plus or minus a
// constant, with another constant can change its answer.
func criticalValues(constants []program.Value) []program.Value {
	values := []program.Value{fresh, -fresh}
	for _, a := range constants {
		for _, b := range constants {
			values = appendNew(values, a+b, a-b)
		}
		values = appendNew(values, a+1, a-1)
	}
	return values
}

// appendNew appends each of more that set lacks.
func appendNew[T comparable](set []T, more ...T) []T {
	for _, v := range more {
		if !slices.Contains(set, v) {
			set = append(set, v)
		}
	}
	return set
}
