package waiting

// Whether an iteration of one loop may fail, given its paths.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// symbols is a store of n registers of which nothing is known.
func symbols(n int) []*term {
	store := make([]*term, n)
	for r := range store {
		store[r] = symbol(program.Reg(r))
	}
	return store
}

// maxRounds bounds how often the paths of one loop are followed again, to answer one question.
const maxRounds = 16

// waits reports whether an iteration of l may fail, and if so describes l in loop.
// It returns where in l.setup the first head is to stand, which is most often at the end.
func (f *finder) waits(loop *Loop, l rotated, retry program.Stmt, after registers) (at int, ok bool) {
	follow := func(ts terms, head []*term) *iteration {
		it := &iteration{
			Model: f.Model, terms: ts, retry: retry.Expr, head: head,
			names: f.thread.Registers, live: make(registers, len(after)),
		}
		it.follow(l, after)
		return it
	}
	// A register is a constant at the head if it is one on entry, and each iteration leaves it so.
	ts := terms{}
	it := follow(ts, f.entering(ts, l.setup))
	for head, n := f.invariant(it), 0; !slices.Equal(head, it.head); head, n = f.invariant(it), n+1 {
		if n == maxRounds {
			return 0, false
		}
		it = follow(ts, head)
	}
	if it.lost {
		return 0, false
	}
	compared := it.changed()
	if at, ok := f.reloads(it, compared, l.setup); ok {
		*loop = Loop{Certain: true}
		return at, true
	}
	if slices.ContainsFunc(compared, func(r program.Reg) bool { return !f.comparable(it, r) }) {
		return 0, false
	}
	// To take it that a path may repeat does no harm, since the engines compare the registers as they run.
	mayFail, presumed := false, compared == nil || len(it.retries) > maxRounds
	for _, p := range it.retries {
		if !p.effect && (presumed || follow(it.terms, it.headAfter(p, compared)).mayRepeat(compared)) {
			mayFail = f.allows(p.labels) || mayFail
		}
	}
	*loop = Loop{Compared: compared, Certain: compared == nil && f.onlyReads(it)}
	return len(l.setup), mayFail
}

// invariant is the store at the head of it, less the constants that an iteration may change.
func (f *finder) invariant(it *iteration) []*term {
	head := slices.Clone(it.head)
	for r, t := range head {
		changes := func(p path) bool { return p.store[r] != t }
		if t.isConstant() && (slices.ContainsFunc(it.retries, changes) || f.carries[r]) {
			head[r] = symbol(program.Reg(r))
		}
	}
	return head
}

// allows reports whether a failed iteration may have events with all the labels.
func (f *finder) allows(ls labels) bool {
	if f.decided {
		return f.droppable.hasAll(ls)
	}
	f.wanted = f.wanted.with(slices.DeleteFunc(slices.Clone(ls), func(l program.Label) bool {
		return l.Kind == program.Write
	})...)
	return true
}

// onlyReads reports whether each event of an iteration that comes back is a read or a fence that may be dropped.
func (f *finder) onlyReads(it *iteration) bool {
	return !slices.ContainsFunc(it.retries, func(p path) bool {
		writes := p.effect || slices.ContainsFunc(p.labels, program.Label.Writes)
		return writes || f.decided && !f.droppable.hasAll(p.labels)
	})
}

// changed lists the registers that matter, and that an iteration without an effect may change.
func (it *iteration) changed() (changed []program.Reg) {
	for r, matters := range it.live {
		changes := func(p path) bool { return !p.effect && p.store[r] != it.head[r] }
		if matters && slices.ContainsFunc(it.retries, changes) {
			changed = append(changed, program.Reg(r))
		}
	}
	return changed
}

// comparable reports whether an engine is to compare the values that r has at the
// head. That is for flags, to which an iteration without an effect gives only constants.
func (f *finder) comparable(it *iteration, r program.Reg) bool {
	computed := func(p path) bool { return !p.effect && p.store[r] != it.head[r] && !p.store[r].isConstant() }
	return r != it.live.reservation() && !f.carries[r] &&
		(f.thread.Registers[r] == program.FailedAssertion || !slices.ContainsFunc(it.retries, computed))
}

// dependent returns the registers of t that may have a dependency which the
// model sees. Of any other, the value says all.
func (m Model) dependent(t *program.Thread) registers {
	dependent := slices.Repeat(registers{m.Guards}, len(t.Registers)+1)
	var visit func(body []program.Stmt, picked bool)
	visit = func(body []program.Stmt, picked bool) {
		for i := range body {
			s := &body[i]
			for _, r := range s.Targets() {
				dependent[*r] = dependent[*r] || picked || !setsConstant(s)
			}
			visit(s.Then, picked || s.Tag == program.Pick)
			visit(s.Else, picked || s.Tag == program.Pick)
		}
	}
	if m.Deps {
		visit(t.Body, false)
	}
	return dependent
}

// entering returns the store after setup, as far as it has constants.
func (f *finder) entering(ts terms, setup []program.Stmt) []*term {
	store := symbols(len(f.thread.Registers) + 1)
	unknown := slices.Clone(store)
	for r := range f.thread.Registers {
		if f.depth == 0 {
			store[r] = ts.constant(0)
		}
	}
	for i := range setup {
		for s := range program.Walk(setup[i : i+1]) {
			for _, r := range s.Targets() {
				store[*r] = unknown[*r]
			}
		}
		if s := &setup[i]; setsConstant(s) {
			store[s.Reg] = ts.constant(s.Expr.Value)
		}
	}
	return store
}

// headAfter is the store at the head, as far as it is known after p.
func (it *iteration) headAfter(p path, compared []program.Reg) []*term {
	head := slices.Clone(it.head)
	for _, r := range compared {
		head[r] = p.store[r]
	}
	return head
}

// mayRepeat reports whether some path without an effect may leave the compared registers as they were.
func (it *iteration) mayRepeat(compared []program.Reg) bool {
	return slices.ContainsFunc(it.retries, func(p path) bool {
		return !p.effect && !slices.ContainsFunc(compared, func(r program.Reg) bool {
			return it.head[r].isConstant() && p.store[r] != it.head[r]
		})
	})
}

// reloads recognises C's usual loop around a CAS, in which a failure refreshes the value that was loaded:
//
//	old = load(x); while (!cas(x, &old, old + 1)) {}
//
// The last CAS that fails can take the place of the load, if the model lets it have the load's label.
// So the head can stand before the load. reloads returns where in setup that is.
func (f *finder) reloads(it *iteration, changed []program.Reg, setup []program.Stmt) (at int, ok bool) {
	at = len(setup) - constantsAtEnd(setup) - 1
	if at < 0 || len(changed) != 1 || !f.onlyReads(it) {
		return 0, false
	}
	load, old := &setup[at], changed[0]
	if load.Command != program.Load || load.Reg != old || load.Index != nil || load.Exclusive ||
		mentions(setup[at:at+1], setup[at+1:]) {
		return 0, false
	}
	for _, p := range it.retries {
		cas := p.store[old].failed
		if cas == nil || cas.Loc != load.Loc || cas.Index != nil || !f.MayRelabel(failureOf(cas), labelOf(load)) ||
			!f.allows(p.labels.with(labelOf(load))) {
			return 0, false
		}
	}
	f.reloaded = append(f.reloaded, *load)
	return at, true
}
