package normal_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof/normal"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
)

func TestNormal(t *testing.T) { suite.Run(t, "normal forms") }

var amo = algebra.Base{Primitive: algebra.HasTag, Tag: program.AMO}

// sets are the primitive sets that labels decide.
var sets = func() []algebra.Base {
	all := []algebra.Base{{Primitive: algebra.Failed}, {Primitive: algebra.Exclusive}}
	for m := range program.DmbSt + 1 {
		all = append(all, algebra.Base{Primitive: algebra.HasMode, Mode: m})
	}
	return append(all, amo, algebra.Base{Primitive: algebra.HasTag})
}()

// newAlgebra returns an algebra for e, whose labels have both of the tags that are drawn.
func newAlgebra(split, atomic bool, e *algebra.Expr) *normal.Algebra {
	never := algebra.Apply(algebra.Inter, algebra.NewLeaf(algebra.Base{}), algebra.NewLeaf(amo))
	return normal.NewAlgebra(proof.EveryMode, split, atomic, e, never)
}

// A world gives terms their values on one graph, from the definitions of the atoms.
type world struct {
	algebra.Evaluator
	*normal.Algebra
}

func (w *world) has(r d.Rel, x, y int) bool { return w.Eval(algebra.Unwrap(r)).Has(x, y) }

func (w *world) kind(e int) normal.Kind {
	if w.Events()[e].Thread == graph.Init {
		return normal.Initial
	}
	return map[program.Kind]normal.Kind{
		program.Read: normal.Read, program.Write: normal.Write,
		program.Update: normal.Update, program.Fence: normal.Fence,
	}[w.Events()[e].Kind]
}

var inPair = d.Union(d.RMW.Domain(), d.RMW.Range()).ID()

func (w *world) class(e int) int {
	in := func(set algebra.Base) bool { return w.Eval(algebra.NewLeaf(set)).Has(e, e) }
	return w.ClassOf(w.kind(e), w.has(inPair, e, e), sets, in)
}

// rf and eco as the atoms have them, in which an update reads from the write just before it.
var (
	justBefore = d.MO.Minus(d.Seq(d.MO, d.MO))
	feeds      = d.Union(d.Seq(d.RF, d.R.Minus(d.U).ID()), d.Seq(justBefore, d.U.ID()))
	eco        = d.Union(feeds, d.MO, d.Seq(feeds.Inverse(), d.MO).Minus(d.ID)).Plus()
	atomicity  = d.NewModel("", d.Empty("atomicity", d.RF.Minus(feeds)))
)

func (w *world) atom(x, y int) normal.Atoms {
	inPO := normal.Unordered
	switch {
	case x == y:
		return normal.Same
	case w.has(d.PO, x, y):
		inPO = normal.Before
	case w.has(d.PO, y, x):
		inPO = normal.After
	}
	switch {
	case !w.has(d.Loc, x, y):
		return inPO & normal.Elsewhere
	case w.has(feeds, x, y):
		return inPO & normal.Feeds
	case w.has(feeds, y, x):
		return inPO & normal.Fed
	case w.has(eco, x, y):
		return inPO & normal.Earlier
	case w.has(eco, y, x):
		return inPO & normal.Later
	}
	return inPO & normal.Level
}

func (w *world) flat(r normal.Relation) *bitrel.Rel {
	v := new(bitrel.Rel)
	v.Reset(len(w.Events()))
	classes := make([]int, v.N)
	for e := range classes {
		classes[e] = w.class(e)
	}
	for x := range v.N {
		for y := range v.N {
			if r[classes[x]][classes[y]]&w.atom(x, y) != 0 {
				v.Add(x, y)
			}
		}
	}
	return v
}

func (w *world) value(t *normal.Term) *bitrel.Rel {
	v := new(bitrel.Rel)
	switch t.Op {
	case normal.Flat:
		return w.flat(t.Relation)
	case normal.Letter: // cut down to its bound, which must lose nothing
		letter := algebra.NewLeaf(algebra.Base{Primitive: t.Primitive})
		v.Inter(w.flat(t.Relation), w.Eval(letter))
	case normal.Plus:
		v.Plus(w.value(t.Operands[0]))
	case normal.Domain:
		v.Domain(w.value(t.Operands[0]))
	case normal.Inverse:
		inverse := new(bitrel.Rel)
		inverse.Inverse(w.value(t.Operands[0]))
		v.Inter(inverse, w.flat(t.Relation))
	default:
		apply := map[normal.Op]func(r, a, b *bitrel.Rel){
			normal.Union: (*bitrel.Rel).Union, normal.Seq: (*bitrel.Rel).Seq,
			normal.Inter: (*bitrel.Rel).Inter, normal.Diff: (*bitrel.Rel).Diff,
		}[t.Op]
		v = w.value(t.Operands[0])
		for _, operand := range t.Operands[1:] {
			next := new(bitrel.Rel)
			apply(next, v, w.value(operand))
			v = next
		}
	}
	return v
}

