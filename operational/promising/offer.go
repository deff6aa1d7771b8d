package promising

import (
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// offer is a write that a thread may try to promise.
type offer struct {
	loc program.Loc
	val program.Value
}

// promiseSteps offers the finitely many promise steps that stand for all those of t.
func (s *search) promiseSteps(c *configuration, t thread, yield stepFunc) {
	a := s.ahead(&t.local)
	var reads, writes threads.Locs // of the other threads
	for i := range c.locals {
		if l := &c.locals[i]; l.id != t.id {
			reads, writes = reads|s.ahead(l).Reads, writes|s.ahead(l).Writes
		}
	}
	if !t.state.Live() || reads&a.Writes == 0 {
		return
	}
	for x, ts := range t.promised {
		lowerSteps(t, x, ts, s.promiseViews(t, x, ts, true), yield)
		if m := t.mem[x][ts]; !m.glued && a.Updates.Has(x) {
			u := t
			u.mem = t.mem.glue(x, ts)
			yield(event{Label: program.Label{Loc: x, ValW: m.val}, slot: slot{ts, opLower}, promised: true, glued: true}, u)
		}
	}
	if int(t.promises) >= a.MaxWrites || s.commutes(&t.local) {
		return
	}
	for _, o := range s.offersOf(t) {
		if (reads | a.Reads).Has(o.loc) {
			s.newPromises(t, o, writes.Has(o.loc), yield)
		}
	}
}

// newPromises offers o in every slot above the view of t. It is glued to the
// message before only for the sake of an update.
func (s *search) newPromises(t thread, o offer, contended bool, yield stepFunc) {
	a, x := s.ahead(&t.local), o.loc
	promise := func(at slot, glued bool) {
		e, u := promiseStep(t, x, at, o.val, glued)
		for _, v := range s.promiseViews(u, x, at.ts, contended) {
			yield(e, u.releasing(x, at.ts, v))
		}
	}
	var buf [3]slot
	for ts := t.view.Cur.Rlx[x] + 1; int(ts) <= len(t.mem[x]); ts++ {
		for _, at := range t.mem.slots(buf[:0], t.id, x, ts) {
			if at.kind == opSplit || at.kind == opAdd && (a.plain|a.stores).Has(x) {
				promise(at, false)
			}
			if at.kind == opAdd && a.Updates.Has(x) {
				promise(at, true)
			}
		}
	}
}

// promiseViews lists the views that the write which fulfils x@ts may release.
// If x is contended, an update may read a message that is not there yet.
func (s *search) promiseViews(t thread, x program.Loc, ts timestamp, contended bool) (views []View) {
	a := s.ahead(&t.local)
	own := t.view.Rel[x].joinSingletonUR(x, ts)
	if (a.stores | a.Updates).Has(x) {
		views = append(views, own)
	}
	// A view of x alone tells a reader nothing, and can be lowered when it must.
	if a.plain.Has(x) && (views == nil || own.beyond(x)) {
		views = append(views, View{})
	}
	if !a.Updates.Has(x) || !s.releases {
		return views
	}
	if !contended || t.mem[x][ts].glued {
		return appendNew(views, own.join(t.mem[x][ts-1].released))
	}
	for _, v := range t.mem.closedViews(x, ts, s.plainReads) {
		views = appendNew(views, own.join(v))
	}
	return views
}

// offersOf lists the writes that t makes, besides those it has promised, when
// it runs alone and fulfils its promises. No other can be certified.
func (s *search) offersOf(t thread) []offer {
	if s.Certify == Never {
		return s.anyOffer(t)
	}
	offers, known := s.offers[string(s.threadKey(t))]
	if !known {
		key := string(s.key)
		solo := soloRuns{search: s}
		solo.run(t)
		offers, s.offers[key] = solo.found, solo.found
	}
	return offers
}

// anyOffer is what a thread that never certifies may promise: any value of the domain.
func (s *search) anyOffer(t thread) (offers []offer) {
	for x := range program.Loc(len(s.program.Locations)) {
		for _, v := range s.options.Domain(s.program) {
			if s.ahead(&t.local).Writes.Has(x) {
				offers = append(offers, offer{x, v})
			}
		}
	}
	return offers
}

type soloRuns struct {
	*search
	seen  lts.Seen
	found []offer
}

// run reports whether t may fulfil its promises, and collects the writes of the
// runs that may. A state seen before gets the benefit of the doubt.
func (r *soloRuns) run(t thread) bool {
	if r.doomed(t) || r.tired() {
		return false
	}
	if r.ahead(&t.local).MaxWrites == 0 || r.revisits(&r.seen, t) {
		return true
	}
	ok := t.promises == 0
	r.Rules.programSteps(t, func(e event, u thread) bool {
		if r.run(u) {
			if ok = true; e.inserts() && !r.Rules.Nonsynch(e.Mode) {
				r.found = appendNew(r.found, offer{e.Loc, e.ValW})
			}
		}
		return false
	})
	return ok
}
