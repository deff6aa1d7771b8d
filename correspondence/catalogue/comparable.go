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
	inner := (*algebra.Model)(axioms)
	if algebra.HeedsC11Modes(inner) {
		m.Fragment = generators.C11
		m.Modeless = false
	}
	for barrier := program.LwSync; barrier <= program.DmbSt; barrier++ {
		if algebra.SpeaksOf(inner, barrier) {
			m.Fragment.Fences = append(slices.Clone(m.Fragment.Fences), barrier)
			m.Modeless = false
		}
	}
	return m
}

// Common is the fragment on which to compare two models. It has every mode and
// barrier that either speaks of, since a model that ignores one may differ just
// there, less those that either refuses to run. Two built-in models with modes of
// their own, such as rc11 and power, keep only the access modes that both have.
// What either fragment rules out apart from modes, such as loops, stays out. A tool
// of "log:" does not say which modes it has, so it takes those of the other side.
// The same goes for the tags, exclusive accesses and selects that axioms speak of.
// A model with Macros gets only the statements that those can write.
func Common(a, b *MemoryModel) generators.Fragment {
	combineAccesses := union[program.Mode]
	if isBuiltIn(a) && isBuiltIn(b) && !a.Modeless && !b.Modeless {
		combineAccesses = intersect
	}
	runnable := func(command program.Command, modes []program.Mode) []program.Mode {
		return slices.DeleteFunc(modes, func(m program.Mode) bool {
			p := alone(command, m)
			return !a.takes(p) || !b.takes(p)
		})
	}
	if a.isTool() {
		a, b = b, a
	}
	f, g := a.searched(), b.searched()
	switch {
	case b.isTool():
		g = f
		g.Locks = b.Admits(alone(program.Lock, program.Rlx)) == nil || b.Admits(alone(program.Lock, program.Acq)) == nil
		g.Admits = b.Fragment.Admits
		if f.Shape == nil {
			f.Shape = b.Fragment.Shape
		}
		if a.heedsDependencies() && b.Dialect() == "" && b.Macros == nil {
			// As a tool gets them in plain C, a lock and a CAS have dependencies of their own.
			g.Locks, g.Admits = false, admittedByBoth(g.Admits, hasNoCAS)
		}
	case a.Modeless:
		f, g = g, f
	}
	f.Reads = runnable(program.Load, combineAccesses(f.Reads, g.Reads))
	f.Writes = runnable(program.Store, combineAccesses(f.Writes, g.Writes))
	f.Updates = runnable(program.Exchange, combineAccesses(f.Updates, g.Updates))
	f.Fences = runnable(program.Barrier, union(f.Fences, g.Fences))
	f.Branches, f.Loops = f.Branches && g.Branches, f.Loops && g.Loops
	f.Locks, f.Dependencies = f.Locks && g.Locks, f.Dependencies && g.Dependencies
	f.Admits = admittedByBoth(f.Admits, g.Admits)
	f.Forms, f.Arch = commonForms(a, b), commonArch(a, b)
	return f
}

// searched is the part that m gives to the fragment of a comparison.
func (m *MemoryModel) searched() generators.Fragment {
	if m.Macros != nil && !m.isTool() {
		return fragmentOf(m.Macros)
	}
	return m.compared()
}

// takes reports whether m defines p, and its macros, if it has any, can write it.
func (m *MemoryModel) takes(p *program.Program) bool {
	return m.Admits(p) == nil && (m.Macros == nil || fragmentOf(m.Macros).Admits(p))
}

// heedsDependencies reports whether some semantics of m looks at dependencies.
func (m *MemoryModel) heedsDependencies() bool {
	return m.dependent || m.Graphs != nil && m.Graphs.NeedsDependencies() ||
		m.Axioms != nil && algebra.SpeaksOfDependencies((*algebra.Model)(m.Axioms))
}

// admittedByBoth joins the Admits of two fragments, either of which may be nil.
func admittedByBoth(a, b func(*program.Program) bool) func(*program.Program) bool {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return func(p *program.Program) bool { return a(p) && b(p) }
}

func hasNoCAS(p *program.Program) bool {
	return !p.Has(func(s *program.Stmt) bool { return s.Command == program.CAS })
}

func isBuiltIn(m *MemoryModel) bool { return slices.Contains(Models(), m) }

// alone returns the program of one statement.
func alone(command program.Command, m program.Mode) *program.Program {
	s := program.Stmt{Command: command, Mode: m, Reg: program.NoReg}
	if s.Writes() {
		s.Expr = program.Const(1)
	}
	return programOf(s)
}

func programOf(s program.Stmt) *program.Program {
	return &program.Program{
		Locations: []program.Location{{Name: "x"}},
		Threads:   []program.Thread{{Body: []program.Stmt{s}}},
	}
}

// intersect returns those of a that b has too, in a's order.
func intersect[T comparable](a, b []T) []T {
	return slices.DeleteFunc(slices.Clone(a), func(m T) bool { return !slices.Contains(b, m) })
}

// union returns those of a, and then the others of b.
func union[T comparable](a, b []T) []T {
	others := slices.DeleteFunc(slices.Clone(b), func(m T) bool { return slices.Contains(a, m) })
	return slices.Concat(a, others)
}
