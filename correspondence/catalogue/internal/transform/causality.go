package transform

// The shapes that close a program into a causality cycle. Part of such a program runs only
// in an execution that has some outcome. If the source forbids the outcome, that part has
// no race, so these are the programs in which more synchronisation can allow more.

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// inCycles makes t's shape close some programs into a causality cycle.
func inCycles(t Transformation) Transformation {
	shape := t.Shape
	if shape == nil {
		shape = func(p *program.Program, _ *rand.Rand) *program.Program { return p }
	}
	t.Shape = func(p *program.Program, r *rand.Rand) *program.Program {
		if r.IntN(2) == 0 {
			return shape(p, r)
		}
		if r.IntN(2) == 0 {
			isolated := p.Clone()
			dropGuards(isolated)
			if isolateWriter(isolated, r) {
				return shape(isolated, r)
			}
		}
		if p = shape(p, r); p != nil {
			closeCycle(p, r)
		}
		return p
	}
	return t
}

// withBrokenPublication breaks some of the programs that have a non-atomic load, in a way that t
// can mend, and puts a causality cycle in place of their guards. damage reports whether it could.
func withBrokenPublication(t Transformation, damage func(*program.Program, *rand.Rand) bool) Transformation {
	shape := t.Shape
	t.Shape = func(p *program.Program, r *rand.Rand) *program.Program {
		if !p.Has(plainLoad) || r.IntN(3) > 0 {
			return shape(p, r)
		}
		dropGuards(p)
		if !damage(p, r) {
			return nil
		}
		closeCycle(p, r)
		return p
	}
	return t
}

// relaxOne makes relaxed an access that acquires or releases, and reports whether there was one.
func relaxOne(p *program.Program, r *rand.Rand) bool {
	found := sites(p, func(s *program.Stmt) bool { return ordinary(s) && s.Accesses() && (acquires(s) || releases(s)) })
	if found == nil {
		return false
	}
	pick.OneOf(r, found...).stmt().SetMode(rlx)
	return true
}

// dropGuards replaces each conditional with no else that ends a thread by its code. A read
// and what it guarded become neighbours, which a transformation may swap.
func dropGuards(p *program.Program) {
	for i := range p.Threads {
		t := &p.Threads[i]
		if last := len(t.Body) - 1; last >= 0 && t.Body[last].Command == program.If && t.Body[last].Else == nil {
			t.Body = slices.Concat(t.Body[:last], t.Body[last].Then)
		}
	}
}

// closeCycle makes a thread run only if a non-atomic load sees a write. Most often it is the load's own.
func closeCycle(p *program.Program, r *rand.Rand) {
	loads := slices.DeleteFunc(sites(p, plainLoad), discardsValue)
	if len(loads) > 0 {
		at := pick.OneOf(r, loads...)
		awaitLoad(p, pick.OneOf(r, at.thread, &p.Threads[r.IntN(len(p.Threads))]), at)
	}
}

// isolateWriter looks for a thread that begins with a load, and later writes what a load of another
// thread may read. It makes the thread non-atomic, has it run only if that other load sees a
// write, and has it go on only if its own does. It reports whether there was such a thread.
func isolateWriter(p *program.Program, r *rand.Rand) bool {
	keepsValue := func(s *program.Stmt) bool { return load()(s) && s.Index == nil && s.Reg != program.NoReg }
	loads := slices.DeleteFunc(sites(p, keepsValue), site.isLast)
	if len(loads) == 0 {
		return false
	}
	at := pick.OneOf(r, loads...)
	writes := slices.DeleteFunc(writesFor(p, at), func(w site) bool { return !keepsValue(&w.thread.Body[0]) })
	if len(writes) == 0 {
		return false
	}
	writer := pick.OneOf(r, writes...).thread
	for s := range program.Walk(writer.Body) {
		if s.Command == program.Load || s.Command == program.Store {
			s.Mode = na
		}
	}
	at.stmt().Mode = pick.OneOf(r, na, at.stmt().Mode)
	writer.Body = block{writer.Body[0], ifSeesWrite(p, &writer.Body[0], writer.Body[1:])}
	awaitLoad(p, writer, at)
	return true
}

func discardsValue(at site) bool { return at.stmt().Reg == program.NoReg }

// writesFor lists the writes of other threads that the load at a site may read.
func writesFor(p *program.Program, at site) []site {
	writes := sites(p, func(s *program.Stmt) bool { return s.Writes() && s.Reaches(at.stmt().Loc) })
	return slices.DeleteFunc(writes, func(w site) bool { return w.thread == at.thread })
}

// ifSeesWrite runs code if the load s has read something other than the initial value.
func ifSeesWrite(p *program.Program, s *program.Stmt, code block) program.Stmt {
	seen := program.Binary(program.OpNe, program.Use(s.Reg), program.Const(p.Locations[s.Loc].Init))
	return program.Stmt{Command: program.If, Expr: seen, Then: code}
}

// awaitLoad makes the waiter run only if the load at a site sees a write. If that is
// the load's own thread, a new thread relays the signal to it.
func awaitLoad(p *program.Program, waiter *program.Thread, at site) {
	set := func(x program.Loc) block { return block{{Command: program.Store, Loc: x, Expr: program.Const(1)}} }
	await := func(t *program.Thread, x program.Loc) {
		reg := newRegister(p, t)
		t.Body = block{
			{Command: program.Load, Reg: reg, Loc: x},
			{Command: program.If, Expr: program.Use(reg), Then: t.Body},
		}
	}
	flag := newLocation(p)
	*at.body = append(slices.Clip(*at.body), ifSeesWrite(p, at.stmt(), set(flag)))
	if waiter != at.thread {
		await(waiter, flag)
		return
	}
	relayed := newLocation(p)
	await(at.thread, relayed)
	p.Threads = append(p.Threads, program.Thread{Body: set(relayed)})
	await(&p.Threads[len(p.Threads)-1], flag)
}
