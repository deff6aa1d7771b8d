package promising

import (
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
	scratch := s.threadKey(t)
	ok, known := s.certified[string(scratch)]
	if known {
		return ok
	}
	key := string(scratch)
	if s.Certify == InCurrentMemory {
		ok = s.fulfils(t)
	} else {
		ok = s.fulfilsForAll(s.worstFuture(t))
	}
	s.certified[key] = ok
	return ok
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
		m := t.mem[x][ts]
		m.val = v
		m.unknown = false
		u := t
		u.mem = t.mem.with(x, ts, m)
		if !s.fulfilsForAll(u) {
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
	start  memory // the memory that the search began in
	seen   lts.Seen
	wanted *place // in start, an unknown message that some run needed
}

// place is where a message is: loc@ts.
type place struct {
	loc program.Loc
	ts  timestamp
}

// shortRun is the most events ahead for which it is cheaper to repeat a state than to store it.
const shortRun = 3

// markSeen adds t to seen, and reports whether it is new. A thread with only a
// short run ahead is not stored, and always counts as new.
func (s *search) markSeen(seen *lts.Seen, t thread) bool {
	if s.ahead(&t.local).MaxEvents <= shortRun {
		return true
	}
	if *seen == nil {
		*seen = lts.Seen{}
	}
	if len(*seen) > s.options.StateLimit() {
		s.err = lts.Within(s.ctx, len(*seen), s.options.StateLimit())
	}
	return seen.Add(s.threadKey(t))
}

// run reports whether some run from t fulfils its promises, reading no unknown message.
func (c *certification) run(t thread) bool {
	if t.promises == 0 {
		return true
	}
	if c.start == nil {
		c.start = t.mem
	}
	if c.doomed(t) {
		return false
	}
	c.countSoloStep()
	if c.err != nil {
		return false
	}
	isNew := c.markSeen(&c.seen, t)
	if !isNew {
		return false
	}
	if c.wanted == nil && t.state.Live() && t.state.Reads() {
		c.wanted = c.needs(t)
	}
	return c.Rules.programSteps(t, func(_ event, u thread) bool { return c.run(u) })
}

// needs returns an unknown message that the next read of t needs, or nil. A load
// can do with the message before, unless its view has reached the unknown one.
// An update needs any unknown message from its view on.
func (c *certification) needs(t thread) *place {
	x := t.state.At
	nth := 0 // timestamps have shifted since start, but the order of the unknown messages has not
	for ts, m := range t.mem[x] {
		if !m.unknown {
			continue
		}
		if view := int(t.view.Cur.Rlx[x]); view == ts || view < ts && t.state.Kind() == program.Update {
			return c.start.nthUnknown(x, nth)
		}
		nth++
	}
	return nil
}

// nthUnknown is the place of the nth unknown message of x.
func (mem memory) nthUnknown(x program.Loc, nth int) *place {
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
