package waiting

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// finder marks the waiting loops of one program. It does so twice: first to
// learn which labels they want to drop, and then with those that the model allows.
type finder struct {
	Model
	options program.Options
	source  *program.Program

	wanted    labels
	reloaded  []program.Stmt // see reloads
	droppable labels
	decided   bool // whether droppable is known

	marks  marks
	thread *program.Thread // the one that is being marked
	loops  int             // how many of its loops are
	depth  int             // how many statements hold the block that is
}

// maxNesting is the most levels of loops that a waiting loop may hold. Each doubles its marked text.
const maxNesting = 3

func (f *finder) markAll() *program.Program {
	f.marks = marks{}
	marked := *f.source
	marked.Threads = slices.Clone(marked.Threads)
	for i := range marked.Threads {
		f.thread, f.loops, f.depth = &f.source.Threads[i], 0, -1
		marked.Threads[i].Body = f.block(f.thread.Body, observed(f.source, i, f.options))
	}
	return &marked
}

// block returns body with its waiting loops marked, given the registers that matter after it.
func (f *finder) block(body []program.Stmt, after registers) (marked []program.Stmt) {
	f.depth++
	defer func() { f.depth-- }()
	for len(body) > 0 {
		s, rest := body[len(body)-1], body[:len(body)-1]
		before := after.before(s)
		switch s.Command {
		case program.If:
			s.Then, s.Else = f.block(s.Then, after), f.block(s.Else, after)
		case program.While:
			rest, s = f.loop(rest, s, after)
		}
		marked = append(marked, s)
		body, after = rest, before
	}
	slices.Reverse(marked)
	return marked
}

// loop marks the loop s if it waits, and those in it. It returns the code before s, which may have
// gained a mark, and the statement that takes the place of s.
func (f *finder) loop(before []program.Stmt, s program.Stmt, after registers) ([]program.Stmt, program.Stmt) {
	atTest := after.before(s)
	if nesting(s.Then) > maxNesting {
		s.Then = f.block(s.Then, atTest)
		return before, s
	}
	loop := new(Loop)
	retry := f.marks.add(Mark{Loop: loop, Retry: true})
	begin := func() []program.Stmt {
		loop.Index = f.loops
		f.loops++
		return []program.Stmt{f.marks.add(Mark{Loop: loop})}
	}
	for _, l := range peeled(before, s, retry) {
		if at, ok := f.waits(loop, l, retry, after); ok {
			s.Then = f.block(l.body, atTest)
			return slices.Concat(l.setup[:at], begin(), l.setup[at:], l.first), s
		}
	}
	at, ok := f.waits(loop, unpeeled(before, s, retry), retry, after)
	if !ok || at < len(before) && !f.sureToEnter(before, s) {
		delete(f.marks, retry.Expr)
		s.Then = f.block(s.Then, atTest)
		return before, s
	}
	first := f.block(s.Then, atTest)
	s.Then = slices.Concat([]program.Stmt{retry}, first)
	entry := when(s.Expr, slices.Concat(first, []program.Stmt{s})...)
	if at < len(before) {
		return slices.Concat(before[:at], begin(), before[at:]), entry
	}
	entry.Then = slices.Concat(begin(), entry.Then)
	return before, entry
}

// sureToEnter reports whether the code before the loop s ends by making the
// condition of s true, as it does before C's do and for(;;).
func (f *finder) sureToEnter(before []program.Stmt, s program.Stmt) bool {
	ts, store := terms{}, symbols(len(f.thread.Registers))
	for _, set := range before[len(before)-constantsAtEnd(before):] {
		store[set.Reg] = ts.constant(set.Expr.Value)
	}
	return facts(nil).imply(ts.eval(s.Expr, store, nil), true, maxDepth)
}

func constantsAtEnd(code []program.Stmt) (n int) {
	for n < len(code) && setsConstant(&code[len(code)-1-n]) {
		n++
	}
	return n
}

// nesting is how deep loops go in body.
func nesting(body []program.Stmt) (depth int) {
	for _, s := range body {
		inner := max(nesting(s.Then), nesting(s.Else))
		if s.Command == program.While {
			inner++
		}
		depth = max(depth, inner)
	}
	return depth
}

// symbols is a store of n registers of which nothing is known.
func symbols(n int) []*term {
	store := make([]*term, n)
	for r := range store {
		store[r] = symbol(program.Reg(r))
	}
	return store
}

// waits reports whether an iteration of l may fail, and if so describes l in loop.
// It returns where in l.setup the first head is to stand, which is most often at the end.
func (f *finder) waits(loop *Loop, l rotated, retry program.Stmt, after registers) (at int, ok bool) {
	follow := func(ts terms, head []*term) *iteration {
		it := &iteration{Model: f.Model, terms: ts, retry: retry.Expr, head: head, live: make(registers, len(after))}
		it.follow(l, after)
		return it
	}
	// A register is a constant at the head if it is one on entry, and each iteration leaves it so.
	ts := terms{}
	it := follow(ts, f.entering(ts, l.setup))
	for head := f.invariant(it); !slices.Equal(head, it.head); head = f.invariant(it) {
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
	mayFail := false
	for _, p := range it.retries {
		if !p.effect && (compared == nil || follow(it.terms, it.headAfter(p, compared)).mayRepeat(compared)) {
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
		if t.isConstant() && (slices.ContainsFunc(it.retries, changes) || !f.isJustValue(program.Reg(r))) {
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
		return p.effect || slices.ContainsFunc(p.labels, program.Label.Writes) || f.decided && !f.droppable.hasAll(p.labels)
	})
}

// changed lists the registers that matter, and that an iteration without an effect may change.
func (it *iteration) changed() (changed []program.Reg) {
	for r, matters := range it.live {
		if matters && slices.ContainsFunc(it.retries, func(p path) bool { return !p.effect && p.store[r] != it.head[r] }) {
			changed = append(changed, program.Reg(r))
		}
	}
	return changed
}

// comparable reports whether an engine is to compare the values that r has at the
// head. That is for flags, to which an iteration without an effect gives only constants.
func (f *finder) comparable(it *iteration, r program.Reg) bool {
	computed := func(p path) bool { return !p.effect && p.store[r] != it.head[r] && !p.store[r].isConstant() }
	return r != it.live.reservation() && f.isJustValue(r) &&
		(f.thread.Registers[r] == program.FailedAssertion || !slices.ContainsFunc(it.retries, computed))
}

// isJustValue reports whether the value of r says all about it: whether it has no dependency that the model sees.
func (f *finder) isJustValue(r program.Reg) bool {
	return !f.Deps || !f.Guards && !contains(f.thread.Body, func(s *program.Stmt) bool {
		picks := s.Tag == program.Pick && (assigns(s.Then, r) || assigns(s.Else, r))
		return picks || targets(s, r) && !setsConstant(s)
	})
}

func targets(s *program.Stmt, r program.Reg) bool {
	return slices.ContainsFunc(s.Targets(), func(target *program.Reg) bool { return *target == r })
}

func assigns(body []program.Stmt, r program.Reg) bool {
	return contains(body, func(s *program.Stmt) bool { return targets(s, r) })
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
