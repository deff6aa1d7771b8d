package program_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// unrolling is what came of compiling one thread.
type unrolling struct {
	Stores int  // the copies of its store statements
	Cut    bool // whether any branch leads to a cut
}

func unroll(p *program.Program, o program.Options) (u unrolling) {
	GinkgoHelper()
	codes, err := o.Compile(p)
	Expect(err).NotTo(HaveOccurred())
	for _, in := range codes[0].Instrs {
		if in.Command == program.Store {
			u.Stores++
		}
		u.Cut = u.Cut || codes[0].Halted(in.Next) == program.Cut
	}
	return u
}

func full(stores int) unrolling { return unrolling{Stores: stores} }

func cut(stores int) unrolling { return unrolling{Stores: stores, Cut: true} }

var _ = Describe("the loop rule", func() {
	DescribeTable("unrolls a loop that",
		func(thread string, want unrolling) {
			Expect(unroll(parse("{"+thread+"}"), program.Options{})).To(Equal(want))
		},
		Entry("counts up", "while i < 3 { x := 1; i := i + 1 }", full(3)),
		Entry("counts down in steps", "i := 10; while i != 0 { x := 1; i := i - 2 }", full(5)),
		Entry("doubles", "i := 1; while i <= 16 { x := 1; i := i * 2 }", full(5)),
		Entry("never starts", "i := 3; while i < 3 { x := 1 }", full(0)),
		Entry("has its bound in a register", "n := 2; m := n * n; while i < m { x := 1; i := i + 1 }", full(4)),
		Entry("has one of two bounds", "a := x; if a { n := 3 } else { n := 5 }; while i < n { x := 1; i := i + 1 }",
			full(5)),
		Entry("takes steps of two sizes", "while i < 4 { x := 1; a := x; if a { i := i + 1 }; i := i + 1 }", full(4)),
		Entry("goes on from another", "while i < 3 { i := i + 1 }; while i < 7 { x := 1; i := i + 1 }", full(4)),
		Entry("is bounded by an outer counter",
			"while i < 4 { i := i + 1; j := 0; while j < i { x := 1; j := j + 1 } }", full(10)),
		Entry("is in a branch", "a := x; if a { while i < 3 { x := 1; i := i + 1 } }", full(3)),
		Entry("may leave early", "while i < 3 && a = 0 { a := x; x := 1; i := i + 1 }", full(3)),
		Entry("may leave early, by a negation", "while !(a || i = 3) { a := x; x := 1; i := i + 1 }", full(3)),
		Entry("has more paths than are kept apart",
			"while i < 9 && s != 300 { a := x; s := s * 2; if a { s := s + 1 }; x := 1; i := i + 1 }", full(9)),
		Entry("tries four times", "while i < 4 && !a { a := x; x := 1; i := i + 1 }", full(4)),
		Entry("tries five times", "while i < 5 && !a { a := x; x := 1; i := i + 1 }", cut(2)),
		Entry("counts around tries",
			"while i < 5 { j := 0; a := 0; while j < 3 && !a { a := x; x := 1; j := j + 1 }; i := i + 1 }", full(15)),
		Entry("is too long with the next", "while i < 999 { x := 1; i := i + 1 }; while j < 999 { j := j + 1 }",
			cut(2)),
		Entry("counts inside a spin", "while !a { a := x; i := 0; while i < 3 { x := 1; i := i + 1 } }", cut(6)),
		Entry("counts around a spin", "while i < 3 { a := x; j := 0; while j < a { x := 1; j := j + 1 }; i := i + 1 }",
			cut(6)),
		Entry("counts to what it read", "a := x; while i < a { x := 1; i := i + 1 }", cut(2)),
		Entry("may not count", "while i < 3 { x := 1; a := x; if a { i := i + 1 } }", cut(2)),
		Entry("may stay late", "while i < 3 || a { a := x; x := 1; i := i + 1 }", cut(2)),
		Entry("reads into its counter", "while i < 3 { x := 1; i := FAA(x, 1) }", cut(2)),
		Entry("has a CAS set its counter", "while i < 3 { x := 1; i := i + 1; a, i := CAS(x, 0, 1) }", cut(2)),
		Entry("steps over its bound", "while i != 3 { x := 1; i := i + 2 }", cut(2)),
		Entry("never ends", "while 1 { x := 1 }", cut(2)),
		Entry("counts to a billion", "while i < 1000000000 { x := 1; i := i + 1 }", cut(2)),
	)

	DescribeTable("counts a C loop",
		func(loop string, want unrolling) {
			test, err := litmus.Parse("t", []byte("C t\n{}\nP0 (int* x) { int i = 0; "+loop+" }"))
			Expect(err).NotTo(HaveOccurred())
			Expect(unroll(test.Program, program.Options{})).To(Equal(want))
		},
		Entry("for", "for (i = 0; i < 3; i++) *x = 1;", full(3)),
		Entry("do", "do { *x = 1; } while (++i < 4);", full(4)),
		Entry("with a read in its test", "while (i < 3 && *x == 0) { *x = 1; i++; }", full(3)),
		Entry("with a break", "for (; i < 4; i++) { *x = 1; if (*x) break; }", full(4)),
		Entry("unless it retries often", "for (; i < 90; i++) { *x = 1; if (*x) break; }", cut(2)),
		Entry("with a continue", "for (; i < 5; i++) { if (*x) continue; *x = 1; }", full(5)),
		Entry("that only a break ends", "for (;;) { *x = 1; if (++i == 4) break; }", full(4)),
		Entry("or retries a loop that retries",
			"for (; i < 3; i++) { for (int j = 0; j < 3; j++) { *x = 1; if (*x) break; } if (*x) break; }", cut(6)),
		Entry("unless a continue skips the step", "while (i < 3) { *x = 1; if (*x) continue; i++; }", cut(2)),
	)

	It("cuts every loop at an explicit bound", func() {
		p := parse("{ while i < 3 { x := 1; i := i + 1 } }")
		Expect(unroll(p, program.Options{Unroll: 2})).To(Equal(cut(2)))
		Expect(unroll(p, program.Options{Unroll: 5})).To(Equal(cut(5)))
	})

	It("gives up on many endless counters, however they nest", func() {
		const loop = "a := x; while i < a { i := i + 1; "
		nested := strings.Repeat(loop, 6) + "x := 1" + strings.Repeat(" }", 6)
		Expect(unroll(parse("{"+nested+"}"), program.Options{})).To(Equal(cut(64)))
	})

	It("cuts later, and still counts, if asked to", func() {
		p := parse("{ while i < 5 { x := 1; i := i + 1 }; while !a { a := x; x := 1 } }")
		Expect(unroll(p, program.Options{UnrollUncounted: 4})).To(Equal(cut(5 + 4)))
	})

	It("has room for a thread of any length near the limit", func() {
		for n := 2044; n < 2050; n++ {
			p := parse(fmt.Sprintf("{ while i < %d { i := i + 1 } }", n))
			Expect(unroll(p, program.Options{}).Cut).To(Equal(n > 2046))
		}
	})

	It("changes no run, except to cut it in a statement that MayCut names", func() {
		suite.Holds(prop.ForAll(func(run loopRun) bool {
			p := parse("{ a := 0; i := 0; j := 0; " + run.Thread + " }")
			o := program.Options{Values: values{0, 1, 2}}
			codes, err := o.Compile(p)
			if err != nil {
				return true // too long
			}
			got, status := run.compiled(codes[0])
			if status == program.Cut {
				return o.MayCut(p) != nil
			}
			want := interpreter{answers: run.Answers, store: make(values, 3), fuel: program.MaxInstrs}
			want.run(p.Threads[0].Body)
			return want.fuel > 0 && slices.Equal(got, want.store)
		}, suite.Drawn(drawLoopRun)), 150)
	})
})

