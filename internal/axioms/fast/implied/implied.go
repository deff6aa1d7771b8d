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
	// Acyclic says that po ∪ rf has no cycle.
	Acyclic bool
	// Coherent says that each update directly follows its source in mo, and that
	// po agrees with rf and mo, except perhaps between two reads.
	Coherent bool
	// ReadRead says that it agrees between two reads too.
	ReadRead bool
	// HB, if not nil, is a transitive relation between po and (po ∪ rf)⁺ that
	// agrees with rf and mo as po does.
	HB *Term

	// showsCuts says that the model is prefix-closed and extensible, so that a prefix which
	// ends at a cut is part of a run. showsCutsIfTame says so of graphs with no wild read.
	showsCuts, showsCutsIfTame bool

	fencedUpdates bool // as in [algebra.Habits]
	values        bool // as in [Plan]

	terms
	axioms []axiom
	traits [2][]traits // by Engine and term
	growth []growth    // by term

	mutex     sync.RWMutex // guards plans and drops
	plans     map[planKey]*Plan
	drops     map[string]bool // the answers of [MayDrop], by [kinds.key]
	summaries sync.Pool       // of *bounds
}

// axiom is an axiom whose test is that term is empty, or that it is irreflexive.
// For "r is acyclic", term is r⁺.
type axiom struct {
	algebra.Axiom
	term *Term
}

// mustKeepPassing reports whether a's test, before any negation, passes in a graph that meets a if it
// is required, or else has its race or flag. An edit of such a graph may then add no edge to the term.
// Otherwise the test fails there, and the edit may take none away.
func (a *axiom) mustKeepPassing() bool { return a.Negated == (a.Role == algebra.UndefinedUnless) }

// passedBy reports whether a bound on the term passes the test. It ignores Negated.
func (a *axiom) passedBy(b *bounds, s side) bool {
	if a.Test == algebra.Empty {
		return b.of(a.term, s).Empty()
	}
	return b.of(a.term, s).Irreflexive()
}

type cacheKey struct {
	model weak.Pointer[algebra.Model]
	scope
}

// scope is the programs that facts are about.
type scope struct {
	arch       program.Arch
	tagged     bool // whether their events may have tags, or be SRCU's
	exclusives bool // whether they may have exclusive accesses
}

func scopeOf(m *algebra.Model, p *program.Program) scope {
	of := scope{arch: p.Arch, tagged: m.Habits().Spinlocks}
	for _, s := range p.Stmts() {
		of.tagged = of.tagged || s.Tag != program.NoTag || s.Command == program.SRCU
		of.exclusives = of.exclusives || s.Exclusive
	}
	return of
}

var cache sync.Map // from cacheKey to *Facts, for as long as the model lives

// For returns what m implies about p, and about the programs that are like it.
func For(m *algebra.Model, p *program.Program) *Facts {
	key := cacheKey{weak.Make(m), scopeOf(m, p)}
	if f, ok := cache.Load(key); ok {
		return f.(*Facts)
	}
	f, loaded := cache.LoadOrStore(key, derive(m, key.scope))
	if !loaded {
		runtime.AddCleanup(m, func(key cacheKey) { cache.Delete(key) }, key)
	}
	return f.(*Facts)
}

func derive(m *algebra.Model, s scope) *Facts {
	f := &Facts{terms: newTerms(m, s), fencedUpdates: m.Habits().FencedUpdates, plans: map[planKey]*Plan{}}
	f.axioms = f.axiomsOf(m)
	for _, a := range f.axioms {
		f.values = f.values || m.Wild() || a.Role == algebra.Require && a.Expr.Contains(comparesValues)
	}
	porf := f.apply(algebra.Plus, f.apply(algebra.Union, f.leaf(algebra.PO), f.leaf(algebra.RF)), nil)
	f.growth = growths(f.all)
	if !m.Habits().Spinlocks && f.extensible() { // a thread that needs a spinlock may have no run at all
		f.showsCuts, f.showsCutsIfTame = f.prefixClosed()
	}

	if f.forbids(futureRead, selfRead) {
		// Without those two, a cycle of po ∪ rf is one of ([R]; po; [W])?; rfe.
		cycle := pattern{nodes: []Classes{write}, path: edges{{0, 0}}, closure: f.closuresOf(rwStep, rfeStep)}
		f.Acyclic = f.forbids(cycle)
		f.Coherent = f.forbids(lateSource, splitUpdate, coherenceWW, coherenceRW, coherenceWR) &&
			(!f.exclusivePairs || f.forbids(splitPair))
	}
	f.ReadRead = f.Coherent && f.forbids(coherenceRR)
	if f.ReadRead && !f.exclusivePairs {
		f.HB = f.happensBefore(porf)
	}

	bySymbolic := guarantee{coherent: f.Coherent, readRead: f.ReadRead}
	byForward := guarantee{acyclic: true, coherent: f.Coherent, readRead: f.ReadRead, hb: f.HB, hbIsPORF: f.HB == porf}
	f.traits[Forward] = byForward.traits(f.all)
	f.traits[Symbolic] = bySymbolic.traits(f.all)
	return f
}

func comparesValues(e *algebra.Expr) bool {
	return e.Op == algebra.Leaf && e.Base.Primitive == algebra.SameValue
}

// forbids reports whether a graph in which one of the patterns occurs fails an axiom.
func (f *Facts) forbids(patterns ...pattern) bool {
	fails := func(b *bounds) bool {
		return slices.ContainsFunc(f.axioms, func(a axiom) bool {
			return a.Role == algebra.Require && !a.Negated && !a.passedBy(b, must)
		})
	}
	return f.proveAll(patterns, fails)
}

// contains reports whether t has an edge wherever one of the steps occurs.
func (f *Facts) contains(t *Term, steps ...pattern) bool {
	has := func(b *bounds) bool { return b.of(t, must).Has(0, 1) }
	return f.proveAll(steps, has)
}

// closuresOf returns a test for the terms that contain every path made of the steps.
func (f *Facts) closuresOf(steps ...pattern) func(*Term) bool {
	closures := make([]bool, len(f.all))
	for i, t := range f.all {
		closures[i] = t.Op == algebra.Plus && f.contains(t, steps...)
	}
	return func(t *Term) bool { return closures[t.ID] }
}

// happensBefore returns a term that will do for [Facts.HB], or nil. It tries
// (po ∪ rf)⁺, and then the model's own closures.
func (f *Facts) happensBefore(porf *Term) *Term {
	if f.coherentAlong(f.closuresOf(poStep, rfStep)) {
		return porf
	}
	traits := guarantee{}.traits(f.all)
	for _, hb := range slices.Backward(f.all) {
		if hb.Op != algebra.Plus || f.growth[hb.ID] != columnar || !traits[hb.ID].has(inPORF) {
			continue
		}
		if f.contains(hb, poStep) && f.coherentAlong(func(t *Term) bool { return t == hb }) {
			return hb
		}
	}
	return nil
}

// coherentAlong reports whether the four coherence patterns are still forbidden
// with a path in the place of their po edge.
func (f *Facts) coherentAlong(closure func(*Term) bool) bool {
	return f.forbids(
		coherenceWW.through(closure), coherenceRW.through(closure),
		coherenceWR.through(closure), coherenceRR.through(closure),
	)
}
