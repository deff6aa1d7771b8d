package algebra_test

import (
	"fmt"
	"maps"
	"math/rand/v2"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
)

// drawSpreadHistory is drawHistory, with gaps in the orders that may take them past what a byte can rank.
func drawSpreadHistory(r *rand.Rand) []*graph.Graph {
	history := drawHistory(r)
	for _, g := range history {
		g.Program.Arch = "" // On splits no update
		gap := pick.OneOf(r, 1, 1, 18, 63, 127, 128, 256)
		for e := range g.Events {
			for _, position := range []*int{&g.Events[e].Timestamp, &g.Events[e].Place} {
				if *position != graph.None {
					*position *= gap
				}
			}
		}
	}
	return history
}

func drawAxioms(r *rand.Rand) (axioms []algebra.Axiom) {
	d := mutate.Drawer{Rand: r}
	identity := algebra.Apply(algebra.Identity, d.Leaf(algebra.Events, algebra.Events), nil)
	mo := d.Leaf(algebra.MO, algebra.MO)
	shared := d.Relation(2)
	for range 1 + r.IntN(3) {
		op := pick.OneOf(r, algebra.Union, algebra.Inter, algebra.Seq, algebra.Diff)
		e := algebra.Apply(op, d.Relation(1), shared)
		if r.IntN(2) == 0 { // as in coherence, where some terms use mo and some do not
			e = algebra.Apply(algebra.Union, algebra.Apply(algebra.Diff, e, identity), mo)
		}
		test := pick.OneOf(r, algebra.Acyclic, algebra.Acyclic, algebra.Irreflexive, algebra.Empty)
		axioms = append(axioms, algebra.Axiom{Test: test, Negated: r.IntN(4) == 0, Expr: e})
	}
	return axioms
}

var _ = Describe("a graph of at most eight events", func() {
	It("gives each expression the value that sets of pairs do", func() {
		exprs := suite.Drawn(func(r *rand.Rand) []*algebra.Expr {
			d := mutate.Drawer{Rand: r}
			all := []*algebra.Expr{d.Relation(3), d.Relation(2), d.Relation(1), d.Set(2)}
			for p := algebra.Nothing; p <= algebra.Held; p++ {
				all = append(all, d.Leaf(p, p))
			}
			return all
		})
		suite.Holds(prop.ForAll(func(exprs []*algebra.Expr, history []*graph.Graph) string {
			for _, g := range history {
				for _, e := range exprs {
					got := pairs{}
					for a, b := range e.On(g).Pairs() {
						got[pair{a, b}] = true
					}
					if want := newWorld(g).eval(e); !maps.Equal(got, want) {
						return fmt.Sprintf("%s is %v, not %v, on %+v", show(e), got, want, g.Events)
					}
				}
			}
			return ""
		}, exprs, suite.Drawn(drawSpreadHistory)), 200)
	})

	It("is consistent just if each axiom holds, whichever of them earlier graphs failed", func(ctx SpecContext) {
		suite.Holds(prop.ForAll(func(axioms []algebra.Axiom, history []*graph.Graph) string {
			checker := algebra.NewModel("random", splits, axioms).Checker(ctx)
			defer checker.Release()
			for _, g := range history {
				want := true
				for _, a := range axioms {
					want = want && newWorld(g).holds(a)
				}
				checker.Load(g)
				if checker.Consistent() != want {
					return fmt.Sprintf("consistent should be %v of %+v, under %+v", want, g.Events, axioms)
				}
			}
			return ""
		}, suite.Drawn(drawAxioms), suite.Drawn(drawHistory)), 1000)
	})

	It("is judged at once by an axiom that uses a part 2⁶⁴ times", func(ctx SpecContext) {
		e := algebra.NewLeaf(algebra.Base{Primitive: algebra.MO})
		for range 64 {
			e = algebra.Apply(algebra.Union, e, e)
		}
		checker := algebra.NewModel("doubled", nil, []algebra.Axiom{{Test: algebra.Acyclic, Expr: e}}).Checker(ctx)
		defer checker.Release()
		checker.Load(graph.New(&program.Program{Locations: make([]program.Location, 1)}))
		Expect(checker.Consistent()).To(BeTrue())
	})

	It("may pass with another mo an axiom that takes mo away from a relation", func(ctx SpecContext) {
		leaf := func(p algebra.Primitive) *algebra.Expr { return algebra.NewLeaf(algebra.Base{Primitive: p}) }
		outOfOrder := algebra.Apply(algebra.Diff, leaf(algebra.PO), leaf(algebra.MO))
		inOrder := algebra.Axiom{Test: algebra.Empty, Expr: outOfOrder}
		checker := algebra.NewModel("in order", nil, []algebra.Axiom{inOrder}).Checker(ctx)
		defer checker.Release()
		g := graph.New(&program.Program{Locations: make([]program.Location, 1)})
		write := graph.NewEvent(program.Step{Label: program.Label{Kind: program.Write}})
		g.Events = append(g.Events, write, write)
		g.Version.Labels, g.Version.RF = 1, 1
		for _, first := range []int{2, 1} {
			g.Events[1].Timestamp, g.Events[2].Timestamp = first, 3-first
			checker.Load(g)
			Expect(checker.Consistent()).To(Equal(first == 1))
		}
	})
})