var _ = DescribeTable("MayCut, of a loop that counts to what it reads",
	func(others string, o program.Options, want bool) {
		p := parse("{ a := x; while i < a { i := i + 1 }; t[0] := 3 } || " + others)
		Expect(o.MayCut(p) != nil).To(Equal(want))
	},
	Entry("is no if nothing large is written", "{ x := 2 }", program.Options{}, false),
	Entry("is yes if something is", "{ x := 3 }", program.Options{}, true),
	Entry("follows the bound", "{ x := 3 }", program.Options{Unroll: 3}, false),
	Entry("follows the values that may be read", "{ x := 3 }", program.Options{Values: values{0, 1}}, false),
	Entry("follows values through memory", "{ b := t[0]; x := b - 1 }", program.Options{}, false),
	Entry("sees a write after the loop", "{ b := t[0]; x := b }", program.Options{}, true),
	Entry("sees a value out of thin air", "{ b := t[1]; x := b - 9 } || { c := x; t[1] := c + 9 }",
		program.Options{}, true),
)

var _ = It("MayCut sees a write that only a run past the cut makes", func() {
	p := parse("{ a := x; while i < a { i := i + 1 }; if i = 3 { t[0] := 3 } } || { b := t[0]; x := b }")
	Expect(program.Options{}.MayCut(p)).To(Equal([]*program.Stmt{&p.Threads[0].Body[1]}))
})

