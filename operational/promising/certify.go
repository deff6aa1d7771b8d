package promising

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/program"
)

// doomed reports whether t plainly cannot fulfil its promises: its view has
// reached one, or too few writes lie ahead.
func (s *search) doomed(t thread) bool {
	a := s.ahead(&t.local)
	for x, ts := range t.promised {
		if !a.Writes.Has(x) || !s.Rules.Writable(t.view, Access{Loc: x, Time: ts}) {
			return true
		}
	}
	return int(t.promises) > a.MaxWrites
}

// consistent reports whether t, running alone, can fulfil its promises in
// every future memory.
func (s *search) consistent(t thread) bool {
	ok, known := s.certified[string(s.threadKey(t))]
	if known {
		return ok
	}
	key := string(s.key)
	if s.Certify == InCurrentMemory {
		ok = s.fulfils(t)
	} else {
		ok = s.fulfilsForAll(s.worstFuture(t))
	}
	s.certified[key] = ok
	return ok
}

// worstFuture is t in the future memory that leaves it least. Every gap is
// closed, and every location has a last message that releases the greatest
// view. A gap below a promise that an update might split holds such a message too.
func (s *search) worstFuture(t thread) thread {
	a := s.ahead(&t.local)
	foreign := message{promiser: nobody, glued: true, unknown: true}
	for x := range t.mem {
		x := program.Loc(x)
		for ts := timestamp(len(t.mem[x]) - 1); ts > 0 && a.Updates.Has(x); ts-- {
			if m := t.mem[x][ts]; m.promiser == t.id && !m.glued {
				t.view, t.mem = shift{x, ts}.tview(t.view), t.mem.add(x, ts, foreign)
			}
		}
	}
	mem := make(memory, len(t.mem))
	for x, cell := range t.mem {
		mem[x] = append(append(make([]message, 0, len(cell)+1), cell...), foreign)
	}
	t.mem, t.sc = mem, mem.maxTimeMap()
	for x, cell := range mem {
		for ts := range cell {
			if cell[ts].glued = true; cell[ts].unknown {
				top := t.sc.with(program.Loc(x), timestamp(ts))
				cell[ts].released = View{top, top}
			}
		}
	}
	return t
}

// fulfilsForAll reports whether t fulfils its promises whatever the unknown
// messages hold. A value is chosen only once a run cannot do without it.
func (s *search) fulfilsForAll(t thread) bool {
	c := certification{search: s}
	if c.run(t) {
		return true
	}
	if c.wanted == nil {
		return false
	}
	x, ts := c.wanted.loc, c.wanted.ts
	for _, v := range s.futureValues(t, x, ts) {
		m, u := t.mem[x][ts], t
		m.val, m.unknown = v, false
		if u.mem = t.mem.with(x, ts, m); !s.fulfilsForAll(u) {
			return false
		}
	}
	return true
}

// fulfils reports whether t can fulfil its promises in the memory that it has.
func (s *search) fulfils(t thread) bool { return (&certification{search: s}).run(t) }

// certification is one search for a run that fulfils a thread's promises.
type certification struct {
	*search
	start  memory
	seen   lts.Seen
	wanted *place // in start, an unknown message that some run needed
}

type place struct {
	loc program.Loc
	ts  timestamp
}

// shortRun is the most events ahead for which it is cheaper to repeat a state than to store it.
const shortRun = 3

// revisits reports whether t is in seen already, and adds it if that may pay.
func (s *search) revisits(seen *lts.Seen, t thread) bool {
	if s.ahead(&t.local).MaxEvents <= shortRun {
		return false
	}
	if *seen == nil {
		*seen = lts.Seen{}
	}
	if len(*seen) > s.options.StateLimit() {
		s.err = lts.Within(s.ctx, len(*seen), s.options.StateLimit())
	}
	return !seen.Add(s.threadKey(t))
}

func (c *certification) run(t thread) bool {
	if t.promises == 0 {
		return true
	}
	if c.start == nil {
		c.start = t.mem
	}
	if c.doomed(t) || c.tired() || c.revisits(&c.seen, t) {
		return false
	}
	if c.wanted == nil && t.state.Live() && t.state.Reads() {
		c.wanted = c.needs(t)
	}
	return c.Rules.programSteps(t, func(_ event, u thread) bool { return c.run(u) })
}

// needs returns an unknown message that the next read of t can use in a way
// that it cannot use the message before: to update, or because its view is there.
func (c *certification) needs(t thread) *place {
	x, nth := t.state.At, 0
	for ts, m := range t.mem[x] {
		if !m.unknown {
			continue
		}
		if at := int(t.view.Cur.Rlx[x]); at == ts || at < ts && t.state.Kind() == program.Update {
			return c.start.unknown(x, nth)
		}
		nth++
	}
	return nil
}

// unknown is the place of the nth unknown message of x.
func (mem memory) unknown(x program.Loc, nth int) *place {
	for ts, m := range mem[x] {
		if m.unknown {
			if nth == 0 {
				return &place{x, timestamp(ts)}
			}
			nth--
		}
	}
	return nil
}

// fresh stands for the values that a program does not tell apart.
const fresh program.Value = 0x2545f4914f6cdd1d

// futureValues lists the values that stand for all that the unknown message x@ts may hold.
func (s *search) futureValues(t thread, x program.Loc, ts timestamp) []program.Value {
	before := t.mem[x][ts-1].val
	switch {
	case s.options.Values != nil:
		return appendNew(slices.Clone(s.options.Values), before)
	case !s.ahead(&t.local).heeded.Has(x):
		return []program.Value{before}
	case s.values == nil:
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

func appendNew[T comparable](set []T, more ...T) []T {
	for _, v := range more {
		if !slices.Contains(set, v) {
			set = append(set, v)
		}
	}
	return set
}
