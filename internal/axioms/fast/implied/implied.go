// Package implied works out, from a model's axioms alone, what the fast engines
// may take for granted: which graphs they need not build, and which axioms they
// need not check. It is conservative: what it fails to prove only costs time.
package implied

import (
	"runtime"
	"slices"
	"sync"
	"weak"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// Facts hold of every consistent graph of one model.
type Facts struct {
	// Acyclic: po ∪ rf has no cycle.
	Acyclic bool
	// Coherent: each update directly follows its source in mo, and po agrees
	// with rf and mo, except perhaps between two reads. ReadRead: there too.
	Coherent, ReadRead bool
	// HB, if not nil, is a transitive relation between po and (po ∪ rf)⁺ that
	// agrees with rf and mo as po does.
	HB *Term

	terms
	axioms []axiom
	traits [2][]traits // under each Engine's guarantee
	growth []growth

	mutex     sync.RWMutex
	plans     map[question]*Plan
	summaries sync.Pool
}

// axiom has an Acyclic test as the Irreflexive test of a closure.
type axiom struct {
	algebra.Axiom
	term *Term
}

// passedBy reports whether the test, negated or not, accepts a bound on the term.
func (a *axiom) passedBy(b *bounds, s side) bool {
	if a.Test == algebra.Empty {
		return b.of(a.term, s).Empty()
	}
	return b.of(a.term, s).Irreflexive()
}

type cacheKey struct {
	model weak.Pointer[algebra.Model]
	arch  program.Arch
}

var cache sync.Map // from cacheKey to *Facts, for as long as the model lives

// By returns what m implies about the programs of an architecture.
func By(m *algebra.Model, arch program.Arch) *Facts {
	key := cacheKey{weak.Make(m), arch}
	f, found := cache.Load(key)
	if !found {
		if f, found = cache.LoadOrStore(key, derive(m, arch)); !found {
			runtime.AddCleanup(m, func(key cacheKey) { cache.Delete(key) }, key)
		}
	}
	return f.(*Facts)
}

func derive(m *algebra.Model, arch program.Arch) *Facts {
	f := &Facts{plans: map[question]*Plan{}}
	f.terms = terms{arch: arch, split: m.Split() != nil && m.Split()(arch), shapes: map[Term]*Term{}, exprs: map[*algebra.Expr]*Term{}}
	for _, a := range m.Axioms() {
		t := f.of(a.Expr)
		if a.Test == algebra.Acyclic {
			t = f.apply(algebra.Plus, t, nil)
		}
		f.axioms = append(f.axioms, axiom{a, t})
	}
	porf := f.apply(algebra.Plus, f.apply(algebra.Union, f.leaf(algebra.PO), f.leaf(algebra.RF)), nil)
	f.growth = growths(f.all)

	// Without these two, a cycle of po ∪ rf is one of ([R]; po; [W])?; rfe.
	local := f.forbids(futureRead, selfRead)
	f.Acyclic = local && f.forbids(pattern{nodes: []Classes{write}, path: edges{{0, 0}}, closure: f.closuresOf(rwStep, rfeStep)})
	f.Coherent = local && f.forbids(lateSource, splitUpdate, splitPair, coherenceWW, coherenceRW, coherenceWR)
	f.ReadRead = f.Coherent && f.forbids(coherenceRR)
	if f.ReadRead && !f.split {
		f.HB = f.happensBefore(porf)
	}

	f.traits[Forward] = guarantee{true, f.Coherent, f.ReadRead, f.HB, f.HB == porf}.traits(f.all)
	f.traits[Symbolic] = guarantee{false, f.Coherent, f.ReadRead, nil, false}.traits(f.all)
	return f
}

// forbids reports whether a graph in which one of the patterns occurs fails an axiom.
func (f *Facts) forbids(patterns ...pattern) bool {
	fails := func(b *bounds) bool {
		return slices.ContainsFunc(f.axioms, func(a axiom) bool {
			return a.Role == algebra.Require && !a.Negated && !a.passedBy(b, must)
		})
	}
	return !slices.ContainsFunc(patterns, func(p pattern) bool { return !f.prove(p, fails) })
}

// contains reports whether t has an edge wherever one of the steps occurs.
func (f *Facts) contains(t *Term, steps ...pattern) bool {
	has := func(b *bounds) bool { return b.of(t, must).Has(0, 1) }
	return !slices.ContainsFunc(steps, func(p pattern) bool { return !f.prove(p, has) })
}

// closuresOf accepts the terms that contain every path made of the steps.
func (f *Facts) closuresOf(steps ...pattern) func(*Term) bool {
	closures := make([]bool, len(f.all))
	for i, t := range f.all {
		closures[i] = t.Op == algebra.Plus && f.contains(t, steps...)
	}
	return func(t *Term) bool { return closures[t.ID] }
}

// happensBefore tries (po ∪ rf)⁺ for HB, and then the model's own closures.
func (f *Facts) happensBefore(porf *Term) *Term {
	coherent := func(closure func(*Term) bool) bool {
		return f.forbids(coherenceWW.through(closure), coherenceRW.through(closure), coherenceWR.through(closure), coherenceRR.through(closure))
	}
	if coherent(f.closuresOf(poStep, rfStep)) {
		return porf
	}
	traits := guarantee{}.traits(f.all)
	for _, hb := range slices.Backward(f.all) {
		if hb.Op == algebra.Plus && f.growth[hb.ID] == columnar && traits[hb.ID].has(forward) &&
			f.contains(hb, poStep) && coherent(func(t *Term) bool { return t == hb }) {
			return hb
		}
	}
	return nil
}