// misread says on which of some random graphs the term for e has another value than e, or returns "".
func misread(r *rand.Rand, e *algebra.Expr) string {
	split, atomic := r.IntN(3) == 0, r.IntN(2) == 0
	w := &world{Algebra: newAlgebra(split, atomic, e)}
	if w.Algebra == nil {
		return ""
	}
	w.Split = func(program.Arch) bool { return split }
	t := w.NewReader().Read(e)
	if t.Mentions(func(part *normal.Term) bool { return part.Op == normal.Rec }) {
		return ""
	}
	for range 10 {
		g := mutate.TaggedGraph(r)
		if atomic && !atomicity.Consistent(g) {
			continue
		}
		w.Load(g)
		if !w.value(t).Equal(w.Eval(e)) {
			return fmt.Sprintf("%s (split %t, atomic %t) on\n%s", algebra.Formula(e), split, atomic, g)
		}
	}
	return ""
}

// drawCoherence draws an expression over rf and mo, where the most laws apply.
func drawCoherence(r *rand.Rand, depth int) d.Rel {
	if depth == 0 {
		leaves := []d.Rel{d.RF, d.MO, d.RB, d.RF.Inverse(), d.PO, d.RF.External(), d.W.ID(), d.Mode(program.SC).ID()}
		return leaves[r.IntN(len(leaves))]
	}
	a, b := drawCoherence(r, depth-1), drawCoherence(r, r.IntN(depth))
	all := []d.Rel{d.Seq(a, b), d.Seq(b, a), d.Union(a, b), a.Plus(), d.Seq(a, a.Star()), a.Opt(), a.Minus(b), a.And(b)}
	return all[r.IntN(len(all))]
}

// drawEquations draws two equations of the sort that defines Power's ppo.
func drawEquations(r *rand.Rand) d.Rel {
	return d.LetRec([]string{"a", "b"}, func(vars []d.Rel) (bodies []d.Rel) {
		parts := slices.Concat(vars, vars, []d.Rel{d.PO, d.RF, d.RB, d.MO.Opt()})
		part := func() d.Rel { return parts[r.IntN(len(parts))] }
		for range vars {
			steps := []d.Rel{d.Seq(part(), part()), d.Seq(part(), part(), part()), part().Plus(), part()}
			bodies = append(bodies, d.Union(parts[4+r.IntN(3)], steps[0], steps[r.IntN(4)]))
		}
		return bodies
	})[0]
}

var _ = Describe("A normal form", Label("property"), func() {
	DescribeTable("has the value of its expression",
		func(draw func(*rand.Rand) *algebra.Expr) {
			suite.Holds(prop.ForAll(func(fault string) string { return fault }, suite.Drawn(func(r *rand.Rand) string {
				if e := draw(r); normal.Readable(e) {
					return misread(r, e)
				}
				return ""
			})), 60)
		},
		Entry("of any sort", func(r *rand.Rand) *algebra.Expr { return mutate.Drawer{Rand: r}.Relation(3) }),
		Entry("with tags and picks", func(r *rand.Rand) *algebra.Expr {
			return mutate.Drawer{Rand: r, Tagged: true}.Relation(3)
		}),
		Entry("over rf and mo", func(r *rand.Rand) *algebra.Expr { return algebra.Unwrap(drawCoherence(r, 3)) }),
		Entry("with equations", func(r *rand.Rand) *algebra.Expr { return algebra.Unwrap(drawEquations(r)) }),
	)

	It("rests on a table that has every triangle of every graph", func() {
		r, w := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 0)), new(world)
		for range 300 * *suite.Depth {
			g := mutate.Graph(r)
			w.Load(g)
			n := len(g.Events)
			for i := range n * n * n {
				x, y, z := i%n, i/n%n, i/n/n
				if normal.Compose(w.kind(x), w.kind(y), w.kind(z), w.atom(x, y), w.atom(y, z))&w.atom(x, z) == 0 {
					Fail(fmt.Sprintf("%s, %s and %s of\n%s", g.Name(x), g.Name(y), g.Name(z), g))
				}
			}
		}
	})

	It("is one for eco and its three cases, if updates are atomic", func() {
		cases := d.Union(d.RF, d.Seq(d.MO, d.RF.Opt()), d.Seq(d.RB, d.RF.Opt()))
		for _, atomic := range []bool{false, true} {
			r := newAlgebra(false, atomic, algebra.Unwrap(d.ECO)).NewReader()
			same := r.Read(algebra.Unwrap(d.ECO)) == r.Read(algebra.Unwrap(cases))
			Expect(same).To(Equal(atomic))
		}
	})
})
