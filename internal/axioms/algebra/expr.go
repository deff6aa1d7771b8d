// Package algebra is the one representation of declarative models: expressions
// over sets and relations, axioms about them, and their evaluation on a graph.
// Package declarative is its public face.
package algebra

import (
	"slices"
	"sync"
)

// Op is the operator at the root of an expression.
type Op uint8

// The operators. A set is evaluated as the identity relation on it.
const (
	Leaf     Op = iota // Base
	Union              // L ∪ R
	Inter              // L ∩ R
	Diff               // L \ R
	Seq                // L; R
	Product            // L × R
	Inverse            // L⁻¹
	Plus               // L⁺
	Opt                // L?
	Star               // L*
	Identity           // [L]
	Domain             // dom(L)
	Named              // L, called Name
	Order              // a total order on the set L that contains R there; some such order must satisfy the model
	Var                // Group.Vars[Index], as the equations of Group mention it
	Rec                // the value of Group.Vars[Index] in the least solution
)

// Stage is a part of a graph. Searches choose the parts in the order below, and
// the value of an expression is kept until the last stage that it uses changes.
// For example, po; rf is computed once for all the choices of mo.
type Stage uint8

// The stages.
const (
	StageLabels Stage = iota // events, po and dependencies
	StageRF                  // rf, and the values that follow from it
	StageMO                  // mo, and the order Held
	StageOrder               // the choice of each Order
	stageVar                 // the iteration towards a least solution
	stageCount
)

// Stages is a set of stages.
type Stages uint8

// only is the set that holds just s.
func only(s Stage) Stages { return 1 << s }

// Has reports whether s is in the set.
func (ss Stages) Has(s Stage) bool { return ss&only(s) != 0 }

// last is the latest stage in the set, or StageLabels if the set is empty.
func (ss Stages) last() Stage {
	s := stageCount - 1
	for s > StageLabels && !ss.Has(s) {
		s--
	}
	return s
}

// Expr is a set or a relation. It is never changed once built.
type Expr struct {
	Op    Op
	L, R  *Expr  // the operands, or nil
	Base  Base   // of a Leaf
	Name  string // of a Named, an Order, a Var or a Rec
	Group *Group // of a Var or a Rec
	Index int    // in Group
	IsSet bool
	// Uses are the stages that the value depends on. Negates are those among
	// them in which more edges may give a smaller value: po \ rf negates StageRF.
	Uses, Negates Stages

	evaluators sync.Pool // for On
}

// Group is a system of equations Vars[i] = Bodies[i].
type Group struct {
	Vars, Bodies []*Expr
	// Iterated says that a body is not monotone, so that there may be no least solution.
	// The value is then herd7's: starting from nothing, each variable in turn takes
	// the value of its body, until a round adds to none of them.
	Iterated bool
}

// Apply returns l op r. r is nil if op takes one operand.
func Apply(op Op, l, r *Expr) *Expr {
	e := &Expr{Op: op, L: l, R: r, Uses: l.Uses, Negates: l.Negates}
	switch op {
	case Domain:
		e.IsSet = true
	case Union, Inter, Diff, Named:
		e.IsSet = l.IsSet
	}
	if r != nil {
		e.Uses |= r.Uses
		e.Negates |= r.Negates
	}
	switch op {
	case Diff:
		e.Negates |= r.Uses
	case Order:
		e.Negates = e.Uses &^ only(StageOrder)
		e.Uses |= only(StageOrder)
	}
	return e
}

// Name returns e under a name.
func Name(name string, e *Expr) *Expr {
	named := Apply(Named, e, nil)
	named.Name = name
	return named
}

// Linearisation returns an Order called name.
func Linearisation(name string, set, contains *Expr) *Expr {
	e := Apply(Order, set, contains)
	e.Name = name
	return e
}

// Unknown returns a variable for [Solve].
func Unknown(name string, isSet bool) *Expr {
	return &Expr{Op: Var, Name: name, IsSet: isSet, Uses: only(stageVar)}
}

// Monotone reports whether e grows with every [Unknown] in it.
func (e *Expr) Monotone() bool { return !e.Negates.Has(stageVar) }

// Open reports whether e has an [Unknown] outside that unknown's own equations.
func (e *Expr) Open() bool { return e.Uses.Has(stageVar) }

// Solve returns the least solution of vars[i] = bodies[i], unless they are
// [Group.Iterated]. Each variable is solved for once.
func Solve(vars, bodies []*Expr) []*Expr {
	group := &Group{Vars: vars, Bodies: bodies}
	var uses, negates Stages
	for i, v := range vars {
		v.Group, v.Index = group, i
		uses |= bodies[i].Uses
		negates |= bodies[i].Negates
		group.Iterated = group.Iterated || !bodies[i].Monotone()
	}
	if group.Iterated {
		negates = uses
	}
	// Only a variable of an enclosing group, still unsolved, keeps this one open.
	if !slices.ContainsFunc(bodies, hasUnsolved) {
		uses &^= only(stageVar)
	}
	solution := make([]*Expr, len(vars))
	for i, v := range vars {
		solution[i] = &Expr{
			Op: Rec, Name: v.Name, IsSet: v.IsSet,
			Group: group, Index: i,
			Uses: uses, Negates: negates & uses,
		}
	}
	return solution
}

// hasUnsolved reports whether e has an [Unknown] that [Solve] has not been given yet.
func hasUnsolved(e *Expr) bool {
	return e.Contains(func(part *Expr) bool { return part.Op == Var && part.Group == nil })
}

// Contains reports whether e or a part of it satisfies f. It tries each part
// once, and the operands of a part before the part itself.
func (e *Expr) Contains(f func(*Expr) bool) bool {
	seen := map[*Expr]bool{nil: true}
	var visit func(*Expr) bool
	visit = func(e *Expr) bool {
		if seen[e] {
			return false
		}
		seen[e] = true
		if visit(e.L) || visit(e.R) {
			return true
		}
		if e.Op == Rec && slices.ContainsFunc(e.Group.Bodies, visit) {
			return true
		}
		return f(e)
	}
	return visit(e)
}

// Term is an expression with no exported field. Package declarative defines its
// Set and Rel as Term, so that its users cannot look inside them.
type Term struct{ expr *Expr }

// Wrap returns e as a Term.
func Wrap(e *Expr) Term { return Term{e} }

// Unwrap returns the expression inside a Set or a Rel.
func Unwrap[T ~struct{ expr *Expr }](t T) *Expr { return Term(t).expr }
