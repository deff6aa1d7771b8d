package implied

import (
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// MayHideCut reports whether the loop bound may cost p an execution under m even
// though no consistent graph has a cut. It may if m rejects the part of that
// execution before the cut, or every way for the other threads to finish from there.
// Otherwise it takes a cycle: see [threads.MayHideCut].
func MayHideCut(m *algebra.Model, p *program.Program, o program.Options) bool {
	if !p.Has(func(s *program.Stmt) bool { return s.Command == program.While }) {
		return false
	}
	facts := For(m, p)
	wild := HasWildReads(m, p)
	shows := facts.showsCutsGiven(wild)
	switch {
	case shows && facts.Acyclic:
		return false
	case wild:
		return o.MayCut(withWildWrites(p, o)) != nil
	case shows && facts.Coherent:
		return threads.MayHideCut(p, o)
	}
	return o.MayCut(p) != nil
}

// showsCutsGiven reports whether the model is prefix-closed and extensible, on a program with or without wild reads.
func (f *Facts) showsCutsGiven(wild bool) bool { return f.showsCuts || !wild && f.showsCutsIfTame }

func mayBeWild(s *program.Stmt) bool {
	return s.Reads() && (s.Mode == program.NA || s.Command == program.CAS && s.FailMode == program.NA)
}

// withWildWrites returns p with a thread that writes whatever a wild read may return.
func withWildWrites(p *program.Program, o program.Options) *program.Program {
	var writer program.Thread
	values := symbolic.WildValues(p, o)
	for i := range p.Locations {
		x := program.Loc(i)
		if !p.Has(func(s *program.Stmt) bool { return mayBeWild(s) && s.Reaches(x) }) {
			continue
		}
		for _, v := range values {
			writer.Body = append(writer.Body, program.Stmt{Command: program.Store, Loc: x, Expr: program.Const(v)})
		}
	}
	q := p.Clone()
	q.Threads = append(q.Threads, writer)
	return q
}
