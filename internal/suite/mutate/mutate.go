// Package mutate makes inputs for specs about axioms: mutants of models, and random expressions and graphs.
package mutate

import (
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// Mutant is a model with one edit.
type Mutant struct {
	*algebra.Model
	Edit string // such as "po ∪ rf without rf"
}

// Deletions returns m with each operand of each union and sequence deleted, one at a
// time. A part that several expressions share is one definition, and changes in all.
func Deletions(m *algebra.Model) (all []Mutant) {
	for _, e := range Parts(m) {
		if e.Op != algebra.Union && e.Op != algebra.Seq {
			continue
		}
		for _, c := range []struct{ deleted, kept *algebra.Expr }{{e.L, e.R}, {e.R, e.L}} {
			if c.deleted.Op == e.Op { // its own operands are deleted in their turn
				continue
			}
			edit := fmt.Sprintf("%s without %s", algebra.Formula(e), algebra.Formula(c.deleted))
			all = append(all, Mutant{Model: Replace(m, e, c.kept), Edit: edit})
		}
	}
	return all
}

// Parts lists each part of m's axioms once, operands first.
func Parts(m *algebra.Model) (parts []*algebra.Expr) {
	seen := map[*algebra.Expr]bool{}
	for _, a := range m.Axioms() {
		a.Expr.Contains(func(e *algebra.Expr) bool {
			if !seen[e] {
				seen[e] = true
				parts = append(parts, e)
			}
			return false
		})
	}
	return parts
}

// Replace returns m with the expression by in the place of old. It may contain old.
func Replace(m *algebra.Model, old, by *algebra.Expr) *algebra.Model {
	r := replacer{old: old, by: by, done: map[*algebra.Expr]*algebra.Expr{nil: nil}}
	r.solved = map[*algebra.Group][]*algebra.Expr{}
	axioms := slices.Clone(m.Axioms())
	for i := range axioms {
		axioms[i].Expr = r.rebuild(axioms[i].Expr)
	}
	return m.With(m.Name()+"-mutant", axioms)
}

type replacer struct {
	old, by *algebra.Expr
	done    map[*algebra.Expr]*algebra.Expr
	solved  map[*algebra.Group][]*algebra.Expr // nil for a group that is being rebuilt
}

func (r *replacer) rebuild(e *algebra.Expr) *algebra.Expr {
	if e != nil && e == r.old {
		r.old = nil
		replacement := r.copy(r.by)
		r.done[e] = replacement
		return replacement
	}
	return r.copy(e)
}

func (r *replacer) copy(e *algebra.Expr) *algebra.Expr {
	if rebuilt, ok := r.done[e]; ok {
		return rebuilt
	}
	switch e.Op {
	case algebra.Leaf, algebra.Var:
		return e
	case algebra.Rec:
		if solution, begun := r.solved[e.Group]; begun && solution == nil {
			return e // by puts it into its own equations
		}
		return r.solve(e.Group)[e.Index]
	}
	rebuilt := algebra.Apply(e.Op, r.rebuild(e.L), r.rebuild(e.R))
	rebuilt.Name = e.Name
	r.done[e] = rebuilt
	return rebuilt
}

// solve rebuilds a system of equations over new variables, since each is solved for once.
func (r *replacer) solve(g *algebra.Group) []*algebra.Expr {
	if r.solved[g] == nil {
		r.solved[g] = nil
		var vars, bodies []*algebra.Expr
		for _, v := range g.Vars {
			r.done[v] = algebra.Unknown(v.Name, v.IsSet)
			vars = append(vars, r.done[v])
		}
		for _, body := range g.Bodies {
			bodies = append(bodies, r.rebuild(body))
		}
		r.solved[g] = algebra.Solve(vars, bodies)
	}
	return r.solved[g]
}
