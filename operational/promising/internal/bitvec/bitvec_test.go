package bitvec_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational/promising/internal/bitvec"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestBitvec(t *testing.T) { suite.Run(t, "bitvec") }

type (
	Expr  = program.Expr
	Value = program.Value
)

var (
	a, b             = program.Use(0), program.Use(1)
	binary, constant = program.Binary, program.Const
)

func newCover(conjunctions ...[]*Expr) *bitvec.Cover {
	c := bitvec.New(context.Background()).NewCover()
	for _, conditions := range conjunctions {
		c.Add(conditions)
	}
	return c
}

func is(e *Expr, v Value) *Expr    { return binary(program.OpEq, e, constant(v)) }
func isNot(e *Expr, v Value) *Expr { return binary(program.OpNe, e, constant(v)) }

func drawValue(r *rand.Rand) Value {
	edges := []Value{math.MinInt64, math.MaxInt64, Value(r.Uint64()), Value(r.Uint64()) << r.IntN(64)}
	if r.IntN(4) == 0 {
		return edges[r.IntN(len(edges))]
	}
	return r.Int64N(9) - 4
}

// drawExpr draws an expression with any operators over the given leaves.
func drawExpr(r *rand.Rand, depth int, leaves ...*Expr) *Expr {
	if depth == 0 {
		return leaves[r.IntN(len(leaves))]
	}
	op := program.OpNot + program.Op(r.IntN(int(program.OpOr-program.OpNot)+1))
	left, right := drawExpr(r, depth-1, leaves...), constant(drawValue(r))
	if op == program.OpNot {
		return program.Not(left)
	}
	switch r.IntN(4) {
	case 0:
		left, right = right, left
	case 1, 2:
		right = drawExpr(r, r.IntN(depth), leaves...)
	}
	return binary(op, left, right)
}

// A puzzle is an expression that looks only at the bits of a and b that are in their masks.
type puzzle struct {
	E     *Expr
	Masks [2]Value
}

func drawPuzzle(r *rand.Rand) puzzle {
	anyBit := func() Value { return []Value{1, 4, math.MinInt64, 1 << r.IntN(64)}[r.IntN(4)] }
	masks := [2]Value{3 | anyBit(), anyBit()}
	// Taking away 2 spreads a borrow through all the bits.
	x := binary(program.OpSub, binary(program.OpBitAnd, a, constant(masks[0])), constant(2))
	return puzzle{drawExpr(r, 1+r.IntN(3), x, binary(program.OpBitAnd, b, constant(masks[1]))), masks}
}

// valuations lists the values of a and b that have no bit outside their masks.
func (p puzzle) valuations() (all [][]Value) {
	for x := p.Masks[0]; ; x = (x - 1) & p.Masks[0] {
		all = append(all, []Value{x, 0}, []Value{x, p.Masks[1]})
		if x == 0 {
			return all
		}
	}
}

var _ = Describe("a cover", func() {
	It("has holes at just the values that brute force finds", func() {
		suite.Holds(prop.ForAll(func(p puzzle) bool {
			solver := bitvec.New(context.Background())
			// Each value that the expression takes is tried, so that all of its bits matter.
			for _, at := range p.valuations() {
				condition := isNot(p.E, p.E.Eval(at))
				want := slices.DeleteFunc(p.valuations(), func(v []Value) bool { return condition.Eval(v) != 0 })
				if !slices.EqualFunc(sorted(holes(solver, condition, p.Masks)), sorted(want), slices.Equal) {
					return false
				}
			}
			return true
		}, suite.Drawn(drawPuzzle)), 150)
	})

	It("never takes in a valuation that fails, whatever the width of the operands", func() {
		type instance struct {
			E  *Expr
			At []Value
		}
		draw := func(r *rand.Rand) instance {
			return instance{drawExpr(r, 1+r.IntN(2), a, b), []Value{drawValue(r), drawValue(r)}}
		}
		suite.Holds(prop.ForAll(func(in instance) bool {
			elsewhere := binary(program.OpOr, isNot(a, in.At[0]), isNot(b, in.At[1]))
			return !newCover([]*Expr{elsewhere}, []*Expr{isNot(in.E, in.E.Eval(in.At))}).Complete()
		}, suite.Drawn(draw)), 40)
	})

	It("solves k·a + c = d for any k", func() {
		type equation struct{ K, C, D Value }
		draw := func(r *rand.Rand) equation {
			k, c := Value(r.Uint64()|1)<<r.IntN(64), drawValue(r)
			return equation{k, c, k*drawValue(r) + c + r.Int64N(2)}
		}
		suite.Holds(prop.ForAll(func(e equation) bool {
			sum := binary(program.OpAdd, binary(program.OpMul, constant(e.K), a), constant(e.C))
			c := newCover([]*Expr{isNot(sum, e.D)})
			powerOfTwo := e.K & -e.K
			if (e.D-e.C)&(powerOfTwo-1) != 0 {
				return c.Complete()
			}
			return !c.Complete() && sum.Eval(c.Hole(1)) == e.D
		}, suite.Drawn(draw)), 200)
	})

	It("misses both roots of a + a = 6, and nothing else", func() {
		Expect(holes(bitvec.New(context.Background()), isNot(binary(program.OpAdd, a, a), 6), [2]Value{-1, 0})).To(
			ConsistOf([]Value{3, 0}, []Value{3 + math.MinInt64, 0}))
	})

	DescribeTable("is completed by a law",
		func(law string) {
			test, err := litmus.Parse("t.wm", []byte("test t\nshared x\n{ a := x; b := x; x := "+law+" }"))
			Expect(err).NotTo(HaveOccurred())
			Expect(newCover([]*Expr{test.Program.Threads[0].Body[2].Expr}).Complete()).To(BeTrue())
		},
		Entry("of sums", "a + b - a = b"),
		Entry("of order", "a < a + 1 || a = 9223372036854775807"),
		Entry("of multiples", "3 * a + b > 7 || b + a + a + a <= 7"),
		Entry("of masks", "(a & 12) <= 12"),
		Entry("of remainders", "a % 3 < 3"),
		Entry("of quotients", "a / 2 * 2 + a % 2 = a"),
		Entry("of division by oneself", "a / a = (a != 0)"),
		Entry("that holds whatever a product is", "a * b || !(a * b)"),
	)

	It("claims nothing of what it cannot work out, or has no time for", func() {
		Expect(newCover([]*Expr{isNot(binary(program.OpMul, a, a), 49)}).Complete()).To(BeFalse())
		done, cancel := context.WithCancel(context.Background())
		cancel()
		c := bitvec.New(done).NewCover()
		c.Add([]*Expr{binary(program.OpLe, binary(program.OpAdd, a, b), constant(5))})
		Expect(c.Complete()).To(BeFalse())
	})
})

// holes lists the values of a and b, within their masks, that fail the condition.
func holes(solver *bitvec.Solver, condition *Expr, masks [2]Value) (found [][]Value) {
	const tooMany = 17
	c := solver.NewCover()
	c.Add([]*Expr{binary(program.OpBitAnd, a, constant(^masks[0]))})
	c.Add([]*Expr{binary(program.OpBitAnd, b, constant(^masks[1]))})
	c.Add([]*Expr{condition})
	for !c.Complete() && len(found) < tooMany {
		at := c.Hole(2)
		found = append(found, at)
		c.Add([]*Expr{is(a, at[0]), is(b, at[1])})
	}
	return found
}

func sorted(valuations [][]Value) [][]Value {
	return slices.SortedFunc(slices.Values(valuations), slices.Compare)
}
