package proof

// From the axioms of two models to hypotheses and goals.

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	. "github.com/lockstep-mm/lockstep/internal/axioms/proof/normal"
)

// A theory is what is known so far of the two models of a claim.
type theory struct {
	Claim
	*budget
	work     int                             // the most for one attempt
	offered  []*algebra.Expr                 // the orders of Strong
	orders   map[*algebra.Expr]*algebra.Expr // for each order of Weak, the one of Strong to take for it
	readings map[bool]*reading               // by whether updates are atomic
	known    map[string]*knowledge           // by the hypotheses
}

// A reading is the terms of both models in one algebra.
type reading struct {
	*Algebra
	strong, weak *Reader
}

// A goal is what Weak asks of a graph.
type goal struct {
	name string
	algebra.Axiom
}

// knowledge is what some axioms of Strong give, whatever the goal.
type knowledge struct {
	*reading
	hypotheses []claim
	possible   Grid
}

func newTheory(ctx context.Context, c Claim, work int) *theory {
	return &theory{
		Claim: c, budget: &budget{ctx, maxAttempts * work}, work: work, offered: ordersOf(c.Strong),
		orders: map[*algebra.Expr]*algebra.Expr{}, readings: map[bool]*reading{}, known: map[string]*knowledge{},
	}
}

// ordersOf lists the total orders that m asks for, each after those that its definition uses.
func ordersOf(m *algebra.Model) (orders []*algebra.Expr) {
	for _, a := range m.Axioms() {
		a.Expr.Contains(func(e *algebra.Expr) bool {
			if e.Op == algebra.Order && !slices.Contains(orders, e) {
				orders = append(orders, e)
			}
			return false
		})
	}
	return orders
}

// reading returns nil if the models tell too many classes apart.
func (t *theory) reading(atomic bool) *reading {
	if t.readings[atomic] == nil {
		a := NewAlgebra(t.Modes, t.splits(t.Strong), atomic, t.expressions()...)
		if a == nil {
			return nil
		}
		r := &reading{a, a.NewReader(), a.NewReader()}
		for i, order := range t.offered {
			r.strong.Bind(order, a.NewOrder(i, r.strong.Read(order.L), r.strong.Read(order.R)))
		}
		for own, taken := range t.orders {
			r.weak.Bind(own, r.strong.Read(taken))
		}
		t.readings[atomic] = r
	}
	return t.readings[atomic]
}

// goals lists what there is to prove. Each order of Weak is taken to be one that Strong has
// on the same set, so it must be shown to contain what Weak wants it to.
func (t *theory) goals() (goals []goal, err error) {
	r, offered := t.reading(false), slices.Clone(t.offered)
	if r == nil {
		return nil, fmt.Errorf("the models tell over %d sorts of event apart", MaxClasses)
	}
	for _, own := range ordersOf(t.Weak) {
		i := slices.IndexFunc(offered, func(e *algebra.Expr) bool { return r.strong.Read(e.L) == r.weak.Read(own.L) })
		if i < 0 {
			return nil, fmt.Errorf("%s asks for a total order %s, and %s has none to offer",
				t.Weak.Name(), own.Name, t.Strong.Name())
		}
		t.orders[own] = offered[i]
		r.weak.Bind(own, r.strong.Read(offered[i]))
		offered = slices.Delete(offered, i, i+1)

		wanted := algebra.Apply(algebra.Inter, own.R, algebra.Apply(algebra.Product, own.L, own.L))
		lacking := algebra.Axiom{Test: algebra.Empty, Expr: algebra.Apply(algebra.Diff, wanted, own)}
		goals = append(goals, goal{"the order " + own.Name, lacking})
	}
	for _, a := range t.claimed(t.Weak) {
		goals = append(goals, goal{a.Name, a})
	}
	return goals, nil
}

// denied reports whether what is claimed of a is that its test fails. Of a flag,
// it is claimed that it is not raised.
func denied(a algebra.Axiom) bool { return a.Negated != (a.Role == algebra.Flag) }

// assumable reports whether a may be assumed in order to show goal. That a graph has no race may
// be assumed only to show that it has none, and likewise that it does not raise some flag.
func assumable(a, goal algebra.Axiom) bool {
	return a.Role == algebra.Require || a.Role == goal.Role && (a.Role != algebra.Flag || a.Name == goal.Name)
}

