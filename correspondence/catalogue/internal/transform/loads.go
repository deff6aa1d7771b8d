package transform

// The two optimisations of non-atomic loads that no model can allow together.

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

var (
	// CSEOverLock rewrites a := x; lock(l); b := x so that it ends in b := a.
	CSEOverLock = Transformation{Apply: anywhere(cseOverLock), Shape: plantLockedReload}

	// HoistLoad rewrites if c { a := x } to t := x; if c { a := t }.
	HoistLoad = Transformation{Apply: anywhere(hoistLoad), Shape: plantGuardedLoad}

	// HoistThenCSE is one and then the other, which takes a load out of a critical section.
	HoistThenCSE = Transformation{Apply: hoistThenCSE, Shape: plantGuardedReload}
)

// plainLoad gives the non-atomic loads of a fixed location.
func plainLoad(s *program.Stmt) bool { return load(na)(s) && s.Index == nil }

// lockBeside gives the locks that a load of x may be reused across.
func lockBeside(x program.Loc) class {
	return func(s *program.Stmt) bool { return s.Command == program.Lock && !releases(s) && !s.Reaches(x) }
}

// cseOverLock allows only locks, and code that makes no event, between the two loads.
func cseOverLock(_ *program.Thread, code block) []block {
	first := code[0]
	if !plainLoad(&first) || first.Reg == program.NoReg {
		return nil
	}
	locked := false
	for i := 1; i < len(code); i++ {
		switch s := code[i]; {
		case locked && plainLoad(&s) && s.Loc == first.Loc:
			return []block{slices.Concat(code[:i], assign(s.Reg, program.Use(first.Reg)), code[i+1:])}
		case lockBeside(first.Loc)(&s):
			locked = true
		case !silent(s) || assigns(s, first.Reg):
			return nil
		}
	}
	return nil
}

// silent reports whether neither s nor a statement inside it makes an event.
func silent(s program.Stmt) bool {
	for inner := range program.Walk(block{s}) {
		if inner.Kind() != program.Silent {
			return false
		}
	}
	return true
}

func hoistLoad(t *program.Thread, code block) (out []block) {
	s := code[0]
	if s.Command != program.If {
		return nil
	}
	if hoisted, rest, ok := takeFirstLoad(t, s.Then); ok {
		branch := s
		branch.Then = rest
		out = append(out, replace(code, 1, hoisted, branch)...)
	}
	if hoisted, rest, ok := takeFirstLoad(t, s.Else); ok {
		branch := s
		branch.Else = rest
		out = append(out, replace(code, 1, hoisted, branch)...)
	}
	return out
}

// takeFirstLoad splits an arm "a := x; c" into the load "tmp := x" and the arm
// "a := tmp; c", with a new temporary of t. The load must be non-atomic.
func takeFirstLoad(t *program.Thread, arm block) (hoisted program.Stmt, rest block, ok bool) {
	if len(arm) == 0 || !plainLoad(&arm[0]) {
		return program.Stmt{}, nil, false
	}
	hoisted = arm[0]
	hoisted.Reg = t.Temp()
	return hoisted, append(assign(arm[0].Reg, program.Use(hoisted.Reg)), arm[1:]...), true
}

func hoistThenCSE(p *program.Program) (targets []*program.Program) {
	for _, q := range anywhere(hoistLoad)(p) {
		targets = append(targets, anywhere(cseOverLock)(q)...)
	}
	return targets
}

// plantNA makes the loads and stores of one location non-atomic, unless some load or store already is.
func plantNA(p *program.Program, r *rand.Rand) *program.Program {
	all := append(sites(p, load()), sites(p, store())...)
	if all == nil {
		return nil
	}
	if slices.ContainsFunc(all, func(at site) bool { return at.stmt().Mode == na }) {
		return p
	}
	x := pick.OneOf(r, all...).stmt().Loc
	for _, at := range all {
		if at.stmt().Loc == x {
			at.stmt().Mode = na
		}
	}
	return p
}

