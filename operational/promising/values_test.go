package promising_test

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
)

// afterUpdate is load buffering in which a = 1 needs the promise y = 1. Thread 0 cannot
// promise its update, whose value depends on a, so the code must write y = 1 for every b.
func afterUpdate(code string) *program.Program {
	return parse("shared x, y, z, u, t[2]\n{ a := x; b := XCHG(z, a); " + code + " } || { x := y }")
}

func readsOne(o program.Outcome) bool { return o.AppendValues(nil)[0] == 1 }

func outcomes(p *program.Program, o program.Options) *program.Result {
	GinkgoHelper()
	r, err := promising.Machine{}.Run(context.Background(), p, o)
	Expect(err).NotTo(HaveOccurred())
	return r
}

func promised(r *program.Result) bool { return slices.ContainsFunc(r.Outcomes(), readsOne) }

var _ = Describe("certification", func() {
	var paper promising.Machine
	ctx := context.Background()

	DescribeTable("is exact for every value that an update may read",
		func(code string, allowed bool) {
			r := outcomes(afterUpdate(code), program.Options{})
			Expect(promised(r)).To(Equal(allowed))
			Expect(r.Sampled).To(BeFalse())
		},
		Entry(nil, "y := 1", true),
		Entry(nil, "u := b * b; y := 1", true),
		Entry(nil, "y := b + 1 - b", true),
		Entry(nil, "y := b = 0", false),
		Entry(nil, "y := b != 7", false),
		Entry(nil, "y := b + 30 != 100", false),
		Entry(nil, "y := b >= 0", false),
		Entry(nil, "y := b + b != 6", false),
		Entry(nil, "y := b + b != 7", true),
		Entry(nil, "y := b * 1000003 != 5", false),
		Entry(nil, "y := b * 1000004 != 6", true),
		Entry(nil, "y := b + b != 6 || b = 3", false),
		Entry(nil, "y := b < b + 1", false),
		Entry(nil, "y := (b & 1234) != 210", false),
		Entry(nil, "y := (b & 1234) != 211", true),
		Entry(nil, "y := b * b < 1000 * 1000", false),
		Entry(nil, "if b * b { u := 1 }; y := 1", true),
		Entry(nil, "if b * 3 > 20 { y := 1 } else { y := b * 3 < 21 }", true),
		Entry(nil, "if b * 3 > 20 { y := 1 } else { y := b * 3 < 20 }", false),
		Entry(nil, "if b * 3 != 20 { y := 1 }", false),
		Entry(nil, "c := b * 3; b := 0; y := c != 20", false),
		Entry(nil, "u := b * 3; c := u; y := c != 20", false),
		Entry(nil, "c := XCHG(u, a); y := b + b != c + c + 1", true),
		Entry(nil, "c := XCHG(u, a); y := b != c * 3 + 20", false),
		Entry(nil, "c := FAA(u, a + b); c := u; y := c * 3 != 20", false),
		Entry(nil, "t[b * 3 = 20] := 1; c := t[0]; y := c", false),
		Entry(nil, "c := CAS(u, b * 3 + 20, a); y := !c", false),
		Entry(nil, "u := 20; c := CAS(u, b * 3, a); y := !c", false),
		Entry(nil, "u := a; c := CAS(u, a, a + 5); y := c", true),
		Entry(nil, "u := 20; c := CAS(u, b * 3 + 20, a); y := c", false),
		Entry(nil, "lock(u); y := 1", true), // the lock is promised too
		Entry(nil, "u := b * 3; lock(u); y := 1", false),
		Entry(nil, "u := a * 2; lock(u); y := 1", false),
	)

	DescribeTable("faces every value although real reads are held to a few",
		func(code string, allowed, sampled bool) {
			r := outcomes(afterUpdate(code), program.Options{Values: []program.Value{0, 1, 6}})
			Expect(promised(r)).To(Equal(allowed))
			Expect(r.Sampled).To(Equal(sampled))
		},
		Entry(nil, "y := b + b != 6", false, false),
		Entry(nil, "y := b + b != 7", true, false),
		Entry(nil, "y := b * b != 49", true, true),
		Entry(nil, "if a = 0 { u := 9; c := u }; y := 1", true, false), // only the certification reads 9
	)

	It("has just the outcomes whose real reads return the given values", func() {
		draw := func(r *rand.Rand) string {
			oneOf := func(choices ...string) string { return choices[r.IntN(len(choices))] }
			return oneOf("b := XCHG(z, a)", "b := FAA(z, a + 1)", "z := 2 - a; b := z") + "; y := " +
				oneOf("1", "2", "b + b != 6", "b + b != 7", "b < 3", "b + 1", "a")
		}
		held := program.Options{Values: []program.Value{0, 1}}
		suite.Holds(prop.ForAll(func(code string) bool {
			p := parse("shared x, y, z\n{ a := x; " + code + " } || { c := y; x := c }")
			all := outcomes(p, program.Options{}).Outcomes()
			want := slices.DeleteFunc(slices.Clone(all), func(o program.Outcome) bool {
				read := o.AppendValues(nil)[:3]
				return slices.ContainsFunc(read, func(v program.Value) bool { return !held.Readable(v) })
			})
			return slices.Equal(outcomes(p, held).Outcomes(), want)
		}, suite.Drawn(draw)), 40)
	})

	It("faces only the domain in the reference explorer", func() {
		p := parse("shared x, y, z\n{ a := x; b := XCHG(z, a); y := b + b != 6 } || { x := y }")
		Expect(promising.Reference(ctx, p, program.Options{Values: []program.Value{0, 1}})).To(Satisfy(promised))
		Expect(promising.Reference(ctx, p, program.Options{Values: []program.Value{0, 1, 3}})).NotTo(Satisfy(promised))
	})

	Describe("on a sample", func() {
		const square = "y := b * b != 49"

		It("marks a result that has an outcome only thanks to it", func() {
			r := outcomes(afterUpdate(square), program.Options{})
			Expect(promised(r)).To(BeTrue())
			Expect(r.Sampled).To(BeTrue())
			Expect(paper.Trace(ctx, r.Program, program.Options{}, readsOne)).NotTo(BeEmpty())
		})

		It("does not mark one that is the same without it", func() {
			p := parse("shared y, z\n{ b := FAA.rel(z, 1); " + square + " } || { c := y }")
			Expect(outcomes(p, program.Options{}).Sampled).To(BeFalse())
		})

		It("proves neither a stuck thread, nor a race, nor a fault", func() {
			withOther := func(code string) *program.Program {
				const promiser = "{ a := x; b := FAA.rel(z, 0); " + square + " }"
				return parse("shared x, y, z\n" + promiser + " || { c := y; " + code + " }")
			}
			_, err := paper.Stuck(ctx, withOther("FAA(z, c + c + c + c + c + c + c)"), program.Options{})
			Expect(err).To(MatchError(program.ErrSampled))
			_, err = paper.Races(ctx, withOther("if c = 1 { x := 1 }"), program.Options{})
			Expect(err).To(MatchError(program.ErrSampled))
			_, err = paper.Run(ctx, afterUpdate(square+"; t[a + a] := 1"), program.Options{})
			Expect(err).To(MatchError(program.ErrSampled))
		})
	})

	DescribeTable("marks a cut that hides an outcome",
		func(p *program.Program) {
			short, long := outcomes(p, program.Options{}), outcomes(p, program.Options{Unroll: 3})
			Expect(promised(short)).To(BeFalse())
			Expect(short.Bounded).To(BeTrue())
			Expect(promised(long)).To(BeTrue())
			Expect(long.Bounded).To(BeFalse())
		},
		Entry("before the first turn that writes what is to be promised",
			parse("shared x, y\n{ a := x; while i < 3 * (a < 2) { i := i + 1; if i = 3 { y := 1 } } } || { x := y }")),
		Entry("before the turn that fulfils the promise",
			afterUpdate("if b = 0 { y := 1 } else { while i < 3 * (b != 0) { i := i + 1; if i = 3 { y := 1 } } }")),
	)

	DescribeTable("is bounded until the loop of a stored case runs in full",
		func(name string) {
			p := stored("../loops/" + name).Program
			Expect(outcomes(p, program.Options{})).To(And(HaveField("Bounded", true), Not(Satisfy(promised))))
			Expect(outcomes(p, program.Options{Unroll: 3})).To(And(HaveField("Bounded", false), Satisfy(promised)))
		},
		Entry(nil, "loop-with-promise"),
		Entry(nil, "loop-in-certification"),
	)

	It("marks a cut with a promise outstanding, even if it never certifies again", func() {
		p := parse("shared x, y\n{ a := x; while i < 3 * a { i := i + 1 }; y := 1 } || { x := y }")
		m := promising.Machine{Certify: promising.OnPromising}
		Expect(m.Run(ctx, p, program.Options{})).To(HaveField("Bounded", true))
	})

	It("gains no outcome from a larger loop bound, unless the result is bounded", func() {
		draw := func(r *rand.Rand) string {
			oneOf := func(choices ...string) string { return choices[r.IntN(len(choices))] }
			return oneOf("b := XCHG(z, a)", "b := z", "b := a") +
				"; while i < " + oneOf("2 * a", "3 * a", "3 - 3 * a", "(b & 1)", "(b & 3)", "2 * (b & 1) + a") +
				" { i := i + 1; " + oneOf("skip", "y := i", "if i = 3 { y := 1 }", "fence.acq") + " }; " +
				oneOf("y := 1", "y := i = 0", "if i < 3 { y := 1 }")
		}
		suite.Holds(prop.ForAll(func(code string) bool {
			p := parse("shared x, y, z\n{ a := x; " + code + " } || { c := y; x := c = 1 }")
			short := outcomes(p, program.Options{})
			return short.Bounded || len(outcomes(p, program.Options{Unroll: 3}).Beyond(short)) == 0
		}, suite.Drawn(draw)), 60)
	})
})
