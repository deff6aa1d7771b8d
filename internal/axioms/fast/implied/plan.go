package implied

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// Engine names a way to build graphs, by what it guarantees.
type Engine uint8

const (
	// Forward adds events in an order that extends po ∪ rf. It keeps to
	// Coherent, ReadRead and HB.
	Forward Engine = iota
	// Symbolic lays out all events, and then adds the edges of rf and mo. It
	// keeps to Coherent and ReadRead.
	Symbolic
)

// Plan is what is left of a model for one engine to do on one program.
type Plan struct {
	// Check are the required axioms, by index, that a complete graph may fail.
	// Prune are those among them that no completion of a graph can repair.
	Check, Prune []int
	// Ordered says that an order must be searched for besides, and Report that
	// there may be a race or a flag.
	Ordered, Report bool
	// Deps says that the model looks at dependencies.
	Deps bool
	// HB are the parts of [Facts.HB] that may have an edge, itself last. There
	// are none if it is no more than po.
	HB []*Term
}

// Trivial reports whether every graph that the engine builds is consistent, and raises nothing.
func (p *Plan) Trivial() bool { return p.Check == nil && !p.Ordered && !p.Report }

type question struct {
	engine  Engine
	present Classes
}

// maxPlans keeps memory flat over any number of programs.
const maxPlans = 1 << 13

// Plan returns the plan for a program whose events have the given classes.
func (f *Facts) Plan(engine Engine, present Classes) *Plan {
	q := question{engine, present}
	f.mutex.RLock()
	plan := f.plans[q]
	f.mutex.RUnlock()
	if plan != nil {
		return plan
	}
	b, ok := f.summaries.Get().(*bounds)
	if !ok {
		b = new(bounds)
	}
	defer f.summaries.Put(b)
	if f.split {
		present = present.halved()
	}
	b.summarise(present, len(f.all))
	plan = f.plan(engine, b)

	f.mutex.Lock()
	defer f.mutex.Unlock()
	if len(f.plans) == maxPlans {
		clear(f.plans)
	}
	f.plans[q] = plan
	return plan
}

func (f *Facts) plan(engine Engine, b *bounds) *Plan {
	plan, wild := new(Plan), false
	for _, t := range f.all {
		switch t.Op {
		case algebra.Order: // that it exists is a condition too
			plan.Ordered = plan.Ordered || !b.of(t.L, may).Empty()
		case algebra.Leaf:
			plan.Deps = plan.Deps || t.Primitive == algebra.Data || t.Primitive == algebra.Addr || t.Primitive == algebra.Ctrl
			wild = wild || t.Primitive == algebra.Wild
		}
	}
	for i := range f.axioms {
		switch a := &f.axioms[i]; {
		case a.Expr.Uses.Has(algebra.StageOrder):
			plan.Ordered = plan.Ordered || a.Role != algebra.Require || !f.idle(a, engine, b)
		case f.idle(a, engine, b):
		case a.Role != algebra.Require:
			plan.Report = true
		default:
			plan.Check = append(plan.Check, i)
			if engine == Forward && !a.Negated && f.growth[a.term.ID] >= monotone ||
				engine == Symbolic && !wild && a.Persists(1<<algebra.StageRF|1<<algebra.StageMO) {
				plan.Prune = append(plan.Prune, i)
			}
		}
	}
	if engine == Forward && f.HB != nil {
		plan.HB = f.live(f.HB, b)
	}
	return plan
}

// idle reports whether a is sure to be met or, if it is a flag, not to be raised.
func (f *Facts) idle(a *axiom, engine Engine, b *bounds) bool {
	enough := irreflexive | when(a.Test == algebra.Empty, inID)
	return a.Negated == (a.Role == algebra.Flag) && (f.traits[engine][a.term.ID].has(enough) || a.passedBy(b, may))
}

// live lists the parts of hb that may have an edge, unless none of them is rf.
func (f *Facts) live(hb *Term, b *bounds) []*Term {
	var parts []*Term
	seen := make([]bool, hb.ID+1)
	var visit func(*Term)
	visit = func(t *Term) {
		if t != nil && !seen[t.ID] && !b.of(t, may).Empty() {
			seen[t.ID] = true
			visit(t.L)
			visit(t.R)
			parts = append(parts, t)
		}
	}
	visit(hb)
	if !slices.ContainsFunc(parts, func(t *Term) bool { return t.Op == algebra.Leaf && t.Primitive == algebra.RF }) {
		return nil
	}
	return parts
}
