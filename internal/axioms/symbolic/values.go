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
	known  []bool            // for each event, whether the value that it reads is
	wild   []bool            // or is one that its write did not write
	cyclic []int             // the reads on a cycle
}

// start is the index of the first event of e's thread.
func (v *valuation) start(e int) int { return v.starts[v.Events[e].Thread] }

// inputs are the reads, as positions in its thread, that the value of write w is computed from.
func (v *valuation) inputs(w int) []int {
	if thread := v.Events[w].Thread; thread >= 0 {
		r := v.chosen[thread]
		return r.reads(r.events[w-v.start(w)].written)
	}
	return nil
}

func (v *valuation) set(e int, value program.Value) {
	thread := v.Events[e].Thread
	v.Events[e].ValR, v.known[e] = value, true
	v.slots[thread][v.chosen[thread].events[e-v.start(e)].read] = value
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
		if t := &r.events[k]; t.Writes() {
			v.Events[v.starts[thread]+k].ValW = values[t.written]
		}
	}
}

// propagate gives its value to each read whose write has one, and reports
// whether all reads then have theirs.
func (v *valuation) propagate() bool {
	for {
		progress, all := false, true
		for _, e := range v.Reads {
			if v.known[e] {
				continue
			}
			w := v.Events[e].From
			if w == graph.None {
				all = false
				continue
			}
			inputs := v.inputs(w)
			if slices.ContainsFunc(inputs, func(k int) bool { return !v.known[v.start(w)+k] }) {
				all = false
				continue
			}
			if inputs != nil {
				v.evaluate(v.Events[w].Thread)
			}
			v.set(e, v.Events[w].ValW)
			progress = true
		}
		if all || !progress {
			return all
		}
	}
}

// feeds reports whether the value of read e is computed from that of read source.
func (v *valuation) feeds(source, e int, seen []bool) bool {
	if seen[e] || v.known[e] {
		return false
	}
	seen[e] = true
	w := v.Events[e].From
	return slices.ContainsFunc(v.inputs(w), func(k int) bool {
		return v.start(w)+k == source || v.feeds(source, v.start(w)+k, seen)
	})
}

// refuted reports whether the values known so far take a thread off its run,
// or may not be read.
func (v *valuation) refuted() bool {
	for thread, r := range v.chosen {
		if len(r.taken) > 0 {
			v.evaluate(thread)
		}
		unknown := func(k int) bool { return !v.known[v.starts[thread]+k] }
		for _, s := range r.taken {
			if v.slots[thread][s] == 0 && !slices.ContainsFunc(r.reads(s), unknown) {
				return true
			}
		}
	}
	return slices.ContainsFunc(v.Reads, func(e int) bool { return v.known[e] && !v.options.Readable(v.Events[e].ValR) })
}

// solve calls next on each valuation, until it returns false. It chooses first
// which of the reads from the i-th on are wild, and with what values.
func (v *valuation) solve(i int, next func() bool) bool {
	for ; v.wildValues != nil && i < len(v.Reads); i++ {
		if e := v.Reads[i]; v.Events[e].Mode == program.NA {
			v.wild[e] = true
			for _, value := range v.wildValues {
				if v.set(e, value); !v.solve(i+1, next) {
					return false
				}
			}
			v.wild[e] = false
		}
	}
	copy(v.known, v.wild)
	v.cyclic = v.cyclic[:0]
	if !v.propagate() {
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

func (v *valuation) guess(next func() bool) bool {
	i := slices.IndexFunc(v.cyclic, func(e int) bool { return !v.known[e] })
	if i < 0 {
		return !v.valid() || next()
	}
	known := slices.Clone(v.known)
	for _, value := range v.domain {
		copy(v.known, known)
		v.set(v.cyclic[i], value)
		if v.propagate(); !v.Tick() || !v.guess(next) {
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
		if slices.ContainsFunc(r.taken, func(s int) bool { return values[s] == 0 }) {
			return false
		}
		for reg, s := range r.store {
			v.Stores[thread][reg] = values[s]
		}
	}
	for _, e := range v.Reads {
		if read := &v.Events[e]; (read.ValR != v.Events[read.From].ValW) != v.wild[e] || !v.options.Readable(read.ValR) {
			return false
		}
	}
	return !slices.ContainsFunc(v.cyclic, func(e int) bool { return !slices.Contains(v.domain, v.Events[e].ValR) })
}
