package catalogue

// Which programs a user's axioms speak of, and on which two models are compared.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// FromAxioms makes a model of a user's axioms. Its fragment has the modes and
// barriers that they speak of.
func FromAxioms(axioms *declarative.Model) *MemoryModel {
	m := &MemoryModel{Name: axioms.Name(), Axioms: axioms, Fragment: generators.Plain, Modeless: true}
	if heedsC11Modes(axioms) {
		m.Fragment = generators.C11
		m.Modeless = false
	}
	for barrier := program.LwSync; barrier <= program.DmbSt; barrier++ {
		if mentions(axioms, func(e *algebra.Expr) bool { return isModeSet(e, barrier) }) {
			m.Fragment.Fences = append(slices.Clone(m.Fragment.Fences), barrier)
			m.Modeless = false
		}
	}
	return m
}

// heedsC11Modes reports whether the axioms speak of a mode of C11. F ∩ SC does
// not count, since that is the fence of every model.
func heedsC11Modes(axioms *declarative.Model) bool {
	heeds := func(e *algebra.Expr) bool {
		if isModeSet(e, program.Rlx, program.NA, program.Acq, program.Rel, program.AcqRel) {
			return true
		}
		isFullFence := e.Op == algebra.Inter && (isFences(e.L) || isFences(e.R))
		usesSC := isModeSet(e.L, program.SC) || isModeSet(e.R, program.SC)
		return usesSC && !isFullFence && e.Op != algebra.Named
	}
	isSCAlone := func(a algebra.Axiom) bool { return isModeSet(a.Expr, program.SC) }
	return mentions(axioms, heeds) || slices.ContainsFunc((*algebra.Model)(axioms).Axioms(), isSCAlone)
}

// mentions reports whether a part of some axiom satisfies f.
func mentions(axioms *declarative.Model, f func(*algebra.Expr) bool) bool {
	return slices.ContainsFunc((*algebra.Model)(axioms).Axioms(), func(a algebra.Axiom) bool {
		return a.Expr.Contains(f)
	})
}

// isModeSet reports whether e, which may be nil, is the events of one of the modes.
func isModeSet(e *algebra.Expr, modes ...program.Mode) bool {
	base := baseOf(e)
	return base.Primitive == algebra.HasMode && slices.Contains(modes, base.Mode)
}

func isFences(e *algebra.Expr) bool { return baseOf(e).Primitive == algebra.Fences }

// baseOf returns the primitive that e is or names, or else the zero Base.
func baseOf(e *algebra.Expr) algebra.Base {
	for e != nil && e.Op == algebra.Named {
		e = e.L
	}
	if e == nil || e.Op != algebra.Leaf {
		return algebra.Base{}
	}
	return e.Base
}

// Common is the fragment on which to compare two models. It has every mode and
// barrier that either speaks of, since a model that ignores one may differ just
// there, less those that either refuses to run. Two built-in models with modes of
// their own, such as rc11 and power, keep only the access modes that both have.
func Common(a, b *MemoryModel) generators.Fragment {
	combineAccesses := union
	if isBuiltIn(a) && isBuiltIn(b) && !a.Modeless && !b.Modeless {
		combineAccesses = intersect
	}
	runnable := func(command program.Command, modes []program.Mode) []program.Mode {
		return slices.DeleteFunc(modes, func(m program.Mode) bool {
			p := alone(command, m)
			return a.Admits(p) != nil || b.Admits(p) != nil
		})
	}
	f, g := a.Fragment, b.Fragment
	if a.Modeless {
		f, g = g, f
	}
	f.Reads = runnable(program.Load, combineAccesses(f.Reads, g.Reads))
	f.Writes = runnable(program.Store, combineAccesses(f.Writes, g.Writes))
	f.Updates = runnable(program.Exchange, combineAccesses(f.Updates, g.Updates))
	f.Fences = runnable(program.Barrier, union(f.Fences, g.Fences))
	return f
}

func isBuiltIn(m *MemoryModel) bool { return slices.Contains(Models(), m) }

// alone returns the program of one statement.
func alone(command program.Command, m program.Mode) *program.Program {
	s := program.Stmt{Command: command, Mode: m, Reg: program.NoReg}
	if s.Writes() {
		s.Expr = program.Const(1)
	}
	return &program.Program{
		Locations: []program.Location{{Name: "x"}},
		Threads:   []program.Thread{{Body: []program.Stmt{s}}},
	}
}

// intersect returns the modes of a that b has too, in a's order.
func intersect(a, b []program.Mode) []program.Mode {
	return slices.DeleteFunc(slices.Clone(a), func(m program.Mode) bool { return !slices.Contains(b, m) })
}

// union returns the modes of a, and then the others of b.
func union(a, b []program.Mode) []program.Mode {
	others := slices.DeleteFunc(slices.Clone(b), func(m program.Mode) bool { return slices.Contains(a, m) })
	return slices.Concat(a, others)
}
