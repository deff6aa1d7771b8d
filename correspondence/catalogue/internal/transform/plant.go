package transform

// The shapes that make a pair of statements occur in a program.

import (
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// A variation lists what a statement may become: it is [unchanged] or [variants].
type variation func(program.Stmt) block

func unchanged(s program.Stmt) block { return block{s} }

// plant makes the pair occur in prog. It is content with an occurrence that is
// there, or else changes the modes of two neighbours, or else recasts them, or else adds an event.
// Now and then it goes straight to adding one.
func (p pair) plant(prog *program.Program, r *rand.Rand) *program.Program {
	events := sites(prog, event)
	r.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
	if r.IntN(3) > 0 {
		planted := p.changeModes(events, r) || p.recast(prog, false, r)
		if planted {
			return prog
		}
	}
	// A new event in a loop multiplies the graphs, after the generator has judged their number.
	// So, like any dear program, it is seldom made.
	if slices.ContainsFunc(events, site.inLoop) && r.IntN(8) > 0 {
		events = slices.DeleteFunc(events, site.inLoop)
	}
	for _, vary := range []variation{unchanged, variants} {
		for _, at := range events {
			planted := p.insert(prog, at, vary(*at.stmt()), r)
			if planted {
				return prog
			}
		}
	}
	return nil
}

// plantOrUndo is plant, but sometimes swaps two neighbours to make the pair, so
// that the program which was planned is the target. Sometimes it recasts them.
func (p pair) plantOrUndo(prog *program.Program, r *rand.Rand) *program.Program {
	if r.IntN(3) == 0 && p.recast(prog, r.IntN(2) == 0, r) {
		return prog
	}
	swapped := slices.DeleteFunc(sites(prog, event), func(at site) bool {
		return at.isFirst() || !p(at.stmt(), at.previous().stmt())
	})
	if len(swapped) == 0 || r.IntN(3) > 0 {
		return p.plant(prog, r)
	}
	at := pick.OneOf(r, swapped...)
	a, b := at.previous().stmt(), at.stmt()
	*a, *b = *b, *a
	return prog
}

// changeModes makes the pair of one of the events and the statement after it, by
// changing as few modes as it can. It reports whether it could.
func (p pair) changeModes(events []site, r *rand.Rand) bool {
	attempts := []struct{ first, second variation }{
		{unchanged, unchanged},
		{unchanged, variants},
		{variants, unchanged},
		{variants, variants},
	}
	for _, vary := range attempts {
		for _, at := range events {
			if at.isLast() {
				continue
			}
			a, b := at.stmt(), at.next().stmt()
			chosen := p.among(vary.first(*a), vary.second(*b), r)
			if chosen != nil {
				*a, *b = chosen[0], chosen[1]
				return true
			}
		}
	}
	return false
}

// insert replaces the statement at a site by one of existing and a new event, in
// either order, and reports whether they could make the pair. The event is at the
// location of its neighbour, at one that others use, or at one of its own.
func (p pair) insert(prog *program.Program, at site, existing block, r *rand.Rand) bool {
	private := program.Loc(len(prog.Locations))
	anyLocation := program.Loc(r.IntN(int(private) + 1))
	update := pick.OneOf(r, program.Exchange, program.Exchange, program.Exchange, program.CAS, program.Lock)
	candidates := newEvents(prog, update, existing[0].Loc, anyLocation)

	preferred := r.IntN(2)
	for _, place := range []int{preferred, 1 - preferred} { // of the new event in the pair
		firsts, seconds := candidates, existing
		if place == 1 {
			firsts, seconds = existing, candidates
		}
		code := p.among(firsts, seconds, r)
		if code == nil {
			continue
		}
		added := &code[place]
		if added.Accesses() && added.Loc == private {
			newLocation(prog)
		}
		complete(added, prog, at.thread, r)
		at.replace(code...)
		return true
	}
	return false
}

// nearMissEvery is how seldom a draft is given a near miss, which takes room from its cycle.
const nearMissEvery = 4

// withNearMiss gives some of t's programs a pair that only one side condition of t rules
// out, as well as a pair that t swaps. Without one, a search does not test that condition.
func withNearMiss(t Transformation, plant func(*program.Program, *rand.Rand)) Transformation {
	shape := t.Shape
	t.Shape = func(prog *program.Program, r *rand.Rand) *program.Program {
		if r.IntN(nearMissEvery) == 0 {
			plant(prog, r)
		}
		return shape(prog, r)
	}
	return t
}

// plantIfPossible is plant, but leaves prog as it is if the pair has no place there.
func (p pair) plantIfPossible(prog *program.Program, r *rand.Rand) { p.plant(prog, r) }

// plantHeldLock replaces an access by the pair of a lock that starts held and a new event at
// the same location, if it can. An access of another thread would show that the event had run
// too soon: either it becomes a non-atomic store, which would race, or it is a load that
// comes before the only unlock.
func (p pair) plantHeldLock(prog *program.Program, r *rand.Rand) {
	direct := func(s *program.Stmt) bool { return ordinary(s) && s.Accesses() && s.Index == nil }
	accesses := sites(prog, direct)
	if accesses == nil {
		return
	}
	at := pick.OneOf(r, accesses...)
	x, l := at.stmt().Loc, program.Loc(len(prog.Locations))
	observers := slices.DeleteFunc(accesses, func(other site) bool {
		return other.thread == at.thread || other.stmt().Loc != x || other.stmt().Kind() == program.Update
	})
	locks := variants(program.Stmt{Command: program.Lock, Loc: l, Reg: program.NoReg})
	code := p.among(locks, newEvents(prog, pick.OneOf(r, program.Exchange, program.CAS), x), r)
	if len(observers) == 0 || code == nil {
		return
	}
	newLocation(prog)
	prog.Locations[l].Init = 1
	complete(&code[1], prog, at.thread, r)
	at.replace(code...)

	observer := pick.OneOf(r, observers...)
	if observer.stmt().Command == program.Store {
		observer.stmt().Mode = na
	} else {
		observer.replace(*observer.stmt(), program.Stmt{Command: program.Unlock, Mode: rel, Loc: l})
	}
}

// complete gives one of the [newEvents] its values, and a register of t.
func complete(s *program.Stmt, prog *program.Program, t *program.Thread, r *rand.Rand) {
	if s.Command == program.Lock {
		return
	}
	if s.Writes() {
		s.Expr = program.Const(slices.Max(prog.Constants()) + 1)
	}
	if s.Command == program.CAS {
		s.Expected = program.Const(pick.OneOf(r, prog.Constants()...))
		s.Old = program.NoReg
	}
	s.Reg = 0
	if s.Reads() {
		s.Reg = newRegister(prog, t)
	}
}

// newEvents lists the fences, and the loads, stores and updates of those of the
// locations that are not locks, each in every mode. They lack registers and values.
func newEvents(prog *program.Program, update program.Command, locations ...program.Loc) block {
	perLocation := len(blankEvents()[program.Load]) + len(blankEvents()[program.Store]) + len(blankEvents()[update])
	events := make(block, 0, len(blankEvents()[program.Barrier])+len(locations)*perLocation)
	events = append(events, blankEvents()[program.Barrier]...)
	for _, x := range locations {
		isLock := prog.Has(func(s *program.Stmt) bool { return !ordinary(s) && s.Reaches(x) })
		if isLock {
			continue
		}
		for _, c := range []program.Command{program.Load, program.Store, update} {
			for _, s := range blankEvents()[c] {
				s.Loc = x
				events = append(events, s)
			}
		}
	}
	return events
}

// blankEvents holds the variants of each command, which are too dear to list for each attempt.
var blankEvents = sync.OnceValue(func() map[program.Command]block {
	all := map[program.Command]block{program.Barrier: variants(fence(sc))}
	for _, c := range []program.Command{program.Load, program.Store, program.Exchange, program.CAS, program.Lock} {
		all[c] = variants(program.Stmt{Command: c, Reg: program.NoReg})
	}
	return all
})

// among returns a random first and second that make the pair, or nil.
func (p pair) among(firsts, seconds block, r *rand.Rand) (chosen block) {
	matches := 0
	for i := range firsts {
		for j := range seconds {
			if !p(&firsts[i], &seconds[j]) {
				continue
			}
			// Reservoir sampling: each match is equally likely to be the last one chosen.
			matches++
			if r.IntN(matches) == 0 {
				chosen = append(chosen[:0], firsts[i], seconds[j])
			}
		}
	}
	return chosen
}
