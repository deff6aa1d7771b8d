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
	// Ordered says that a total order, such as C11's S, must be searched for too.
	Ordered bool
	// Report says that there may be a race or a flag.
	Report bool
	// Deps says that the model looks at dependencies.
	Deps bool
	// Values says that it may accept one valuation of a graph and not another.
	Values bool
	// Extensible says that the prefixes of a consistent graph are consistent, and stay so
	// with one more event that reads the mo-last write, if it reads, and is mo-last, if it writes.
	Extensible bool
	// HB are the parts of [Facts.HB] that may have an edge, itself last. There
	// are none if it is no more than po.
	HB []*Term
}

// Trivial reports whether every graph that the engine builds is consistent, and raises nothing.
func (p *Plan) Trivial() bool { return p.Check == nil && !p.Ordered && !p.Report }

type planKey struct {
	engine  Engine
	present Classes
}

// maxPlans keeps memory flat over any number of programs.
const maxPlans = 1 << 13

// Plan returns the plan for a program whose events have the given classes.
func (f *Facts) Plan(engine Engine, present Classes) *Plan {
	key := planKey{engine, present}
	f.mutex.RLock()
	plan := f.plans[key]
	f.mutex.RUnlock()
	if plan != nil {
		return plan
	}
	b, ok := f.summaries.Get().(*bounds)
	if !ok {
		b = new(bounds)
	}
	defer f.summaries.Put(b)
	if f.exclusivePairs {
		present = present.withPairs()
	}
	b.summarise(present, len(f.all))
	plan = f.plan(engine, b)

	f.mutex.Lock()
	defer f.mutex.Unlock()
	if len(f.plans) == maxPlans {
		clear(f.plans)
	}
	f.plans[key] = plan
	return plan
}

// plan works out the plan for the graphs that b summarises.
func (f *Facts) plan(engine Engine, b *bounds) *Plan {
	plan := new(Plan)
	plan.Deps = slices.ContainsFunc(f.all, func(t *Term) bool { return t.Primitive.IsDependency() })
	plan.Values = f.values
	// That an order exists is a condition too, unless there is nothing to order.
	plan.Ordered = slices.ContainsFunc(f.all, func(t *Term) bool {
		return t.Op == algebra.Order && !b.of(t.L, may).Empty()
	})
	for i := range f.axioms {
		a := &f.axioms[i]
		if a.Expr.Uses.Has(algebra.StageOrder) {
			plan.Ordered = plan.Ordered || a.Role != algebra.Require || !f.settled(a, engine, b)
			continue
		}
		if f.settled(a, engine, b) {
			continue
		}
		if a.Role != algebra.Require {
			plan.Report = true
			continue
		}
		plan.Check = append(plan.Check, i)
		if f.prunes(a, engine) {
			plan.Prune = append(plan.Prune, i)
		}
	}
	plan.Extensible = f.showsCuts && !f.values && !plan.Ordered
	if engine == Forward && f.HB != nil {
		plan.HB = nonEmptyParts(f.HB, b)
	}
	return plan
}

// settled reports whether a is sure to be met or, if it is a flag, not to be raised.
func (f *Facts) settled(a *axiom, engine Engine, b *bounds) bool {
	// We can prove only that a test passes. That settles a plain axiom, or a negated flag.
	if isFlag := a.Role == algebra.Flag; a.Negated != isFlag {
		return false
	}
	enough := irreflexive
	if a.Test == algebra.Empty {
		enough |= inID // an irreflexive part of id is empty
	}
	return f.traits[engine][a.term.ID].has(enough) || a.passedBy(b, may)
}

// prunes reports whether every completion of a partial graph that fails a fails it too.
func (f *Facts) prunes(a *axiom, engine Engine) bool {
	if engine == Forward {
		return !a.Negated && f.growth[a.term.ID] >= monotone
	}
	return !f.values && // those are not known until the graph is complete
		a.Persists(1<<algebra.StageRF|1<<algebra.StageMO)
}

// nonEmptyParts lists the parts of hb that may have an edge, each after its
// operands. It returns nil if rf is not among them, since hb is then within po.
func nonEmptyParts(hb *Term, b *bounds) []*Term {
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
