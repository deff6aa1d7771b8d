package proof_test

// False claims that are nearly true. A wrong rule proves one of these long before it proves
// a claim that is drawn blindly.

import (
	"context"
	"fmt"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"

	. "github.com/onsi/ginkgo/v2"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

var vocabulary = []d.Rel{
	d.PO, d.PO, d.RF, d.RF, d.MO, d.RB, d.ECO, d.PO.SameLoc(), d.RF.External(), d.MO.External(), d.RB.External(),
	d.RF.Inverse(), d.Loc, d.Int, d.Data, d.Addr, d.Ctrl, d.RMW, d.Held, d.E.Times(d.E),
	d.R.ID(), d.W.ID(), d.U.ID(), d.F.ID(), d.IW.ID(), d.X.ID(), d.FailedCAS.ID(), d.Wild.ID(),
	d.Mode(program.SC).ID(), d.Mode(program.Rlx).ID(), d.E.Minus(d.IW).ID(), d.R.Minus(d.W).ID(),
	guard, operand, compared, carried, pickData, pickCtrl, sameObject, sameValue, amo.ID(), tagged(program.NoTag).ID(),
}

// combine draws a relation that is made of some of the given ones.
func combine(r *rand.Rand, from []d.Rel) d.Rel {
	a, b, c := pick.OneOf(r, from...), pick.OneOf(r, from...), pick.OneOf(r, from...)
	recursive := d.LetRec([]string{"x"}, func(vars []d.Rel) []d.Rel {
		x := vars[0]
		step := pick.OneOf(r, d.Seq(x, b), d.Seq(b, x, c), d.Seq(x, b, x), d.Seq(x.Inverse(), b), d.Seq(x, b).And(c))
		return []d.Rel{d.Union(a, step)}
	})[0]
	return pick.OneOf(r,
		d.Seq(a, b), d.Seq(a, b), d.Seq(a, b), d.Seq(a, b, c), d.Seq(a, b.Opt()), d.Union(a, b), d.Union(a, b),
		d.Union(a, b, c), a.And(b), a.Minus(b), a.Minus(b), a.Inverse(), a.Plus(), pick.OneOf(r, a.Star(), a.Opt()),
		pick.OneOf(r, a.Domain().ID(), a.Range().ID(), a.Domain().Times(b.Range())),
		pick.OneOf(r, a.Minus(d.ID), a.SameLoc(), a.External()), recursive)
}

// A family is axioms that share their parts, with the graphs that obey each.
type family struct {
	split  bool
	axioms []d.Axiom
	obey   []big.Int // a bit for each graph
}

func drawFamily(ctx context.Context, r *rand.Rand, graphs []*graph.Graph) *family {
	var relations []d.Rel
	for range 3 + r.IntN(4) {
		relations = append(relations, pick.OneOf(r, vocabulary...))
	}
	for range 10 + r.IntN(20) {
		relations = append(relations, combine(r, relations))
	}
	f := &family{split: r.IntN(3) == 0}
	for _, e := range append(relations, d.ECO, d.Union(d.PO.SameLoc(), d.ECO)) {
		f.axioms = append(f.axioms, d.Acyclic("", e), d.Irreflexive("", e), d.Empty("", e))
	}
	f.obey = make([]big.Int, len(f.axioms))
	checker := f.model(f.axioms...).Checker(ctx)
	for j, g := range graphs {
		checker.Load(g)
		for i := range f.axioms {
			if checker.Holds(i) {
				f.obey[i].SetBit(&f.obey[i], j, 1)
			}
		}
	}
	return f
}

func (f *family) model(axioms ...d.Axiom) *algebra.Model {
	m := d.NewModel("drawn", slices.Concat(axioms, anything.Axioms())...)
	if f.split {
		m = m.WithExclusivePairs()
	}
	return (*algebra.Model)(m)
}

// drawClaim draws a claim that one axiom follows from a few others, with a bit for each graph that refutes it.
func (f *family) drawClaim(r *rand.Rand) (c proof.Claim, against *big.Int) {
	goal := r.IntN(len(f.axioms))
	against = new(big.Int).Not(&f.obey[goal])
	var hypotheses []d.Axiom
	for range 1 + r.IntN(3) {
		i := r.IntN(len(f.axioms))
		hypotheses = append(hypotheses, f.axioms[i])
		against.And(against, &f.obey[i])
	}
	return proof.Claim{Strong: f.model(hypotheses...), Weak: f.model(f.axioms[goal]), Modes: proof.EveryMode}, against
}

func count(set *big.Int) (n int) {
	for _, word := range set.Bits() {
		n += bits.OnesCount(uint(word))
	}
	return n
}

func describe(m *algebra.Model) (text string) {
	for _, a := range m.Axioms() {
		text += fmt.Sprintf("  %s %s\n", a.Test, algebra.Formula(a.Expr))
	}
	return text
}

var _ = It("A claim that only a few graphs refute is not proved", Label("property"), func(ctx context.Context) {
	const (
		few     = 12        // graphs, of a thousand
		claims  = 25        // of one family
		allowed = 1_000_000 // work: what takes more is seldom proved
	)
	r := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 0))
	graphs := drawGraphs(r)
	for range 40 * *suite.Depth {
		f := drawFamily(ctx, r, graphs)
		for draws, tried := 0, 0; draws < 50*claims && tried < claims; draws++ {
			c, against := f.drawClaim(r)
			if n := count(against); n == 0 || n > few {
				continue
			}
			tried++
			if _, err := proof.ProveWithin(c, ctx, allowed); err == nil {
				Fail(fmt.Sprintf("from\n%sit is proved (split %t) that\n%sbut not so in\n%s",
					describe(c.Strong), f.split, describe(c.Weak), graphs[against.TrailingZeroBits()]))
			}
		}
	}
})
