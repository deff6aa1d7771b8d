package proof_test

// The other specs use drawn graphs, which are made to obey what the prover assumes.
// These show that the graphs of programs obey it too.

import (
	"context"
	"fmt"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

var facts = func() *d.Model {
	subset := func(name string, r, s d.Rel) d.Axiom { return d.Empty(name, r.Minus(s)) }
	located, writes := d.Union(d.R, d.W, d.F.And(d.Mode(program.NA))), d.Loc.Between(d.W, d.W)
	return d.NewModel("facts",
		subset("data and addr", d.Union(d.Data, d.Addr, pickData, pickAddr), d.PO.Between(d.R, located)),
		subset("ctrl", d.Union(d.Ctrl, pickCtrl), d.PO.Between(d.R, d.E)),
		subset("ctrl reaches on", d.Seq(d.Ctrl, d.PO), d.Ctrl),
		subset("rmw", d.RMW, d.PO.SameLoc().Between(d.R.And(d.X), d.W.And(d.X))),
		subset("a picked ctrl reaches on", d.Seq(pickCtrl, d.PO), pickCtrl),
		subset("guard", guard, d.Ctrl),
		subset("operand", operand, d.Data),
		subset("compared", compared, d.PO.Between(d.R, d.W)),
		subset("carried", carried, d.RMW),
		subset("objects and values", d.Union(sameObject, sameValue), located.Times(located)),
		subset("rf", d.RF, d.Loc.Between(d.W, d.R)),
		subset("mo is total", writes, d.Union(d.MO, d.MO.Inverse(), d.ID)),
		d.Acyclic("mo is an order", d.MO),
		d.Empty("initial writes come first", d.Seq(d.Union(d.PO, d.MO), d.IW.ID())),
		d.Empty("initial writes are plain", d.IW.Minus(d.Mode(program.NA))),
		d.Empty("a failed CAS only reads", d.FailedCAS.And(d.Union(d.W, d.F, d.X))),
		d.Empty("no read releases", d.R.Minus(d.W).And(d.Mode(program.Rel, program.AcqRel))),
		d.Empty("no write acquires", d.W.Minus(d.R).And(d.Mode(program.Acq, program.AcqRel))),
		d.Empty("updates are atomic accesses", d.U.And(d.Mode(program.NA))),
	)
}()

var _ = DescribeTable("What the prover assumes holds of the graphs of programs", Label("property"),
	func(ctx context.Context, view func(*d.Model) *d.Model) {
		const perProgram = 200 // candidates
		m := view(facts.With("facts", d.Empty("a read has a source", d.R.Minus(d.RF.Range()))))
		Expect(within(view(d.NewModel("nothing")), view(facts)).Prove(ctx)).To(HaveEach(HaveField("From", BeEmpty())))
		for n := range 200 * *suite.Depth {
			p, seen := generators.C11.Nth(GinkgoRandomSeed(), n, 6), 0
			Expect(d.Candidates(ctx, p, program.Options{}, func(x *graph.Execution) bool {
				if !m.Consistent(&x.Graph) {
					Fail(fmt.Sprintf("not of\n%s", &x.Graph))
				}
				seen++
				return seen < perProgram
			})).To(Succeed())
		}
	},
	Entry("with updates as events", func(m *d.Model) *d.Model { return m }),
	Entry("with updates as pairs", (*d.Model).WithExclusivePairs),
)