// plantGuardedLoad puts a non-atomic load under a condition.
func plantGuardedLoad(p *program.Program, r *rand.Rand) *program.Program {
	p = plantNA(p, r)
	if p == nil || sites(p, plainLoad) == nil {
		return nil
	}
	if r.IntN(2) == 0 || anywhere(hoistLoad)(p) == nil {
		guard(pick.OneOf(r, sites(p, plainLoad)...), r)
	}
	return p
}

// guard puts a statement in either arm of a test of the read before it, if there is one.
func guard(at site, r *rand.Rand) {
	condition := program.Const(r.Int64N(2))
	for _, s := range (*at.body)[:at.index] {
		for _, reg := range s.Targets() {
			condition = program.Use(*reg)
		}
	}
	branch := program.Stmt{Command: program.If, Expr: condition, Then: block{*at.stmt()}}
	if r.IntN(2) == 0 {
		branch.Then, branch.Else = nil, branch.Then
	}
	at.replace(branch)
}

// plantLockedReload makes "a := x; lock(l); b := x" occur in p.
func plantLockedReload(p *program.Program, r *rand.Rand) *program.Program {
	first, ok := reload(p, r)
	if !ok {
		return nil
	}
	for range pick.OneOf(r, 0, 0, 1, 2) {
		before := pick.OneOf(r, first, first.next())
		before.replace(*before.stmt(), interloper(p, first, r))
	}
	if anywhere(cseOverLock)(p) == nil { // the near miss stays, beside a place where it does apply
		reload(p, r)
	}
	return p
}

// interloper is a statement to put between the load at first and its repetition:
// one that CSE may pass, or one like it that it may not.
func interloper(p *program.Program, first site, r *rand.Rand) program.Stmt {
	earlier := first.stmt().Reg
	switch r.IntN(4) {
	case 0:
		return assign(newRegister(p, first.thread), program.Use(earlier))[0]
	case 1:
		return assign(earlier, program.Const(r.Int64N(3)))[0]
	case 2:
		inner := block{interloper(p, first, r)}
		return pick.OneOf(r,
			program.Stmt{Command: program.If, Expr: program.Use(earlier), Then: inner},
			program.Stmt{Command: program.If, Expr: program.Use(earlier), Else: inner},
			program.Stmt{Command: program.While, Expr: program.Use(earlier), Then: inner})
	}
	lock := program.Stmt{Command: program.Lock, Reg: program.NoReg}
	if r.IntN(2) == 0 {
		lock.Loc = pick.OneOf(r, sites(p, lockBeside(first.stmt().Loc))...).stmt().Loc
	} else {
		lock.Loc = newLocation(p)
	}
	return pick.OneOf(r, variants(lock)...)
}

// plantGuardedReload makes "if c { a := x }; lock(l); b := x" occur in p.
func plantGuardedReload(p *program.Program, r *rand.Rand) *program.Program {
	first, ok := reload(p, r)
	if !ok {
		return nil
	}
	guard(first, r)
	return p
}

// reload repeats a non-atomic load on the other side of a lock, and returns the
// place of the earlier load. The lock is the one before the load, or a new one.
func reload(p *program.Program, r *rand.Rand) (first site, ok bool) {
	loads := sites(p, plainLoad)
	if loads == nil {
		return site{}, false
	}
	at := pick.OneOf(r, loads...)
	if at.stmt().Reg == program.NoReg {
		at.stmt().Reg = newRegister(p, at.thread)
	}
	again := *at.stmt()
	again.Reg = newRegister(p, at.thread)
	if !at.isFirst() && lockBeside(again.Loc)(at.previous().stmt()) {
		first = at.previous()
		first.replace(again, *first.stmt())
		return first, true
	}
	lock := program.Stmt{Command: program.Lock, Mode: acq, Reg: program.NoReg}
	if locks := sites(p, lockBeside(again.Loc)); locks != nil {
		lock.Loc = pick.OneOf(r, locks...).stmt().Loc
	} else {
		lock.Loc = newLocation(p)
	}
	at.replace(*at.stmt(), lock, again)
	return at, true
}
