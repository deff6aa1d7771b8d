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
	return int(t.promises) > a.MaxWrites && !a.cut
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

// fulfils reports whether t can fulfil its promises in the memory that it has.
func (s *search) fulfils(t thread) bool {
	_, ok := s.certificate(t)
	return ok
}

// certificate returns a run in which t fulfils its promises in the memory that it
// has. If there is none, but might be beyond the loop bound, the search is bounded.
func (s *search) certificate(t thread) (run []event, ok bool) {
	c := certification{search: s}
	ok = c.run(t)
	s.bounded = s.bounded || !ok && c.cut
	slices.Reverse(c.found)
	return c.found, ok
}

// certification is one search for a run that fulfils a thread's promises.
type certification struct {
	*search
	seen  lts.Seen
	found []event // the run, from its end
	cut   bool    // some run reached the loop bound with promises that it might yet fulfil
}

// shortRun is the most events ahead for which it is cheaper to repeat a state than to store it.
const shortRun = 3

// worthStoring reports whether a search of the runs of t alone, which has stored
// so many states, should store t. It sets s.err if they are too many.
func (s *search) worthStoring(t thread, stored int) bool {
	if stored > s.options.StateLimit() {
		s.err = lts.Within(s.ctx, stored, s.options.StateLimit())
	}
	return s.ahead(&t.local).MaxEvents > shortRun
}

// run reports whether some run from t fulfils its promises.
func (c *certification) run(t thread) bool {
	if t.promises == 0 {
		return true
	}
	if c.doomed(t) {
		return false
	}
	c.cut = c.cut || t.state.Status == program.Cut
	c.countSoloStep()
	if c.err != nil {
		return false
	}
	if c.worthStoring(t, len(c.seen)) {
		if c.seen == nil {
			c.seen = lts.Seen{}
		}
		isNew := c.seen.Add(c.threadKey(t))
		if !isNew {
			return false
		}
	}
	return c.Rules.programSteps(t, func(e event, u thread) bool {
		fulfilled := !needlessRead(t, e) && c.run(u)
		if fulfilled {
			c.found = append(c.found, e)
		}
		return fulfilled
	})
}

// needlessRead reports whether e only reads an unknown message, although t could
// have had the same value from the message below, and been bound less.
func needlessRead(t thread, e event) bool {
	if !e.readsUnknown || e.Kind != program.Read {
		return false
	}
	return t.view.Cur.Rlx[e.Loc] < e.readFrom && t.mem[e.Loc][e.readFrom-1].val == e.ValR
}
