package implied

import (
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// MayHideCut reports whether the loop bound may cost p an execution under m even
// though no consistent graph has a cut. See [threads.MayHideCut].
func MayHideCut(m *algebra.Model, p *program.Program, o program.Options) bool {
	if !p.Has(func(s *program.Stmt) bool { return s.Command == program.While }) {
		return false
	}
	switch facts := By(m, p.Arch); {
	case facts.Acyclic:
		return false
	case m.Wild(): // a read may return anything
		return true
	case facts.Coherent:
		return threads.MayHideCut(p, o)
	}
	return o.MayCut(p) != nil
}
