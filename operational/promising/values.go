package promising

import (
	"cmp"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/operational/promising/internal/bitvec"
	"github.com/lockstep-mm/lockstep/program"
)

// valuations is one search through the values that the unknown messages of a
// future memory may hold, for some with which a thread cannot fulfil its promises.
type valuations struct {
	*search
	unknowns []place
	cover    *bitvec.Cover // the values with which it is known that it can; nil if the search lists futures
}

// place is where a message is: loc@ts.
type place struct {
	loc program.Loc
	ts  timestamp
}

// fulfilsForAll reports whether t fulfils its promises whatever the unknown messages hold.
func (s *search) fulfilsForAll(t thread) bool {
	run, ok := s.certificate(t)
	if !ok || !slices.ContainsFunc(run, func(e event) bool { return e.readsUnknown }) {
		return ok
	}
	v := valuations{search: s, unknowns: t.mem.unknowns()}
	if s.listsFutures() {
		return v.tryEach(t, nil)
	}
	return v.solve(t, run)
}

// solve widens each run to all the values for which it works, and then looks for a
// run with values that are left. A thread has finitely many runs, so this ends.
func (v *valuations) solve(t thread, run []event) bool {
	conditions := replayOf(t, v.unknowns, run).conditions
	if conditions == nil {
		return true
	}
	if v.solver == nil {
		v.solver = bitvec.New(v.ctx)
	}
	v.cover = v.solver.NewCover()
	for {
		grew := v.cover.Add(conditions)
		v.err = cmp.Or(v.err, lts.Interrupted(v.ctx))
		if v.cover.Complete() {
			return true
		}
		if !grew {
			return v.sample(t)
		}
		for n, value := range v.cover.Hole(len(v.unknowns)) {
			t = t.holding(v.unknowns[n], value)
		}
		run, ok := v.certificate(t)
		if !ok {
			return false
		}
		conditions = replayOf(t, v.unknowns, run).conditions
	}
}

// sample is for conditions that the solver cannot see through. A failure is
// exact, and so is a success whose runs complete the cover.
func (v *valuations) sample(t thread) bool {
	if !v.tryEach(t, nil) {
		return false
	}
	if v.cover.Complete() {
		return true
	}
	v.sampled = true
	return !v.doubtsSamples
}

// tryEach reports whether t fulfils its promises for each of the candidates of each
// unknown message that is not fixed. Only one that some run reads needs to be varied.
func (v *valuations) tryEach(t thread, fixed []int) bool {
	run, ok := v.certificate(t)
	if !ok {
		return false
	}
	r := replayOf(t, v.unknowns, run)
	if v.cover != nil {
		v.cover.Add(r.conditions)
	}
	i := slices.IndexFunc(r.read, func(n int) bool { return !slices.Contains(fixed, n) })
	if i < 0 || v.cover != nil && v.cover.Complete() {
		return true
	}
	at, fixed := v.unknowns[r.read[i]], append(slices.Clip(fixed), r.read[i])
	for _, value := range v.candidates(t, at) {
		if !v.tryEach(t.holding(at, value), fixed) {
			return false
		}
	}
	return true
}

// candidates are the values to try in an unknown message: all that it may hold if
// the search lists futures, and a sample if not.
func (v *valuations) candidates(t thread, at place) []program.Value {
	if v.listsFutures() {
		return appendNew(slices.Clone(v.options.Values), t.mem[at.loc][at.ts-1].val)
	}
	const large = 0x2545f4914f6cdd1d
	values := appendNew([]program.Value{large, -large}, t.state.Store...)
	constants := v.program.Constants()
	for _, a := range constants {
		for _, b := range constants {
			values = appendNew(values, a+b, a-b)
		}
		values = appendNew(values, a+1, a-1)
	}
	for _, cell := range t.mem {
		for _, m := range cell {
			values = appendNew(values, m.val)
		}
	}
	return values
}

// unknowns lists the places of the unknown messages.
func (mem memory) unknowns() (places []place) {
	for x, cell := range mem {
		for ts, m := range cell {
			if m.unknown {
				places = append(places, place{program.Loc(x), timestamp(ts)})
			}
		}
	}
	return places
}

// holding returns t with value in the message at the given place.
func (t thread) holding(at place, value program.Value) thread {
	m := t.mem[at.loc][at.ts]
	m.val = value
	t.mem = t.mem.with(at.loc, at.ts, m)
	return t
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
