package proof_test

// Claims about what hardware and the kernel add to graphs.

import (
	"context"
	"fmt"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

func primitive(p algebra.Primitive) d.Rel {
	return d.Rel(algebra.Wrap(algebra.NewLeaf(algebra.Base{Primitive: p})))
}

func tagged(t program.Tag) d.Set {
	return d.Set(algebra.Wrap(algebra.NewLeaf(algebra.Base{Primitive: algebra.HasTag, Tag: t})))
}

var (
	guard, operand     = primitive(algebra.Guard), primitive(algebra.Operand)
	compared, carried  = primitive(algebra.Compared), primitive(algebra.Carried)
	pickData, pickAddr = primitive(algebra.PickData), primitive(algebra.PickAddr)
	pickCtrl           = primitive(algebra.PickCtrl)
	sameObject         = primitive(algebra.SameObject)
	sameValue          = primitive(algebra.SameValue)
	amo, noReturn      = tagged(program.AMO), tagged(program.NoReturn)

	// anything allows each graph, and admits each program.
	anything = d.NewModel("anything", d.Empty("admits", d.Union(d.RMW, sameObject).And(d.None)))
)

var _ = DescribeTable("Of every graph, whether or not updates are split,",
	func(ctx context.Context, r, s d.Rel, holds bool) {
		for _, m := range []*d.Model{anything, anything.WithExclusivePairs()} {
			_, err := within(m, m.With("", d.Empty("within", r.Minus(s)))).Prove(ctx)
			Expect(err == nil).To(Equal(holds))
		}
	},
	Entry("a guard is a control dependency", guard, d.Ctrl, true),
	Entry("but not the other way round", d.Ctrl, guard, false),
	Entry("a guard does not reach on", d.Seq(guard, d.PO), guard, false),
	Entry("a picked branch does", d.Seq(pickCtrl, d.PO), pickCtrl, true),
	Entry("an operand is a data dependency", operand, d.Data, true),
	Entry("a pick is none", pickData, d.Data, false),
	Entry("an event has one tag", amo.And(noReturn).ID(), d.None, true),
	Entry("which may be one that no model names", d.ID, d.Union(amo, tagged(program.NoTag)).ID(), false),
	Entry("a load-exclusive may have no pair", d.R.Minus(d.W).And(d.X).ID(), d.RMW.Domain().ID(), false),
	Entry("and so may a store-exclusive", d.W.Minus(d.R).And(d.X).ID(), d.RMW.Range().ID(), false),
	Entry("there are pairs", d.RMW, d.None, false),
	Entry("which need not be adjacent", d.RMW.And(d.Seq(d.PO, d.PO)), d.None, false),
	Entry("an SRCU event may depend on a read", d.Data, d.PO.Between(d.R, d.Union(d.R, d.W)), false),
	Entry("two accesses are not of one SRCU object", sameObject.Between(d.W, d.R), d.None, true),
	Entry("one value may be at two locations", sameValue.Between(d.W, d.W), d.Loc, false),
)

var _ = Describe("A proof", func() {
	It("leaves out exclusive accesses if a model refuses them", func(ctx context.Context) {
		Expect(within(d.NewModel(""), d.NewModel("", d.Empty("", d.RMW))).Prove(ctx)).To(HaveLen(1))
	})

	It("lets a dependency start at a store-exclusive on RISC-V", func(ctx context.Context) {
		c := within(anything, anything.With("", d.Empty("", d.Addr.Between(d.W.Minus(d.R), d.E))))
		Expect(c.Prove(ctx)).Error().NotTo(HaveOccurred())
		c.Modes.Arch = program.RISCV
		Expect(c.Prove(ctx)).Error().To(HaveOccurred())
	})

	It("gives up on too many tags, unless the models are written alike", func(ctx context.Context) {
		many := func() *d.Model {
			steps := d.PO
			for i := range 20 {
				steps = d.Union(steps, d.Seq(d.RF, tagged(program.TagNamed(fmt.Sprint("t", i))).ID()))
			}
			return d.NewModel("", d.Acyclic("many", steps))
		}
		Expect(within(many(), many()).Prove(ctx)).To(HaveLen(1))
		Expect(within(many(), anything).Prove(ctx)).Error().To(MatchError(ContainSubstring("over 64 sorts")))
	})

	It("reads equations that are not monotone as one edge", func(ctx context.Context) {
		odd := func(r d.Rel) d.Rel { return solution(r.Minus) }
		strong := d.NewModel("", d.Acyclic("", d.Union(odd(d.PO), d.RF)))
		Expect(within(strong, d.NewModel("", d.Acyclic("", odd(d.PO)))).Prove(ctx)).To(HaveLen(1))
		Expect(within(strong, d.NewModel("", d.Acyclic("", odd(d.Loc)))).Prove(ctx)).Error().To(HaveOccurred())
	})

	DescribeTable("covers flags", func(ctx context.Context, strong, weak string, holds bool) {
		Expect(proved(ctx, strong, weak)).To(Equal(holds))
	},
		Entry("that are raised less often", "flag ~empty rf as f", "flag ~empty rfe as f", true),
		Entry("that are raised more often", "flag ~empty rfe as f", "flag ~empty rf as f", false),
		Entry("of another name", "flag ~empty rf as f", "flag ~empty rf as g", false),
		Entry("that cannot be raised", "acyclic po | rf", "flag ~irreflexive po; rf as f", true),
		Entry("whose test is an axiom", "empty rfi", "flag empty rfi as f", false),
		Entry("that are no axioms", "flag ~empty rfi as f", "empty rfi as f", false),
	)

	DescribeTable("is refused if only one model has", func(ctx context.Context, h algebra.Habits) {
		c := within(anything, anything)
		c.Weak = c.Weak.WithHabits(h)
		Expect(c.Prove(ctx)).Error().To(MatchError(ContainSubstring("only one model")))
	},
		Entry("spinlocks", algebra.Habits{Spinlocks: true}),
		Entry("fenced updates", algebra.Habits{FencedUpdates: true}),
	)
})
