package generators

// A fragment with Forms drafts a program like any other, and then specialises it: it adds the
// statements that come in pairs, and gives other statements a tag.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// formsWhere lists those of the fragment's forms that satisfy ok.
func (f *Fragment) formsWhere(ok func(Form) bool) []Form {
	return slices.DeleteFunc(slices.Clone(f.Forms), func(g Form) bool { return !ok(g) })
}

// drawSpecial returns how many of n events to leave for [draft.specialise].
func (d *draft) drawSpecial(n int) int {
	if len(d.Forms) == 0 {
		return 0
	}
	weights := []int{0: 40, 1: 20, 2: 15, 3: 20, 4: 8, 5: 4, 6: 4}
	return pick.Weighted(d.Rand, weights[:min(len(weights), n/2+1)])
}

// specialise adds at most n events, and recasts some statements.
func (d *draft) specialise(n int) {
	if len(d.Forms) == 0 {
		return
	}
	sections := form.Sections(d.Forms)
	d.recast(sections)
	exclusives := slices.ContainsFunc(d.Forms, func(f Form) bool { return f.Exclusive })
	for n > 0 {
		const single, pair, section, locked, gracePeriod = 0, 1, 2, 3, 4
		switch pick.Weighted(d.Rand, []int{
			single: 2, pair: when(exclusives, 6), section: when(sections != nil && n > 1, 2),
			locked: when(d.Locks && n > 1, 1+when(sections != nil, 3)), gracePeriod: when(sections != nil && n > 2, 8),
		}) {
		case single:
			d.addSingle()
			n--
		case pair:
			d.addExclusivePair()
			n--
		case locked:
			l := d.objectFor(Form{Command: program.Lock})
			d.enclose(d.anyThread(), lock(l), unlock(l))
			n -= 2
		case section:
			d.addSection(pick.OneOf(d.Rand, sections...), false)
			n -= 2
		case gracePeriod:
			d.addSection(pick.OneOf(d.Rand, sections...), true)
			n -= 3
		}
	}
	if slices.Contains(d.Forms, form.Select) && d.Dependencies && d.chance(30) {
		d.addSelects()
	}
}

func (d *draft) anyThread() *thread { return &d.threads[d.IntN(len(d.threads))] }

// recast gives some accesses and most fences a form of the same command.
func (d *draft) recast(sections []form.Section) {
	percent := pick.OneOf(d.Rand, 15, 40, 80)
	d.eachStmt(func(_ *thread, s *program.Stmt) {
		if !isOrdinaryEvent(s) || !d.chance(percent+when(!s.Reads() || s.Writes(), 25)) {
			return
		}
		forms := d.formsWhere(func(f Form) bool {
			return f.Command == s.Command && !f.Exclusive && !form.IsLocking(f) && !form.InSection(f, sections)
		})
		if len(forms) == 0 {
			return
		}
		f := pick.OneOf(d.Rand, forms...)
		s.Tag, s.Unless, s.Weak = f.Tag, f.Unless, false
		s.SetMode(f.Mode)
		if f.Unless {
			s.Op = program.OpAdd
		}
		if f.Tag == program.NoReturn {
			s.Reg = program.NoReg
		}
		if s.Command == program.CAS && s.Old == program.NoReg && s.Tag == program.AMO {
			s.Reg, s.Old = s.Old, s.Reg // Arm's gives back what it read
		}
	})
}

// objectFor returns a location for a statement of form f. Statements about locks
// mostly share one, and so do those about SRCU.
func (d *draft) objectFor(f Form) program.Loc {
	isLock := form.IsLocking(f)
	var used []program.Loc
	for x, l := range d.locs {
		if l.lock == isLock && l.srcu == !isLock {
			used = append(used, program.Loc(x))
		}
	}
	if len(used) > 0 && d.chance(80) {
		return pick.OneOf(d.Rand, used...)
	}
	x := d.newLoc()
	d.locs[x].lock, d.locs[x].srcu = isLock, !isLock
	return x
}

// stmtOf returns a statement of form f for t, which keeps its result if it has one.
func (d *draft) stmtOf(f Form, t *thread, x program.Loc) program.Stmt {
	s := form.Stmt(f, x)
	if (s.Reads() || s.Exclusive) && f.Tag != program.NoReturn {
		s.Reg = t.newReg()
	}
	return s
}

