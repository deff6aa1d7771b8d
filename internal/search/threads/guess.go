package threads

import (
	"maps"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Guesses are the values worth trying for a read that runs ahead of its write.
type Guesses struct {
	Values [][]program.Value // of each location, in order
	Cyclic bool              // data may flow in a cycle, so some come out of thin air
}

// maxGuessWork bounds the steps of [Guess].
const maxGuessWork = 1 << 20

// Guess returns the values to offer a read of each location of p, whose threads
// start as pool. If the options restrict what reads return, those are the values.
// Otherwise they include every value that the location can hold, given that
// reads on a cycle of data and rf return only values of the options' domain.
//
// Only data flow is followed, and both sides of every branch are taken: in load
// buffering with control dependencies, each write enables the other's branch.
// Round n finds the values that pass through n writes on their way.
func Guess(p *program.Program, pool Pool) (*Guesses, error) {
	g := &Guesses{Values: make([][]program.Value, len(p.Locations))}
	if len(pool) == 0 {
		return g, nil
	}
	o := pool.Options()
	w := &writable{domain: o.Domain(p), found: make([]map[program.Value]bool, len(p.Locations))}
	if o.Values != nil {
		for x := range g.Values {
			g.Values[x] = w.domain
		}
		return g, nil
	}
	for x, l := range p.Locations {
		w.found[x] = map[program.Value]bool{l.Init: true}
	}
	flows := make([]*flow, len(pool))
	rounds := 0
	for i, s := range pool {
		flows[i] = newFlow(s.Code(), len(s.Store))
		rounds += s.Ahead().MaxWrites
	}
	g.Cyclic = markThinAir(flows)
	w.known = g.Values // so that publish fills in the answer
	grew := w.publish()
	for ; grew && rounds > 0; rounds-- {
		for _, f := range flows {
			w.run(f)
			if w.work > maxGuessWork {
				return nil, program.Undecided("the program can write too many values to guess among them; " +
					"restrict the values that reads return")
			}
		}
		grew = w.publish()
	}
	return g, nil
}

// writable collects the values that each location may be given.
type writable struct {
	domain []program.Value
	known  [][]program.Value // before this round
	found  []map[program.Value]bool
	work   int
}

// publish ends a round, and reports whether it found anything.
func (w *writable) publish() (grew bool) {
	for x, found := range w.found {
		if len(found) > len(w.known[x]) {
			w.known[x] = slices.Sorted(maps.Keys(found))
			grew = true
		}
	}
	return grew
}

// run follows every path of a thread. It forgets the registers that feed no
// write, so that only reads whose values meet in a write multiply the stores.
func (w *writable) run(f *flow) {
	stores := make([]map[program.Outcome]bool, len(f.code.Instrs)) // that reach each instruction, packed
	reach := func(pc int, store []program.Value) {
		store = slices.Clone(store)
		for r := range store {
			if len(f.registers[pc][r]) == 0 {
				store[r] = 0
			}
		}
		if stores[pc] == nil {
			stores[pc] = map[program.Outcome]bool{}
		}
		stores[pc][program.OutcomeOf(store...)] = true
	}
	reach(f.code.Entry, make([]program.Value, len(f.registers[0])))
	for pc := f.code.Entry; f.code.Halted(pc) == program.Running; pc-- {
		answers := w.answers(site{f, pc})
		for packed := range stores[pc] {
			w.work += len(answers)
			if w.work > maxGuessWork {
				return
			}
			for _, v := range answers {
				w.step(f.code.Instrs[pc], packed.AppendValues(nil), v, reach)
			}
		}
	}
}

// answers returns the values to try for what s reads: just one, unless it feeds a write.
func (w *writable) answers(s site) (values []program.Value) {
	if len(s.reads[s.pc]) == 0 {
		return []program.Value{0}
	}
	from, to := cells(s.instr())
	for x := from; x < to; x++ {
		values = append(values, w.known[x]...)
	}
	if s.thinAir[s.pc] {
		values = append(values, w.domain...)
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// step takes both sides of a branch, and lets a CAS both succeed and fail.
func (w *writable) step(in program.Instr, store []program.Value, v program.Value, reach func(int, []program.Value)) {
	if in.Writes() {
		from, to := cells(in)
		for x := from; x < to; x++ {
			w.found[x][written(in, store, v)] = true
		}
	}
	in.Take(store, program.Label{ValR: v})
	reach(in.Next, store)
	switch in.Command {
	case program.If:
		reach(in.Else, store)
	case program.CAS:
		in.Take(store, program.Label{ValR: v, Failed: true})
		reach(in.Next, store)
	}
}

// written is the value that in writes, if it does, when memory answers v.
func written(in program.Instr, store []program.Value, v program.Value) program.Value {
	switch in.Command {
	case program.Lock:
		return 1
	case program.Unlock:
		return 0
	case program.Fetch:
		return in.Combine(v, in.Expr.Eval(store))
	}
	return in.Expr.Eval(store)
}
