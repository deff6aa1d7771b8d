package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
)

// Shape is the kind of evidence that a [Reason] has.
type Shape uint8

// The shapes.
const (
	Absence  Shape = iota // a negated axiom asks for what is not there
	TooLarge              // the graph, or the path
	Cycle                 // Path leads from From back to it
	Pair                  // Path leads from From to To, in a relation that must be empty
	Member                // From is in a set that must be empty
	Race                  // From and To make the program undefined
)

// maxEvents is the size of the largest graph in which a path is looked for.
const maxEvents = 200

// Reason is how a graph fails one axiom.
type Reason struct {
	Axiom     string
	Statement string // such as "acyclic po ∪ rf"
	Shape     Shape
	From, To  int
	Path      Path
	Derived   []Derived
	Also      []Path // further paths that an intersection needs
	Lacks     string // a relation that a Pair is not in, though it should be

	// For an axiom over a total order: the first choice that fails in this
	// way, and the number that do.
	Order  string
	Orders int
}

// parallel is a second path between the events of a Pair, or nil.
func (r *Reason) parallel() Path {
	for _, p := range r.Also {
		if r.Shape == Pair && p[0].From == r.From && p[len(p)-1].To == r.To {
			return p
		}
	}
	return nil
}

// key is the same for reasons that read alike, whichever graph they are about.
func (r *Reason) key(g *graph.Graph) string {
	key := r.Axiom + event(g, r.From) + event(g, r.To)
	for _, e := range r.Path {
		key += e.label() + event(g, e.To)
	}
	return key
}

// judge says why the graph that its checker has loaded fails a model.
type judge struct {
	*algebra.Checker
	axioms []algebra.Axiom
}

// seen is the graph as the model sees it, with the read half of each exclusive pair.
func (j judge) seen(g *graph.Graph) (seen *graph.Graph, pairs []int) {
	for e := 1; e < len(j.Events()); e++ {
		if j.Origin(e) == j.Origin(e-1) {
			pairs = append(pairs, e-1)
		}
	}
	return &graph.Graph{Program: g.Program, Events: slices.Clone(j.Events())}, pairs
}

// failing lists the required axioms that fail, of those that use an order or of the others.
func (j judge) failing(ordered bool) (failing []algebra.Axiom) {
	for i, a := range j.axioms {
		if a.Role == algebra.Require && a.Expr.Uses.Has(algebra.StageOrder) == ordered && !j.Holds(i) {
			failing = append(failing, a)
		}
	}
	return failing
}

// reason explains an axiom that fails.
func (j judge) reason(a algebra.Axiom) Reason {
	body := a.Expr
	for body.Op == algebra.Named && a.Role == algebra.Require {
		body = body.L
	}
	r := Reason{Axiom: a.Name, Statement: a.Test.String() + " " + formula(body)}
	if a.Negated {
		r.Statement = "not " + r.Statement
		return r
	}
	if a.Role == algebra.UndefinedUnless && a.Test == algebra.Empty {
		for r.From, r.To = range j.Eval(body).Pairs() {
			if r.Shape = Race; r.From == r.To {
				r.Shape = Member
			}
			return r
		}
	}
	if len(j.Events()) > maxEvents {
		r.Shape = TooLarge
		return r
	}
	d := newDeriver(&j.Evaluator)
	t := d.derive(body)
	if a.Test == algebra.Acyclic {
		t = d.plus(t)
	}
	p := shortest(t, a.Test != algebra.Empty)
	var w walker
	w.walk(p, false)
	r.From, r.To, r.Path, r.Derived, r.Also = p.from, p.to, w.path.withRB(), w.names(), w.also
	switch {
	case body.IsSet:
		r.Shape = Member
	case len(w.path) > maxEdges:
		r.Shape, r.Path, r.Derived = TooLarge, nil, nil
	case p.from == p.to:
		if r.Shape, r.Path = Cycle, w.path.asCycle(); len(r.Path) > 0 {
			r.From, r.To = r.Path[0].From, r.Path[0].From
		}
	default:
		if r.Shape = Pair; body.Op == algebra.Diff {
			r.Lacks = formula(body.R)
		}
	}
	return r
}

// race returns why a consistent graph makes the program undefined, or nil.
func (j judge) race() (race *Reason) {
	j.Orders(true, func() bool {
		for i, a := range j.axioms {
			if race == nil && a.Role == algebra.UndefinedUnless && !j.Holds(i) {
				race = new(j.reason(a))
			}
		}
		return race != nil || !slices.ContainsFunc(j.axioms, func(a algebra.Axiom) bool {
			return a.Role == algebra.UndefinedUnless && a.Expr.Uses.Has(algebra.StageOrder)
		})
	})
	return race
}

// maxOrders is the most choices of total orders that are explained for one graph.
const maxOrders = 720

// whyNoOrder says how each choice of the model's total orders fails on g, or
// that there is no choice. all is false if there were too many to go through.
func (j judge) whyNoOrder(g *graph.Graph) (reasons []Reason, all bool) {
	orders, tried := j.orders(), 0
	stopped := j.Orders(false, func() bool {
		failing := j.failing(true)
		if tried++; tried > maxOrders || (tried-1)*cube(g) > maxEffort || failing == nil {
			return true
		}
		r := j.reason(failing[0])
		i := slices.IndexFunc(reasons, func(s Reason) bool { return s.key(g) == r.key(g) })
		if i < 0 {
			r.Order = j.spell(g, orders)
			i, reasons = len(reasons), append(reasons, r)
		}
		reasons[i].Orders++
		return false
	})
	for i := 0; reasons == nil && i < len(orders); i++ {
		set := algebra.Apply(algebra.Identity, orders[i].L, nil)
		contained := algebra.Apply(algebra.Seq, algebra.Apply(algebra.Seq, set, orders[i].R), set)
		if !j.Eval(contained).Acyclic(new(bitrel.Rel)) {
			r := j.reason(algebra.Axiom{Name: orders[i].Name, Test: algebra.Acyclic, Expr: contained})
			r.Statement = fmt.Sprintf("a total order on %s that contains %s", formula(orders[i].L), formula(orders[i].R))
			reasons = []Reason{r}
		}
	}
	return reasons, !stopped
}

// cube is the effort of finding a cycle in g.
func cube(g *graph.Graph) int { return len(g.Events) * len(g.Events) * len(g.Events) }

func (j judge) orders() (orders []*algebra.Expr) {
	for _, a := range j.axioms {
		a.Expr.Contains(func(e *algebra.Expr) bool {
			if e.Op == algebra.Order && !slices.Contains(orders, e) {
				orders = append(orders, e)
			}
			return false
		})
	}
	return orders
}

// spell prints the orders as they are chosen: "S = 0.0 < 1.0 < 0.1".
func (j judge) spell(g *graph.Graph, orders []*algebra.Expr) string {
	var texts []string
	for _, order := range orders {
		var members []int
		for e := range j.Eval(order.L).Pairs() {
			members = append(members, e)
		}
		before := j.Eval(order)
		names := make([]string, len(members))
		for _, e := range members {
			later := len(slices.Collect(before.Successors(e)))
			names[len(members)-1-later] = g.Name(e)
		}
		texts = append(texts, order.Name+" = "+strings.Join(names, " < "))
	}
	return strings.Join(texts, ", ")
}