// addSingle adds one event of any form, mostly between two statements.
func (d *draft) addSingle() {
	forms := d.formsWhere(func(f Form) bool { return f != form.Select })
	if len(forms) == 0 {
		return
	}
	f, at := pick.OneOf(d.Rand, forms...), d.anyPlace()
	x := at.stmt().Loc
	if form.IsLocking(f) || form.IsSRCU(f) {
		x = d.objectFor(f)
	}
	s := d.stmtOf(f, at.thread, x)
	if s.Writes() && !form.IsLocking(f) {
		s.Expr = d.freshValue(x)
	}
	at.index += when(at.index == 0 || d.chance(20), 1)
	at.replace(0, s)
}

// addExclusivePair turns an access into a load-exclusive and a store-exclusive, which may be apart.
func (d *draft) addExclusivePair() {
	loads := d.formsWhere(func(f Form) bool { return f.Exclusive && f.Command == program.Load })
	stores := d.formsWhere(func(f Form) bool { return f.Exclusive && f.Command == program.Store })
	accesses := d.places(func(s *program.Stmt) bool { return isOrdinaryAccess(s) && !form.Special(form.Of(s)) })
	if len(loads) == 0 || len(stores) == 0 || len(accesses) == 0 {
		return
	}
	at := pick.OneOf(d.Rand, accesses...)
	old := *at.stmt()
	load := d.stmtOf(pick.OneOf(d.Rand, loads...), at.thread, old.Loc)
	store := d.stmtOf(pick.OneOf(d.Rand, stores...), at.thread, old.Loc)
	load.Index, load.Len, store.Index, store.Len = old.Index, old.Len, old.Index, old.Len
	if old.Reads() {
		load.Reg = old.Reg
	}
	if store.Expr = old.Expr; !old.Writes() {
		store.Expr = d.freshValue(old.Loc)
	}
	at.replace(1, load)
	at.index += 1 + when(at.index+1 < len(*at.block) && d.chance(25), 1)
	at.replace(0, store)
}

// enclose puts a stretch of t, and often all of it, between two statements.
func (d *draft) enclose(t *thread, open, closing program.Stmt) {
	from, to := 0, len(t.body)
	if d.chance(50) {
		from = d.IntN(to + 1)
		to -= d.IntN(to - from + 1)
	}
	t.body = slices.Concat(t.body[:from], []program.Stmt{open}, t.body[from:to], []program.Stmt{closing}, t.body[to:])
}

// addSection adds a read-side critical section and, if wait, a grace period in the next thread.
func (d *draft) addSection(s form.Section, wait bool) {
	i, x := d.IntN(len(d.threads)), d.objectFor(s.Open)
	t := &d.threads[i]
	open, closing := d.stmtOf(s.Open, t, x), d.stmtOf(s.Close, t, x)
	switch {
	case closing.Expr != nil && d.chance(5):
		closing.Expr = program.Const(2)
	case closing.Expr != nil && open.Reads(): // it hands back what the other returned
		closing.Expr = program.Use(open.Reg)
	}
	d.enclose(t, open, closing)
	if wait {
		t = &d.threads[(i+1)%len(d.threads)]
		t.body = slices.Insert(slices.Clone(t.body), (len(t.body)+d.IntN(2))/2, d.stmtOf(s.Wait, t, x))
	}
}

// addSelects lets most expressions that use a register take their value from a select instead.
func (d *draft) addSelects() {
	users := d.places(func(s *program.Stmt) bool { return !isLoop(s) && dependent(s) })
	for _, at := range slices.Backward(users) { // so that the earlier places stay where they are
		if d.chance(30) {
			continue
		}
		var selects []program.Stmt
		for _, e := range at.stmt().Exprs() {
			if usesRegister(*e) {
				selects = append(selects, d.selectFor(at.thread, e, e == &at.stmt().Index))
			}
		}
		at.replace(0, selects...)
	}
}

// selectFor returns a select on *e, and puts its result in the place of *e.
func (d *draft) selectFor(t *thread, e **program.Expr, isIndex bool) program.Stmt {
	result := t.newReg()
	arm := func(v program.Value) []program.Stmt {
		if isIndex {
			v = 0
		}
		return []program.Stmt{{Command: program.Assign, Reg: result, Expr: program.Const(v)}}
	}
	s := form.Stmt(form.Select, 0)
	s.Expr, s.Then, s.Else = *e, arm(1), arm(d.Int64N(3))
	*e = program.Use(result)
	return s
}
