package transform

// The shapes that put a pair on the cycle which a generator planned, where a pair needs
// commands or modes that the cycle lacks.

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// standIns lists the events that can play the part of s in a cycle, in each mode that is as strong.
// For a load they include an update that writes back what it read, and a CAS that fails.
// For a store they include an XCHG, and a CAS that succeeds if it comes first.
func standIns(prog *program.Program, s program.Stmt) block {
	if !ordinary(&s) || s.Mode == na {
		return block{s}
	}
	asStrong := func(m program.Mode) bool { return m == s.Mode || s.Mode.Below(m) }
	forms := block{s}
	update, cas := s, s
	cas.Command, cas.Reg = program.CAS, program.NoReg
	switch s.Command {
	case program.Load:
		update.Command, update.Op, update.Expr = program.Fetch, program.OpAdd, program.Const(0)
		cas.Expected, cas.Expr, cas.Old = program.Const(-1), program.Const(0), s.Reg
		forms = append(forms, update, cas)
	case program.Store:
		update.Command, update.Reg = program.Exchange, program.NoReg
		cas.Expected, cas.Old = program.Const(prog.Locations[s.Loc].Init), program.NoReg
		forms = append(forms, update, cas)
	}
	var all block
	for _, form := range forms {
		for _, v := range variants(form) {
			mode := v.Mode
			if v.Command == program.CAS && s.Command == program.Load {
				mode = v.FailMode
			}
			if asStrong(mode) && (v.Command != program.CAS || v.FailMode != na) {
				all = append(all, v)
			}
		}
	}
	return all
}

// recast makes the pair of the stand-ins of two neighbours, and reports whether it could. With undo
// it swaps them as well, so that the program which was planned is the target.
func (p pair) recast(prog *program.Program, undo bool, r *rand.Rand) bool {
	events := sites(prog, event)
	r.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
	for _, at := range events {
		if at.isLast() || !event(at.next().stmt()) {
			continue
		}
		a, b := *at.stmt(), *at.next().stmt()
		if undo {
			a, b = b, a
		}
		firsts, seconds := standIns(prog, a), standIns(prog, b)
		for _, choices := range [][2]block{{{a}, {b}}, {{a}, seconds}, {firsts, {b}}, {firsts, seconds}} {
			if chosen := p.among(choices[0], choices[1], r); chosen != nil {
				*at.stmt(), *at.next().stmt() = chosen[0], chosen[1]
				return true
			}
		}
	}
	return false
}

// undo swaps the stand-ins of two neighbours to make the pair, and reports whether it could.
func (p pair) undo(prog *program.Program, r *rand.Rand) bool { return p.recast(prog, true, r) }

// detourEvery is how seldom a draft is given a detour.
const detourEvery = 4

// withDetour has some of t's programs make the pair p of a new event and an SC access that
// synchronises by way of a repetition. The event stands between the access and its repetition,
// where it alone takes the path between them to another location. Some SC axioms ask for that.
func withDetour(t Transformation, p pair) Transformation {
	shape := t.Shape
	p = p.movable()
	t.Shape = func(prog *program.Program, r *rand.Rand) *program.Program {
		if r.IntN(detourEvery) > 0 {
			return shape(prog, r)
		}
		at, ok := splitSynchronisation(prog, r)
		if ok && (p.insert(prog, at, unchanged(*at.stmt()), r) || p.insert(prog, at, standIns(prog, *at.stmt()), r)) {
			return prog
		}
		return nil
	}
	return t
}

// splitSynchronisation makes every access SC, and then has a load that begins a thread and a store that
// ends another synchronise only as acquire and release. One of the two stays as an SC access as well,
// next to its weaker repetition. The site is of that SC access.
func splitSynchronisation(prog *program.Program, r *rand.Rand) (at site, ok bool) {
	for _, at := range sites(prog, ordinary) {
		if at.stmt().Accesses() {
			at.stmt().SetMode(sc)
		}
	}
	loads := slices.DeleteFunc(sites(prog, load()), func(at site) bool { return !at.isFirst() })
	if len(loads) == 0 {
		return site{}, false
	}
	read := pick.OneOf(r, loads...)
	stores := slices.DeleteFunc(writesFor(prog, read), func(at site) bool {
		return !at.isLast() || at.stmt().Command != program.Store
	})
	if len(stores) == 0 {
		return site{}, false
	}
	write := pick.OneOf(r, stores...)
	scRead, scWrite := *read.stmt(), *write.stmt()
	read.stmt().Mode, write.stmt().Mode = acq, rel
	if r.IntN(2) == 0 {
		scRead.Reg = newRegister(prog, read.thread)
		read.replace(*read.stmt(), scRead)
		return read.next(), true
	}
	scWrite.Expr = program.Const(slices.Max(prog.Constants()) + 1)
	write.replace(scWrite, *write.stmt())
	return write, true
}
