package transform

// The two optimisations of non-atomic loads that no model can allow together.

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

var (
	// CSEOverLock rewrites a := x; lock(l); b := x so that it ends in b := a.
	CSEOverLock = Transformation{Apply: anywhere(cseOverLock), Shape: plantLockedReload}

	// HoistLoad rewrites if c { a := x } to t := x; if c { a := t }.
	HoistLoad = Transformation{Apply: anywhere(hoistLoad), Shape: plantGuardedLoad}

	// HoistThenCSE is one and then the other, which takes a load out of a critical section.
	HoistThenCSE = Transformation{Apply: hoistThenCSE, Shape: plantBoth}
)

func plainLoad(s *program.Stmt) bool { return load(na)(s) && s.Index == nil }

// cseOverLock passes over locks, and over code that makes no event.
func cseOverLock(_ *program.Thread, code block) []block {
	first, locked := code[0], false
	if !plainLoad(&first) || first.Reg == program.NoReg {
		return nil
	}
	for i := 1; i < len(code); i++ {
		switch s := code[i]; {
		case locked && plainLoad(&s) && s.Loc == first.Loc:
			return []block{slices.Concat(code[:i], assign(s.Reg, program.Use(first.Reg)), code[i+1:])}
		case s.Command == program.Lock && !releases(&s) && !s.Reaches(first.Loc):
			locked = true
		case !silent(s) || assigns(s, first.Reg):
			return nil
		}
	}
	return nil
}

func silent(s program.Stmt) bool {
	return !slices.ContainsFunc(slices.Collect(program.Walk(block{s})), func(s *program.Stmt) bool { return s.Kind() != program.Silent })
}

func hoistLoad(t *program.Thread, code block) (out []block) {
	for side := range 2 {
		s := code[0]
		if arm := [...]*block{&s.Then, &s.Else}[side]; s.Command == program.If && len(*arm) > 0 && plainLoad(&(*arm)[0]) {
			hoisted := (*arm)[0]
			hoisted.Reg = t.Temp()
			*arm = append(assign((*arm)[0].Reg, program.Use(hoisted.Reg)), (*arm)[1:]...)
			out = append(out, replace(code, 1, hoisted, s)...)
		}
	}
	return out
}

func hoistThenCSE(p *program.Program) (targets []*program.Program) {
	for _, q := range anywhere(hoistLoad)(p) {
		targets = append(targets, anywhere(cseOverLock)(q)...)
	}
	return targets
}

// plantNA leaves p if it has a non-atomic access, and otherwise makes those of one location so.
func plantNA(p *program.Program, r *rand.Rand) *program.Program {
	all := append(sites(p, load()), sites(p, store())...)
	switch {
	case all == nil:
		return nil
	case !slices.ContainsFunc(all, func(at site) bool { return at.stmt().Mode == na }):
		x := oneOf(r, all...).stmt().Loc
		for _, at := range all {
			if at.stmt().Loc == x {
				at.stmt().Mode = na
			}
		}
	}
	return p
}

// plantGuardedLoad puts a non-atomic load under a condition.
func plantGuardedLoad(p *program.Program, r *rand.Rand) *program.Program {
	if plantNA(p, r) == nil || sites(p, plainLoad) == nil {
		return nil
	}
	if r.IntN(2) == 0 || anywhere(hoistLoad)(p) == nil {
		guard(oneOf(r, sites(p, plainLoad)...), r)
	}
	return p
}

// guard makes a statement conditional, on the read before it if there is one.
func guard(at site, r *rand.Rand) {
	condition := program.Const(r.Int64N(2))
	for _, s := range (*at.body)[:at.at] {
		for _, reg := range s.Targets() {
			condition = program.Use(*reg)
		}
	}
	at.replace(program.Stmt{Command: program.If, Expr: condition, Then: block{*at.stmt()}})
}

func plantLockedReload(p *program.Program, r *rand.Rand) *program.Program {
	if _, ok := reload(p, r); !ok {
		return nil
	}
	return p
}

func plantBoth(p *program.Program, r *rand.Rand) *program.Program {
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
	at := oneOf(r, loads...)
	again := *at.stmt()
	again.Reg = newRegister(p, at.thread)
	if at.at > 0 && (*at.body)[at.at-1].Command == program.Lock {
		at.at--
		at.replace(again, *at.stmt())
		return at, true
	}
	lock := program.Stmt{Command: program.Lock, Mode: acq, Reg: program.NoReg}
	if locks := sites(p, is(program.Lock)); locks != nil {
		lock.Loc = oneOf(r, locks...).stmt().Loc
	} else {
		lock.Loc = newLocation(p)
	}
	at.replace(*at.stmt(), lock, again)
	return at, true
}
