package implied

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// HasWildReads reports whether a read of p may return, under m, what no write wrote.
func HasWildReads(m *algebra.Model, p *program.Program) bool { return m.Wild() && p.Has(mayBeWild) }

// Extends reports whether each consistent graph of p stays consistent, and keeps its
// races, when a thread takes its next step as under SC.
func Extends(m *algebra.Model, p *program.Program) bool {
	f := For(m, p)
	if !f.showsCutsGiven(HasWildReads(m, p)) {
		return false
	}
	all := make([]inPrefix, len(f.all))
	for i, t := range f.all {
		l, r := operands(f, t, all)
		all[i] = operatorInPrefix(t, l, r)
	}
	return !slices.ContainsFunc(f.axioms, func(a axiom) bool {
		return a.Role == algebra.UndefinedUnless && (a.Negated || !all[a.term.ID].within)
	})
}

// drift says how the value of a term may change.
type drift struct{ gains, loses bool }

// MayRelabel reports whether a consistent graph of p stays consistent, and keeps its
// races and flags, when a read with the label from gets the label to.
func MayRelabel(m *algebra.Model, p *program.Program, from, to program.Label) bool {
	if from.Tag != to.Tag {
		return false
	}
	f := For(m, p)
	all := make([]drift, len(f.all))
	for i, t := range f.all {
		l, r := operands(f, t, all)
		switch t.Op {
		case algebra.Identity:
			was, is := t.Classes&ClassOf(from) != 0, t.Classes&ClassOf(to) != 0
			all[i] = drift{gains: is && !was, loses: was && !is}
		case algebra.Diff:
			all[i] = drift{l.gains || r.loses, l.loses || r.gains}
		case algebra.Order, algebra.Rec: // nothing is known of these, unless they stay as they are
			if l != (drift{}) || r != (drift{}) {
				return false
			}
		default:
			all[i] = drift{l.gains || r.gains, l.loses || r.loses}
		}
	}
	return !slices.ContainsFunc(f.axioms, func(a axiom) bool {
		if a.mustKeepPassing() {
			return all[a.term.ID].gains
		}
		return all[a.term.ID].loses
	})
}
