package program

// Which loops a run could be cut in, under any model. The analysis starts by
// letting a read return anything, finds what can then be written, and goes round
// again with only that. Coming down from above, it misses no value that
// justifies itself through a cycle.

import "slices"

// maxRounds bounds how often the readable values are narrowed. Any number is sound.
const maxRounds = 16

// MayCut returns the outermost statements of p in which a run may be cut. It holds
// for every model in which a read returns what some write writes, even a write
// that its thread would make only if it were not cut.
func (o Options) MayCut(p *Program) []*Stmt {
	if !p.Has(isLoop) {
		return nil
	}
	bodies := make([][]Stmt, len(p.Threads))
	for i, t := range p.Threads {
		bodies[i] = o.loopRule().unroll(t)
	}
	readable := slices.Repeat([][]partial{{unknown}}, len(p.Locations))
	for n := 1; ; n++ {
		r := round{options: o, readable: readable, written: make([][]partial, len(p.Locations))}
		for x, l := range p.Locations {
			r.write(Loc(x), exactly(l.Init))
		}
		var cuts []*Stmt
		for i, t := range p.Threads {
			cuts = append(cuts, r.thread(t, bodies[i])...)
		}
		if cuts == nil || n == maxRounds || slices.EqualFunc(readable, r.written, slices.Equal) {
			return cuts
		}
		readable = r.written
	}
}

// A round finds what may be written to each location, given what may be read from it.
type round struct {
	options           Options
	readable, written [][]partial // by location, in order
	cut               bool        // whether a run has come to a cut
}

// thread follows t, whose unrolled body is given, and returns the statements in which it may be cut.
func (r *round) thread(t Thread, unrolled []Stmt) (cuts []*Stmt) {
	current := initialStores(t)
	for i := range unrolled {
		r.cut = false
		current = r.block(unrolled[i:i+1], current)
		if !r.cut {
			continue
		}
		if cuts == nil {
			r.pastCut(t.Body[i:], len(t.Registers))
		}
		cuts = append(cuts, &t.Body[i])
	}
	return cuts
}

// pastCut adds what body may write when nothing is known of the registers.
func (r *round) pastCut(body []Stmt, registers int) {
	anything := slices.Repeat(partialStore{unknown}, registers)
	for s := range Walk(body) {
		if s.Writes() {
			r.access(s, anything, unknown)
		}
	}
}

func (r *round) block(body []Stmt, current stores) stores {
	for i := 0; i < len(body) && len(current) > 0; i++ {
		switch s := &body[i]; s.Command {
		case Skip, Barrier, SRCU:
		case If:
			holds, fails := current.split(s.Expr)
			current = union(r.block(s.Then, holds), r.block(s.Else, fails))
		case While:
			holds, fails := current.split(s.Expr)
			r.cut = r.cut || len(holds) > 0
			current = fails
		default:
			current = r.step(s, current)
		}
	}
	return current
}

// step follows an assignment or an access.
func (r *round) step(s *Stmt, before stores) (after stores) {
	answers := r.answers(s)
	for _, store := range before {
		for _, v := range answers {
			if s.Command == Assign {
				after = append(after, store.with(s.Reg, store.eval(s.Expr)))
			} else {
				after = append(after, r.access(s, store, v))
			}
		}
	}
	return union(after)
}

// answers returns what s may read; one value if it does not read.
func (r *round) answers(s *Stmt) (values []partial) {
	switch {
	case !s.Reads():
		return []partial{unknown}
	case r.options.Values != nil:
		for _, v := range r.options.Values {
			values = including(values, exactly(v))
		}
		return values
	}
	for x := s.Loc; s.Reaches(x); x++ {
		for _, v := range r.readable[x] {
			values = including(values, v)
		}
	}
	return values
}

// access notes what s writes when memory answers v, and returns the store after it.
func (r *round) access(s *Stmt, store partialStore, v partial) partialStore {
	var value partial
	switch {
	case s.Command == Lock:
		value = exactly(1)
	case s.Command == Unlock:
		value = exactly(0)
	case s.Command == Fetch || s.Unless:
		value = partialStore{v, store.eval(s.Expr)}.eval(s.Combined(Use(0), Use(1)))
	case s.Writes():
		value = store.eval(s.Expr)
	}
	for x := s.Loc; s.Writes() && s.Reaches(x); x++ {
		r.write(x, value)
	}
	switch s.Command {
	case Load, Fetch, Exchange:
		return store.with(s.Reg, v)
	case CAS:
		succeeds := OpEq.apply(v, store.eval(s.Expected))
		if s.Unless {
			succeeds = OpEq.apply(succeeds, exactly(0))
		}
		if s.Weak {
			succeeds = OpAnd.apply(succeeds, unknown)
		}
		return store.with(s.Old, v).with(s.Reg, succeeds)
	case Store:
		if s.Exclusive {
			return store.with(s.Reg, unknown)
		}
	}
	return store
}

func (r *round) write(x Loc, v partial) { r.written[x] = including(r.written[x], v) }

// maxValues is the most values of a location that are kept apart.
const maxValues = 16

// including adds v to a sorted set, which becomes the unknown value alone if it has too many.
func including(set []partial, v partial) []partial {
	i, found := slices.BinarySearchFunc(set, v, partial.compare)
	switch {
	case found || slices.Contains(set, unknown):
		return set
	case v == unknown || len(set) == maxValues:
		return []partial{unknown}
	}
	return slices.Insert(set, i, v)
}
