package symbolic

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
)

// valuation finds the values of the chosen runs, once rf is chosen too. A
// read's value follows from its write's, unless it is on a cycle of rf and
// data flow: then it is guessed from the domain, and the guess is checked.
type valuation struct {
	*Candidate
	slots  [][]program.Value // of each thread
	known  []bool            // for each event, whether the value that it reads is known
	wild   []bool            // for each event, whether it reads a value that its write did not write
	cyclic []int             // the reads on a cycle
}

// start is the index of the first event of e's thread.
func (v *valuation) start(e int) int { return v.starts[v.Events[e].Thread] }

// inputs are the reads, as positions in its thread, that the value of write w is computed from.
func (v *valuation) inputs(w int) []int {
	thread := v.Events[w].Thread
	if thread == graph.Init {
		return nil
	}
	r := v.chosen[thread]
	return r.reads(r.events[w-v.start(w)].written)
}

// set makes read e return value.
func (v *valuation) set(e int, value program.Value) {
	v.Events[e].ValR = value
	v.known[e] = true
	thread := v.Events[e].Thread
	t := &v.chosen[thread].events[e-v.start(e)]
	v.slots[thread][t.read] = value
}

// evaluate works out a thread's slots and writes. Those that depend on a read
// which is not known yet come out wrong, and are not used.
func (v *valuation) evaluate(thread int) {
	r, values := v.chosen[thread], v.slots[thread]
	for s := range r.slots {
		if e := r.slots[s].expr; e != nil {
			values[s] = e.Eval(values)
		}
	}
	for k := range r.events {
		if t := &r.events[k]; t.Writes() || t.IsSRCU() {
			v.Events[v.starts[thread]+k].ValW = values[t.written]
		}
	}
}

// propagate gives its value to each read whose write has one, and reports
// whether all reads then have theirs.
func (v *valuation) propagate() bool {
	for {
		progress := false
		allKnown := true
		for _, e := range v.Reads {
			if v.known[e] {
				continue
			}
			w := v.Events[e].From
			if w == graph.None {
				allKnown = false
				continue
			}
			inputs := v.inputs(w)
			if slices.ContainsFunc(inputs, func(k int) bool { return !v.known[v.start(w)+k] }) {
				allKnown = false
				continue
			}
			if inputs != nil {
				v.evaluate(v.Events[w].Thread)
			}
			v.set(e, v.Events[w].ValW)
			progress = true
		}
		if allKnown || !progress {
			return allKnown
		}
	}
}

// feeds reports whether the value of read e is computed from that of read source,
// through reads whose values are not known.
func (v *valuation) feeds(source, e int, seen []bool) bool {
	if seen[e] || v.known[e] {
		return false
	}
	seen[e] = true
	w := v.Events[e].From
	return slices.ContainsFunc(v.inputs(w), func(k int) bool {
		input := v.start(w) + k
		return input == source || v.feeds(source, input, seen)
	})
}

// refuted reports whether the values known so far take a thread off its run,
// or may not be read.
func (v *valuation) refuted() bool {
	for thread, r := range v.chosen {
		if len(r.conditions) > 0 {
			v.evaluate(thread)
		}
		unknown := func(k int) bool { return !v.known[v.starts[thread]+k] }
		for _, s := range r.conditions {
			if v.slots[thread][s] == 0 && !slices.ContainsFunc(r.reads(s), unknown) {
				return true
			}
		}
	}
	return slices.ContainsFunc(v.Reads, func(e int) bool { return v.known[e] && !v.options.Readable(v.Events[e].ValR) })
}

// chooseWild chooses which of the reads from the i-th on are wild, and with what
// values, and then solves for the others. Like solve and guess, it calls next on
// each valuation until that returns false.
func (v *valuation) chooseWild(i int, next func() bool) bool {
	if v.wildValues == nil || i == len(v.Reads) {
		return v.solve(next)
	}
	if e := v.Reads[i]; v.Events[e].Mode == program.NA && (v.MayBeWild == nil || v.MayBeWild(e)) {
		v.wild[e] = true
		for _, value := range v.wildValues {
			v.set(e, value)
			if !v.Tick() || !v.chooseWild(i+1, next) {
				return false
			}
		}
		v.wild[e] = false
	}
	return v.chooseWild(i+1, next)
}

// solve finds the values of the reads that are not wild.
func (v *valuation) solve(next func() bool) bool {
	copy(v.known, v.wild)
	v.cyclic = v.cyclic[:0]
	allKnown := v.propagate()
	if !allKnown {
		for _, e := range v.Reads {
			if v.feeds(e, e, make([]bool, len(v.Events))) {
				v.cyclic = append(v.cyclic, e)
			}
		}
		if v.domain == nil {
			v.domain = v.options.Domain(v.Program)
		}
		if v.OnCycle != nil && v.wildValues == nil && !v.refuted() {
			v.OnCycle()
		}
	}
	v.Guessed = len(v.cyclic) > 0 || slices.Contains(v.wild, true)
	return v.guess(next)
}

// guess tries each value of the domain for the first read on a cycle that has
// none, and so on until all have one.
func (v *valuation) guess(next func() bool) bool {
	i := slices.IndexFunc(v.cyclic, func(e int) bool { return !v.known[e] })
	if i < 0 {
		if !v.valid() {
			return true
		}
		v.fillStores()
		return next()
	}
	known := slices.Clone(v.known)
	for _, value := range v.domain {
		copy(v.known, known)
		v.set(v.cyclic[i], value)
		v.propagate()
		if !v.Tick() {
			return false
		}
		if !v.guess(next) {
			return false
		}
	}
	return true
}

// valid reports whether the values agree with rf, and take each thread along its run.
func (v *valuation) valid() bool {
	for thread, r := range v.chosen {
		v.evaluate(thread)
		values := v.slots[thread]
		if slices.ContainsFunc(r.conditions, func(s int) bool { return values[s] == 0 }) {
			return false
		}
	}
	for _, e := range v.Reads {
		read := &v.Events[e]
		differs := read.ValR != v.Events[read.From].ValW
		if differs != v.wild[e] || !v.options.Readable(read.ValR) {
			return false
		}
	}
	outsideDomain := func(e int) bool { return !slices.Contains(v.domain, v.Events[e].ValR) }
	return !slices.ContainsFunc(v.cyclic, outsideDomain)
}

// fillStores sets each thread's final registers from its slots.
func (v *valuation) fillStores() {
	for thread, r := range v.chosen {
		for reg, s := range r.store {
			v.Stores[thread][reg] = v.slots[thread][s]
		}
	}
}
