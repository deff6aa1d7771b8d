package transform

// Transformations that only add synchronisation.

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

var (
	// Strengthen gives an atomic access, a lock's or a failed CAS's too, or a fence any stronger mode.
	Strengthen = inCycles(Transformation{Apply: anywhere(strengthen)})

	// MakeAtomic makes a non-atomic access relaxed.
	MakeAtomic = inCycles(Transformation{Apply: anywhere(makeAtomic), Shape: plantNA})

	// AddFence puts a fence of any mode before a statement, or at the end of a block.
	AddFence = inCycles(Transformation{Apply: anywhere(addFence)})

	// Sequentialise turns c₁ ‖ c₂ into c₁; c₂. The second thread stays, with no
	// code, and its registers move with their names to the first.
	Sequentialise = inCycles(Transformation{Apply: sequentialise})
)

// synchronising lists the modes that are stronger than rlx.
var synchronising = []program.Mode{acq, rel, acqRel, sc}

func strengthen(_ *program.Thread, code block) []block {
	return changeMode(code, func(from, to program.Mode) bool { return from != na && from.Below(to) })
}

func makeAtomic(_ *program.Thread, code block) []block {
	return changeMode(code, func(from, to program.Mode) bool { return from == na && to == rlx })
}

// changeMode gives one event of the first statement each mode that is allowed. A CAS
// has two events to choose from: its update, and the read that it is if it fails.
func changeMode(code block, allowed func(from, to program.Mode) bool) (out []block) {
	s := code[0]
	if !event(&s) {
		return nil
	}
	for m := range sc + 1 {
		if m.Fits(s.Kind()) && allowed(s.Mode, m) {
			changed := s
			changed.Mode = m
			out = append(out, replace(code, 1, changed)...)
		}
		if s.Command == program.CAS && m.Fits(program.Read) && allowed(s.FailMode, m) {
			changed := s
			changed.FailMode = m
			out = append(out, replace(code, 1, changed)...)
		}
	}
	return out
}

func addFence(_ *program.Thread, code block) (out []block) {
	for _, m := range synchronising {
		out = append(out, replace(code, 0, fence(m))...)
		if len(code) == 1 {
			out = append(out, block{code[0], fence(m)})
		}
	}
	return out
}

func sequentialise(p *program.Program) (targets []*program.Program) {
	for i, first := range p.Threads {
		for j, second := range p.Threads {
			if i != j && len(first.Body) > 0 && len(second.Body) > 0 {
				q := p.Clone()
				appendThread(&q.Threads[i], q.Threads[j])
				q.Threads[j] = program.Thread{}
				targets = append(targets, q)
			}
		}
	}
	return targets
}

// appendThread gives t the code and the registers of u. A register whose name
// t has already becomes a temporary.
func appendThread(t *program.Thread, u program.Thread) {
	offset := program.Reg(len(t.Registers))
	for _, name := range u.Registers {
		if slices.Contains(t.Registers, name) {
			t.Temp()
		} else {
			t.Registers = append(t.Registers, name)
		}
	}
	for s := range program.Walk(u.Body) {
		*s = substitute(*s, func(r program.Reg) *program.Expr { return program.Use(r + offset) })
		for _, r := range s.Targets() {
			*r += offset
		}
	}
	t.Body = append(t.Body, u.Body...)
}

// inCycles makes t's shape close some programs into a causality cycle. Those
// are the programs in which more synchronisation can allow more.
func inCycles(t Transformation) Transformation {
	shape := t.Shape
	t.Shape = func(p *program.Program, r *rand.Rand) *program.Program {
		if shape != nil {
			p = shape(p, r)
		}
		if p != nil && r.IntN(2) == 0 {
			closeCycle(p, r)
		}
		return p
	}
	return t
}

// closeCycle makes a thread run only if a non-atomic load sees a write. If that is
// the load's own thread, a new thread relays the signal to it.
func closeCycle(p *program.Program, r *rand.Rand) {
	loads := slices.DeleteFunc(sites(p, plainLoad), func(at site) bool { return at.stmt().Reg == program.NoReg })
	if len(loads) == 0 {
		return
	}
	at := oneOf(r, loads...)
	flag := newLocation(p)
	set := func(x program.Loc) block { return block{{Command: program.Store, Loc: x, Expr: program.Const(1)}} }
	await := func(t *program.Thread, x program.Loc) {
		reg := newRegister(p, t)
		t.Body = block{
			{Command: program.Load, Reg: reg, Loc: x},
			{Command: program.If, Expr: program.Use(reg), Then: t.Body},
		}
	}
	initial := program.Const(p.Locations[at.stmt().Loc].Init)
	seen := program.Binary(program.OpNe, program.Use(at.stmt().Reg), initial)
	*at.body = append(slices.Clip(*at.body), program.Stmt{Command: program.If, Expr: seen, Then: set(flag)})
	waiter := &p.Threads[r.IntN(len(p.Threads))]
	if waiter != at.thread {
		await(waiter, flag)
		return
	}
	relayed := newLocation(p)
	await(at.thread, relayed)
	p.Threads = append(p.Threads, program.Thread{Body: set(relayed)})
	await(&p.Threads[len(p.Threads)-1], flag)
}
