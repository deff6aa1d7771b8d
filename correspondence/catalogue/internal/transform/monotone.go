package transform

// Transformations that only add synchronisation.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

var (
	// Strengthen gives an atomic access, a lock's or a failed CAS's too, or a fence any stronger mode.
	Strengthen = withBrokenPublication(inCycles(Transformation{Apply: anywhere(strengthen)}), relaxOne)

	// MakeAtomic makes a non-atomic access relaxed.
	MakeAtomic = inCycles(Transformation{Apply: anywhere(makeAtomic), Shape: plantNA})

	// AddFence puts a fence of any mode before a statement, or at the end of a block.
	AddFence = withBrokenPublication(inCycles(Transformation{Apply: anywhere(addFence)}), relaxOne)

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
