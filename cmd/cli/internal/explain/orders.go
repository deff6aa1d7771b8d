package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
	"github.com/lockstep-mm/lockstep/internal/text/words"
)

const (
	maxOrders  = 720 // choices of total orders that are explained for one graph
	maxReasons = 6   // ways in which they fail that are shown
)

// orders lists the total orders that the model asks for, such as C11's S.
func (j judge) orders() (orders []*algebra.Expr) {
	for _, a := range j.axioms {
		a.Expr.Contains(func(e *algebra.Expr) bool {
			if e.Op == algebra.Order && !slices.Contains(orders, e) {
				orders = append(orders, e)
			}
			return false // go on, through every part
		})
	}
	return orders
}

// failingWithOrders lists the required axioms that use a total order, and fail
// with the orders as they are chosen.
func (j judge) failingWithOrders() (failing []algebra.Axiom) {
	for i, a := range j.axioms {
		if a.Role == algebra.Require && usesOrder(a) && !j.Holds(i) {
			failing = append(failing, a)
		}
	}
	return failing
}

// againstEveryOrder makes the case against g, the loaded graph, which no choice of
// the total orders makes consistent. It also returns how many choices it explains.
func (j judge) againstEveryOrder(g *graph.Graph) (c *Case, explained int) {
	c = j.newCase("", g)
	reasons, all := j.whyOrdersFail(c.Graph)
	if reasons == nil {
		reasons = j.whyNoOrderExists()
	}
	c.Reasons = reasons[:min(len(reasons), maxReasons)]
	for _, r := range reasons {
		explained += r.Orders
	}
	switch {
	case explained == 0 && all:
		c.Notes = []string{"So the total order that the model needs does not exist."}
	case all:
		c.Notes = []string{fmt.Sprintf("No total order will do: every choice fails (%d in all).", explained)}
	default:
		c.Notes = []string{fmt.Sprintf("No total order will do. Only the first %d were explained.", explained)}
	}
	if more := len(reasons) - len(c.Reasons); more > 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("Not shown: %s in which an order fails.", words.Count(more, "more way")))
	}
	return c, explained
}

// whyOrdersFail has a reason for each way in which a choice of the total orders
// fails on g. all is false if there were too many choices to go through.
func (j judge) whyOrdersFail(g *graph.Graph) (reasons []Reason, all bool) {
	orders := j.orders()
	explained := 0
	stopped := j.Orders(algebra.AllChoices, func() (stop bool) {
		failing := j.failingWithOrders()
		if explained >= maxOrders || explained*cycleEffort(g) > maxEffort || failing == nil {
			return true
		}
		explained++
		r := j.reason(failing[0])
		if i := slices.IndexFunc(reasons, func(s Reason) bool { return s.key(g) == r.key(g) }); i >= 0 {
			reasons[i].Orders++
			return false
		}
		r.Order = j.formatOrders(g, orders)
		r.Orders = 1
		reasons = append(reasons, r)
		return false
	})
	return reasons, !stopped
}

// whyNoOrderExists has one reason, a cycle in the relation that some total order
// must contain, or is nil if there is no such cycle.
func (j judge) whyNoOrderExists() []Reason {
	for _, order := range j.orders() {
		set, relation := order.L, order.R
		onSet := algebra.Apply(algebra.Identity, set, nil)
		contained := algebra.Apply(algebra.Seq, algebra.Apply(algebra.Seq, onSet, relation), onSet)
		if !j.Eval(contained).Acyclic(new(bitrel.Rel)) {
			r := j.reason(algebra.Axiom{Name: order.Name, Test: algebra.Acyclic, Expr: contained})
			r.Statement = fmt.Sprintf("a total order on %s that contains %s",
				algebra.Formula(set), algebra.Formula(relation))
			return []Reason{r}
		}
	}
	return nil
}

// formatOrders prints the orders as they are chosen: "S = 0.0 < 1.0 < 0.1".
func (j judge) formatOrders(g *graph.Graph, orders []*algebra.Expr) string {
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