func claimOf(r *Reader, a algebra.Axiom) claim {
	if a.Test == algebra.Acyclic {
		return claim{term: r.Plus(r.Read(a.Expr))}
	}
	return claim{term: r.Read(a.Expr), empty: a.Test == algebra.Empty}
}

// A derivation says that a goal follows from some axioms of Strong.
type derivation struct {
	goal
	from   []int // their indexes
	work   int   // that it took
	copied bool  // the one axiom says just what the goal does
}

// prove derives g from the axiom of Strong that says the same, or else from all that may be assumed.
func (t *theory) prove(g goal) (d derivation, ok bool) {
	r := t.reading(false)
	var from []int
	for i, a := range t.Strong.Axioms() {
		if !assumable(a, g.Axiom) {
			continue
		}
		if denied(a) == denied(g.Axiom) && claimOf(r.strong, a) == claimOf(r.weak, g.Axiom) {
			return derivation{goal: g, from: []int{i}, copied: true}, true
		}
		if !denied(a) {
			from = append(from, i)
		}
	}
	if denied(g.Axiom) {
		return derivation{}, false
	}
	work, ok := t.follows(g, from, t.work)
	return derivation{goal: g, from: from, work: work}, ok
}

// needed returns the axioms that d cannot do without. An axiom stays, needed or not, if d
// is far dearer without it, or if the budget runs out before its turn.
func (t *theory) needed(d derivation) []int {
	from := d.from
	for i := len(from) - 1; i >= 0 && !d.copied && !t.exhausted(); i-- {
		fewer := slices.Delete(slices.Clone(from), i, i+1)
		if _, still := t.follows(d.goal, fewer, 2*d.work+t.work/50); still {
			from = fewer
		}
	}
	return from
}

// follows reports whether g could be proved from some axioms of Strong, and with how much work.
func (t *theory) follows(g goal, from []int, limit int) (work int, ok bool) {
	k := t.knowledge(from)
	return t.gives(k, claimOf(k.weak, g.Axiom), limit)
}

func (t *theory) gives(k *knowledge, goal claim, limit int) (work int, ok bool) {
	if slices.Contains(k.hypotheses, goal) {
		return 0, true
	}
	for _, modular := range []bool{true, false} {
		work = t.lend(limit, func(b *budget) { ok = follows(k.Algebra, k.possible, k.hypotheses, goal, modular, b) })
		if ok {
			return work, true
		}
	}
	return limit, false
}

// knowledge reads some axioms of Strong. If they make updates atomic, it reads them
// again with that fact, which makes rf, rb and eco flat.
func (t *theory) knowledge(axioms []int) *knowledge {
	key := fmt.Sprint(axioms)
	if t.known[key] == nil {
		k := t.assume(t.reading(false), axioms)
		if k.Of(Update) != 0 && every(atomicity, func(e *algebra.Expr) bool {
			_, ok := t.gives(k, claim{term: k.weak.Read(e)}, t.work)
			return ok
		}) {
			k = t.assume(t.reading(true), axioms)
		}
		t.known[key] = k
	}
	return t.known[key]
}

func (t *theory) assume(r *reading, axioms []int) *knowledge {
	k := &knowledge{reading: r}
	for _, i := range axioms {
		k.hypotheses = append(k.hypotheses, claimOf(r.strong, t.Strong.Axioms()[i]))
	}
	for _, order := range t.offered {
		k.hypotheses = append(k.hypotheses, claim{term: r.strong.Read(order)})
	}
	t.lend(t.work, func(b *budget) { k.possible = allowedBy(r.Algebra, k.hypotheses, b) })
	return k
}

// atomicity are irreflexive just if each update reads from the write just before it in mo:
// not from itself, not from a later write, and not from one with another in between.
var atomicity = func() []*algebra.Expr {
	leaf := func(p algebra.Primitive) *algebra.Expr { return algebra.NewLeaf(algebra.Base{Primitive: p}) }
	seq := func(r, s *algebra.Expr) *algebra.Expr { return algebra.Apply(algebra.Seq, r, s) }
	rf, mo := leaf(algebra.RF), leaf(algebra.MO)
	rb := algebra.Apply(algebra.Diff, seq(algebra.Apply(algebra.Inverse, rf, nil), mo), leaf(algebra.Events))
	return []*algebra.Expr{rf, seq(mo, rf), seq(rb, mo)}
}()