// A loopRun is a thread over the registers a, i and j, and what its reads return in turn.
type loopRun struct {
	Thread  string
	Answers values
}

func drawLoopRun(r *rand.Rand) loopRun {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	condition := func() string {
		count := pick("i", "j") + pick(" < ", " < ", " <= ", " != ") + pick("1", "3", "4", "i", "a")
		return fmt.Sprintf(pick("%s", "%s", "%s && a", "a = 0 && %s", "%s || a", "(%s) * a"), count)
	}
	var block func(depth int) string
	block = func(depth int) string {
		parts := make([]string, 1+r.IntN(3))
		for k := range parts {
			switch n := r.IntN(4); {
			case depth > 0 && n < 2:
				step := pick("i := i + 1", "j := j + 1", "i := i + 1; j := j + 1")
				parts[k] = fmt.Sprintf("while %s { %s; %s }", condition(), block(depth-1), step)
			case depth > 0 && n == 2:
				parts[k] = fmt.Sprintf("if %s { %s } else { %s }", condition(), block(depth-1), block(0))
			default:
				parts[k] = pick("a := x", "a := x", "a := CAS(x, 1, 2)", "j := 0", "j := a", "i := i + 1", "skip")
			}
		}
		return strings.Join(parts, "; ")
	}
	run := loopRun{Thread: block(2), Answers: make(values, 7)}
	for k := range run.Answers {
		run.Answers[k] = r.Int64N(3)
	}
	return run
}

func (run loopRun) compiled(code program.Code) (values, program.Status) {
	m := interpreter{answers: run.Answers, store: make(values, 3)}
	pc := code.Entry
	for code.Halted(pc) == program.Running {
		pc = m.step(code.Instrs[pc])
	}
	return m.store, code.Halted(pc)
}

// An interpreter runs loops as they are written, until it is out of fuel.
type interpreter struct {
	answers, store values
	reads, fuel    int
}

func (m *interpreter) step(in program.Instr) (next int) {
	v := m.answers[m.reads%len(m.answers)]
	if in.Reads() {
		m.reads++
	}
	return in.Take(m.store, in.Labels(nil, m.store, v)[0])
}

func (m *interpreter) run(body []program.Stmt) {
	for k := range body {
		switch s := &body[k]; {
		case s.Command == program.While:
			for ; m.fuel > 0 && s.Expr.Eval(m.store) != 0; m.fuel-- {
				m.run(s.Then)
			}
		case s.Command != program.If:
			m.step(program.Instr{Stmt: s})
		case s.Expr.Eval(m.store) != 0:
			m.run(s.Then)
		default:
			m.run(s.Else)
		}
	}
}
