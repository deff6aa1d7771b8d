package promising

import (
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// offer is a write that a thread may try to promise.
type offer struct {
	loc program.Loc
	val program.Value
}

// promiseSteps visits the finitely many promise steps that stand for all those of t.
func (s *search) promiseSteps(c *configuration, t thread, visit visitor) {
	a := s.ahead(&t.local)
	o := s.othersThan(c, t.id)
	if !t.state.Live() || s.promisesNothing(t, o) {
		return
	}
	for x, ts := range t.promised {
		if o.read.Has(x) {
			lowerSteps(t, x, ts, s.promiseViews(t, x, ts, o.write), visit)
		}
		if m := t.mem[x][ts]; !m.glued && a.Updates.Has(x) {
			u := t
			u.mem = t.mem.glue(x, ts)
			e := promiseEvent(x, m.val, slot{ts, opLower})
			e.closesGap = true
			visit(e, u)
		}
	}
	matters := o.notice | a.Reads
	if matters&a.Writes == 0 || s.commutes(&t.local) {
		return
	}
	for _, write := range s.offersOf(t) {
		needless := s.writesLast(t, write.loc) && s.reorders(c)
		if matters.Has(write.loc) && !needless {
			s.newPromises(t, write, o.write, visit)
		}
	}
}

// newPromises visits the promise of o in every slot above the view of t. It is
// glued to the message before only for the sake of an update.
func (s *search) newPromises(t thread, o offer, contended threads.Locs, visit visitor) {
	a := s.ahead(&t.local)
	x := o.loc
	promise := func(at slot, m message) {
		e, u := promiseStep(t, x, at, m)
		for _, v := range s.promiseViews(u, x, at.ts, contended) {
			visit(e, u.releasing(x, at.ts, v))
		}
	}
	var buf [3]slot
	for ts := t.view.Cur.Rlx[x] + 1; int(ts) <= len(t.mem[x]); ts++ {
		for _, at := range t.mem.slots(buf[:0], t.id, x, ts) {
			if at.op == opSplit || at.op == opAdd && (a.stores().Has(x) || !s.prunes) {
				promise(at, message{val: o.val})
			}
			if at.op == opAdd && a.Updates.Has(x) {
				promise(at, message{val: o.val, glued: true})
			}
		}
	}
}

// promiseViews lists the views that the write which fulfils x@ts may release.
// At a contended location, one that another thread may write, an update may read
// a message that is not there yet; and a message that is only promised may be lowered.
func (s *search) promiseViews(t thread, x program.Loc, ts timestamp, contended threads.Locs) (views []View) {
	a := s.ahead(&t.local)
	own := t.view.Rel[x].joinSingletonUR(x, ts)
	if (a.atomicStores | a.Updates).Has(x) {
		views = append(views, own)
	}
	// A view of x alone tells a reader nothing, and can be lowered when it must.
	if a.plainStores.Has(x) && (views == nil || own.seesOtherThan(x) || !s.prunes) {
		views = append(views, View{})
	}
	if !a.Updates.Has(x) || !s.released.Has(x) || s.prunes && !a.fulfillingUpdates.Has(x) {
		return views
	}
	below := t.mem[x][ts-1]
	settled := below.promiser == nobody && (t.mem[x][ts].glued || !contended.Has(x))
	// With no store to certify it, a promise needs the view of the message that is below it now.
	if !a.stores().Has(x) || s.prunes && settled {
		return appendNew(views, own.join(below.released))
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
	if a := s.ahead(&t.local); int(t.promises) >= a.MaxWrites && !a.cut {
		return nil
	}
	scratch := s.threadKey(t)
	if offers, known := s.offers[string(scratch)]; known {
		return offers
	}
	key := string(scratch)
	solo := soloRuns{search: s}
	solo.run(t)
	s.offers[key] = solo.found
	return solo.found
}

// anyOffer is what a thread that never certifies may promise: any value of the domain.
func (s *search) anyOffer(t thread) (offers []offer) {
	a := s.ahead(&t.local)
	if int(t.promises) >= a.MaxWrites {
		s.bounded = s.bounded || a.cut
		return nil
	}
	for x := range program.Loc(len(s.program.Locations)) {
		for _, v := range s.options.Domain(s.program) {
			if a.Writes.Has(x) {
				offers = append(offers, offer{x, v})
			}
		}
	}
	return offers
}

// soloRuns is one search for the writes that a thread makes when it runs alone.
type soloRuns struct {
	*search
	known map[string]bool // what run has answered, by thread key
	found []offer
}

// run reports whether t can fulfil its promises, and collects the writes of the runs that do.
func (r *soloRuns) run(t thread) bool {
	if r.doomed(t) {
		return false
	}
	r.noteCut(t)
	r.countSoloStep()
	if r.err != nil {
		return false
	}
	if a := r.ahead(&t.local); a.MaxWrites == 0 && !a.cut {
		return true
	}
	if !r.worthStoring(t, len(r.known)) {
		return r.runOn(t)
	}
	scratch := r.threadKey(t)
	if ok, known := r.known[string(scratch)]; known {
		return ok
	}
	if r.known == nil {
		r.known = map[string]bool{}
	}
	key := string(scratch)
	ok := r.runOn(t)
	r.known[key] = ok
	return ok
}

// runOn is run, by trying each step of t.
func (r *soloRuns) runOn(t thread) bool {
	ok := t.promises == 0
	r.Rules.programSteps(t, func(e event, u thread) bool {
		fulfils := r.run(u)
		if fulfils {
			ok = true
			if e.inserts() && !r.Rules.Nonsynch(e.Mode) {
				r.found = appendNew(r.found, offer{e.Loc, e.ValW})
			}
		}
		return false
	})
	return ok
}
