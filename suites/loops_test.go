package suites_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/correspondence/matchers"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func loopProgram(threads string) *program.Program {
	GinkgoHelper()
	test, err := litmus.Parse("loop", []byte("shared x, y, z\n"+threads))
	Expect(err).NotTo(HaveOccurred())
	return test.Program
}

// everySemantics returns the semantics of m, with its axioms on both engines.
func everySemantics(m *catalogue.MemoryModel) (all []correspondence.Semantics) {
	GinkgoHelper()
	for _, way := range m.Ways() {
		s, err := m.Semantics(way)
		Expect(err).NotTo(HaveOccurred())
		all = append(all, s)
	}
	if m.Axioms != nil {
		all = append(all, correspondence.Semantics{Name: m.Name + "@reference", Run: m.Axioms.Run})
	}
	return all
}

// drawLoopRing draws a ring of threads that each read a location and write the next.
// In between, some run a loop whose number of turns depends on what they read.
func drawLoopRing(r *rand.Rand) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	locations := []string{"x", "y", "z"}[:2+r.IntN(4)/3]
	threads := make([]string, len(locations))
	for t := range threads {
		read := pick("a := FROM", "a := FROM", "a := FROM", "a := FAA(FROM, 0)", "c, a := CAS(FROM, 5, 6)")
		write := pick("TO := 1", "TO := 1", "TO := 2", "TO := a", "if a { TO := 1 }", "XCHG(TO, 1)")
		rest := write
		if t == 0 || r.IntN(4) == 0 {
			test := pick("i < a", "i < 2 * a", "i < 3 * a", "i < 3 * a", "i < a + 2", "i != 4 * a", "a && i < 3")
			rest = pick("LOOP }; WRITE", "LOOP }; WRITE", "WRITE; LOOP }", "if a { LOOP } }; WRITE",
				"LOOP }; TO := i / 3", "LOOP }; if i = 3 { WRITE }")
			rest = strings.NewReplacer("LOOP", "while "+test+" { i := i + 1", "WRITE", write).Replace(rest)
		}
		names := strings.NewReplacer("FROM", locations[t], "TO", locations[(t+1)%len(locations)])
		threads[t] = names.Replace("{ " + read + "; " + rest + " }")
	}
	return strings.Join(threads, " || ")
}

// boundBreach says how the semantics break the rule of the loop bound on p, or is "".
// They must agree, and a result that is not bounded must gain nothing from a later cut.
func boundBreach(ctx context.Context, all []correspondence.Semantics, p *program.Program, o program.Options) string {
	later := o
	later.Unroll = 6
	var first *program.Result
	for _, s := range all {
		r, err := s.Run(ctx, p, o)
		Expect(err).NotTo(HaveOccurred())
		if first == nil {
			first = r
		}
		comparable := !r.GuessedAnywhere
		if comparable && (r.Bounded != first.Bounded || r.Len() != first.Len() || len(r.Beyond(first)) > 0) {
			return fmt.Sprintf("%s and %s disagree", all[0].Name, s.Name)
		}
		if r.Bounded {
			continue
		}
		longer, err := s.Run(ctx, p, later)
		Expect(err).NotTo(HaveOccurred())
		if gained := longer.Beyond(r); len(gained) > 0 {
			return fmt.Sprintf("%s is not bounded, but gains %s", s.Name, r.Format(gained[0]))
		}
	}
	return ""
}

var _ = Describe("the loop bound", Label("loops"), func() {
	for _, m := range catalogue.Models() {
		It("costs "+m.Name+" no outcome unless the result says so", func(ctx SpecContext) {
			unroll := suite.Drawn(func(r *rand.Rand) int { return r.IntN(3) })
			suite.Holds(prop.ForAll(func(threads string, unroll int) string {
				p, all := loopProgram(threads), everySemantics(m)
				if m.Refuses(catalogue.ViaOperational, p) != nil {
					isMachine := func(s correspondence.Semantics) bool { return s.Name == m.Machine.Name }
					all = slices.DeleteFunc(all, isMachine)
				}
				return boundBreach(ctx, all, p, program.Options{Unroll: unroll})
			}, suite.Drawn(drawLoopRing), unroll), 25)
		})
	}

	const looper = "{ a := x; while i < 3 * a { i := i + 1 }; y := 1 }"
	DescribeTable("marks a result as bounded",
		func(ctx SpecContext, model, threads string, want bool) {
			m, _, err := catalogue.Lookup(model)
			Expect(err).NotTo(HaveOccurred())
			for _, s := range everySemantics(m) {
				Expect(s.Run(ctx, loopProgram(threads), program.Options{})).To(HaveField("Bounded", want), s.Name)
			}
		},
		Entry("if a cut loses the write that proves a guess", "coh", looper+" || { b := y; x := b }", true),
		Entry("under C11 too", "cpp20", looper+" || { b := y; x := b }", true),
		Entry("if that takes three threads", "coh", looper+" || { b := y; z := b } || { c := z; x := c }", true),
		Entry("if that write is in the loop", "coh",
			"{ a := x; while i < 3 * a { i := i + 1; if i = 3 { y := 1 } } } || { b := y; x := b }", true),
		Entry("if two cuts hide each other", "coh",
			looper+" || { b := y; while j < 3 * b { j := j + 1 }; x := 1 }", true),
		Entry("if the value is no constant of the program", "coh",
			"{ a := x; while a = 2 * 7 && j < a { j := j + 1 }; y := j + j - 14 } || { b := y; if b > 0 { x := b } }",
			true),
		Entry("but not where po ∪ rf is acyclic", "rc11", looper+" || { b := y; x := b }", false),
		Entry("nor if no value makes the loop long", "coh", looper+" || { b := y; x := b - 1 }", false),
		Entry("nor if no cycle goes through the loop", "coh", "{ b := FAA(x, 1); while i < b { i := i + 1 }; y := 1 }"+
			" || { FAA(x, 1); c := y }", false),
		Entry("nor for CAS loops on one location", "cpp20",
			"{ while !c { a := x; c := CAS(x, a, a + 1) } } || { while !d { b := x; d := CAS(x, b, b + 1) } }", false),
	)

	DescribeTable("does not mark a loop that coherence keeps short",
		func(ctx SpecContext, model string) {
			m, _, err := catalogue.Lookup(model)
			Expect(err).NotTo(HaveOccurred())
			p := loopProgram("{ while !c { a := x; c := CAS(x, a, a + 1) } } || { FAA(x, 1) }")
			Expect(correspondence.Declarative(m.Axioms).Run(ctx, p, program.Options{})).To(HaveField("Bounded", false))
		},
		EntryDescription("under %s"),
		Entry(nil, "sc"), Entry(nil, "tso"), Entry(nil, "tso-locked"), Entry(nil, "sra"), Entry(nil, "ra"),
		Entry(nil, "strong-coh"), Entry(nil, "coh"), Entry(nil, "promise-free"), Entry(nil, "rc11"),
		Entry(nil, "cpp20"), Entry(nil, "llvm"), Entry(nil, "power"), Entry(nil, "armv8"),
	)

	DescribeTable("marks it under sc with an axiom that",
		func(ctx SpecContext, axiom declarative.Axiom) {
			p := loopProgram("{ a := x; while i < a { i := i + 1 }; y := 1 } || { z := 1; x := 3; b := y; z := 2 }")
			for _, s := range everySemantics(catalogue.FromAxioms(models.SC.With("odd", axiom))) {
				short, err := s.Run(ctx, p, program.Options{})
				Expect(err).NotTo(HaveOccurred())
				long, err := s.Run(ctx, p, program.Options{Unroll: 3})
				Expect(err).NotTo(HaveOccurred())
				Expect(long.Beyond(short)).NotTo(BeEmpty(), s.Name)
				Expect(short.Bounded).To(BeTrue(), s.Name)
				Expect(long.Bounded).To(BeFalse(), s.Name)
			}
		},
		Entry("rejects a prefix: a write follows each read", declarative.Empty("answered",
			declarative.R.Minus(declarative.Seq(declarative.PO, declarative.W.ID()).Domain()).ID())),
		Entry("lets no other thread finish: no read after a write is of an initial value", declarative.Empty("fresh",
			declarative.Seq(declarative.W.Minus(declarative.IW).ID(), declarative.PO, declarative.RF.Inverse(),
				declarative.IW.ID()))),
	)

	It("marks it if a wild read needs a race with a write past the cut", func(ctx SpecContext) {
		p := loopProgram("{ a := x.na; while i < 3 * a { i := i + 1 }; y := 1 } || { b := y; if b { x.na := 0 } }")
		s := correspondence.Declarative(models.LLVM)
		Expect(s.Run(ctx, p, program.Options{})).To(HaveField("Bounded", true))
		counted := loopProgram("{ a := x.na; while i < 3 { i := i + 1 } } || { x.na := 1 }")
		Expect(s.Run(ctx, counted, program.Options{})).To(HaveField("Bounded", false))
	})

	It("marks it if a model lets a thread read its own write from past a cut", func(ctx SpecContext) {
		all := everySemantics(catalogue.FromAxioms(declarative.NewModel("anything")))
		p := loopProgram("{ a := x; while i < 3 * a { i := i + 1 }; x := 1 }")
		for _, s := range all {
			Expect(s.Run(ctx, p, program.Options{})).To(HaveField("Bounded", true), s.Name)
		}
	})
})

var _ = DescribeTable("a theorem about waiting says when both sides ran on the fast engines", Label("loops"),
	func(ctx SpecContext, name string) {
		theorem, err := catalogue.Find(name)
		Expect(err).NotTo(HaveOccurred())
		counts := func(writers string) []string {
			test, err := litmus.Parse("t", []byte("shared x\n{ while a = 0 { a := x } } || "+writers))
			Expect(err).NotTo(HaveOccurred())
			finding, err := theorem.Check(ctx, test.Program, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			return finding.Counts
		}
		const shared = "unrolled by the fast engines"
		Expect(counts("{ x := 1 }")).NotTo(ContainElement(shared))
		Expect(counts("{ " + strings.Repeat("x := 1; ", 8) + "x := 2 }")).To(ContainElement(shared))
	},
	Entry(nil, "waiting/outcomes/tso"), Entry(nil, "waiting/counts/tso"), Entry(nil, "waiting/deadlocks/tso"),
)

var _ = Describe("a check of runs that were cut", Label("loops"), func() {
	const (
		endless  = "{ x := 1; while 1 { } }"
		spinning = "{ while !a { a := x } } || { x := 1 }"
	)
	sc, tso := correspondence.Declarative(models.SC), correspondence.Declarative(models.TSO)
	rc11 := correspondence.Declarative(models.RC11)
	refinesInto := func(target string) correspondence.Theorem {
		transform := func(*program.Program) []*program.Program { return []*program.Program{loopProgram(target)} }
		return correspondence.Refinement{Source: rc11, Target: rc11, Transform: transform}.Theorem("t", generators.C11)
	}
	check := func(t correspondence.Theorem, threads string) (correspondence.Finding, error) {
		return t.Check(context.Background(), loopProgram(threads), program.Options{})
	}
	holdsBounded := And(HaveField("Failure", BeNil()), HaveField("Counts", ConsistOf("bounded")))
	failsBounded := HaveField("Failure.Detail", ContainSubstring("within the loop bound"))

	DescribeTable("is undecided if none finished, and else counts the program",
		func(t correspondence.Theorem) {
			Expect(check(t, endless)).Error().To(MatchError(program.ErrNoRunFinished))
			Expect(check(t, spinning)).To(holdsBounded)
		},
		Entry("for the same outcomes", correspondence.SameOutcomes("t", generators.Plain, sc, tso)),
		Entry("for fewer outcomes", correspondence.FewerOutcomes("t", generators.Plain, sc, tso)),
		Entry("for a refinement", refinesInto(spinning)),
	)

	It("is decided by a race, and by a deadlock", func() {
		t := correspondence.SameOutcomes("t", generators.C11, rc11, rc11)
		Expect(check(t, "{ x.na := 1; while 1 { } } || { x.na := 2 }")).To(HaveField("Counts", ConsistOf("racy")))
		Expect(check(t, "{ lock(x); lock(x) }")).To(BeZero())
		Expect(check(refinesInto(endless+" || { x.na := 2 }"), "{ x := 1 }")).To(HaveField("Failure", Not(BeNil())))
	})

	It("does not take a target that never finishes for a refinement", func() {
		Expect(check(refinesInto(endless), "{ x := 1 }")).Error().To(MatchError(program.ErrNoRunFinished))
	})

	It("does not blame a target for what its source lacks only by a cut", func() {
		const source = "{ a := x; while i < a { i := i + 1 } } || { x := %d }"
		const target = "{ a := x; i := a } || { x := %d }"
		Expect(check(refinesInto(fmt.Sprintf(target, 3)), fmt.Sprintf(source, 3))).To(holdsBounded)
		Expect(check(refinesInto(fmt.Sprintf(target, 9)), fmt.Sprintf(source, 9))).Error().
			To(MatchError(ContainSubstring("undecided: the source under rc11@declarative was cut")))

		wrong := refinesInto("{ a := x; i := a + 1 } || { x := 3 }")
		Expect(check(wrong, fmt.Sprintf(source, 3))).To(HaveField("Failure.Detail", Not(ContainSubstring("bound"))))
	})

	const spinner = " || { while !_c { _c := z } } || { z := 1 }"
	const counter = " || { while !_c { _c := z; _k := _k + 1 } } || { z := 1 }"
	DescribeTable("is undecided if the source may be counting",
		func(loop, others string) {
			jump := refinesInto("{ _n := y; x := _n } || { y := 6 }" + others)
			Expect(check(jump, "{ _n := y; "+loop+" } || { y := 6 }"+others)).Error().
				To(MatchError(ContainSubstring("may be counting")))
		},
		Entry("by CAS", "while _a < _n { _a := x; CAS(x, _a, _a + 1) }", ""),
		Entry("by exchange", "while _a < _n { _a := x; XCHG(x, _a + 1) }", ""),
		Entry("in a register that it may reset", "while _i < _n { if !_n { _i := 0 }; _i := _i + 1 }; x := _i", ""),
		Entry("beside a spin in both", "while _i < _n { _i := _i + 1 }; x := _i", spinner),
		Entry("beside a count in both", "while _i < _n { _i := _i + 1 }; x := _i", counter),
		Entry("beside a short count in both", "while _i < _n { _i := _i + 1 }; x := _i",
			" || { _m := z; while _k < _m { _k := _k + 1 } } || { z := 3 }"),
	)

	It("does not set a count of the source's off against another of the target's", func() {
		jump := refinesInto("{ _n := y; x := _n } || { y := 6 }" + counter)
		Expect(check(jump, "{ _n := y; while _i < _n { _i := _i + 1 }; x := _i } || { y := 6 }"+spinner)).Error().
			To(MatchError(ContainSubstring("may be counting")))
	})

	It("does not excuse a count that the target enters in another state", func() {
		const count = "while _i < _n { _i := _i + 1 }; x := _i; z := 1 } || { y := 9 } || { y := 6 }"
		Expect(check(refinesInto("{ _n := y; if _n = 6 { _i := 6 }; "+count), "{ _n := y; "+count)).Error().
			To(MatchError(ContainSubstring("may be counting")))
	})

	It("does not excuse a count that another thread makes shorter in the target", func() {
		const count = "{ _n := x; while _i < _n { _i := _i + 1 }; y := _n > 0 } || "
		Expect(check(refinesInto(count+"{ x := 1; x := 9 }"), count+"{ x := 9 }")).Error().
			To(MatchError(ContainSubstring("may be counting")))
		const relay = count + "{ _m := z; x := _m } || "
		Expect(check(refinesInto(relay+"{ z := 1; z := 9 }"), relay+"{ z := 9 }")).Error().
			To(MatchError(ContainSubstring("may be counting")))
	})

	It("does not excuse a count whose reader differs", func() {
		const count = "{ _n := x; while _i < _n { _i := _i + 1 }; y := _n } || { x := 1; x := 9 } || "
		Expect(check(refinesInto(count+"{ _m := y; a := _m = 1; y := 0 }"), count+"{ _m := y; a := _m = 9; y := 0 }")).
			Error().To(MatchError(ContainSubstring("may be counting")))
	})

	It("does not excuse a count that a further thread feeds on one side only", func() {
		const count = "{ _n := x; while _i < _n { _i := _i + 1 } } || { x := 1; x := 9 } || "
		const feeding, apart = count + "{ z := 1; x := 9 }", count + "{ z := 2 }"
		Expect(check(refinesInto(feeding), apart)).Error().To(MatchError(ContainSubstring("may be counting")))
		Expect(check(refinesInto(apart), feeding)).Error().To(MatchError(ContainSubstring("may be counting")))
	})

	It("does not excuse a count that starts from another initial value", func() {
		const count = "{ _n := x; while _i < _n { _i := _i + 1 }; y := _n < 1 } || { x := 9 }"
		source := loopProgram(count)
		source.Locations[0].Init = 1
		Expect(refinesInto(count).Check(context.Background(), source, program.Options{})).Error().
			To(MatchError(ContainSubstring("may be counting")))
	})

	It("finds a difference beside a count that both have", func() {
		Expect(check(refinesInto("{ x := 2 }"+counter), "{ x := 1 }"+counter)).To(failsBounded)
	})

	DescribeTable("finds a difference if the source only tries again",
		func(loop string) {
			Expect(check(refinesInto("{ a := x } || { x := 1 }"), "{ "+loop+" } || { x := 1 }")).To(failsBounded)
		},
		Entry("until it sets a flag", "while !_done { a := x; if a { _done := 1 } }"),
		Entry("with a register that both branches assign", "while a < 1 { _b := x; if _b { a := 1 } else { a := 0 } }"),
		Entry("to take a lock", "while !a { a := CAS(x, 1, 1) }"),
		Entry("after a counted loop", "while _i < 5 { _i := _i + 1 }; while !a { a := x }"),
	)

	It("still runs a counted loop in full when it looks further", func() {
		const source = "{ while _j < 5 { _j := _j + 1 }; a := x; while i < a { i := i + 1 } } || { x := 3 }"
		Expect(check(refinesInto("{ a := x; i := a } || { x := 3 }"), source)).To(holdsBounded)
	})

	It("keeps no invariant if none finished", func() {
		t, err := catalogue.Find("thin-air/invariant-logic/cpp20")
		Expect(err).NotTo(HaveOccurred())
		Expect(check(t, endless)).Error().To(MatchError(program.ErrNoRunFinished))
	})

	It("takes no outcome for forbidden by a side that never finishes", func() {
		t := correspondence.SameOutcomes("t", generators.Plain, sc, tso)
		const waitsForSB = "{ x := 1; a := y; z := a + 1 } || { y := 1; b := x; c := z; while b || c != 1 { } }"
		Expect(check(t, waitsForSB)).Error().To(MatchError(program.ErrNoRunFinished))
	})

	It("says that a difference is within the bound", func() {
		Expect(check(refinesInto("{ a := x } || { x := 1 }"), spinning)).To(failsBounded)
		t := correspondence.SameOutcomes("t", generators.Plain, sc, tso)
		Expect(check(t, "{ x := 1; a := y } || { y := 1; b := x; z := 1 } || { while !c { c := z } }")).To(failsBounded)
	})

	It("forbids nothing just because a thread always waits for ever", func(ctx SpecContext) {
		const waits = "{ while !a { a := x } }"
		axioms := correspondence.Declarative(models.SC)
		Expect(matchers.BeAllowedBy(axioms).Match("shared x\n" + waits + "\nexists a = 1")).
			Error().To(MatchError(program.ErrNoRunFinished))
		r := correspondence.Refinement{Source: axioms, Target: axioms}
		Expect(r.Check(ctx, loopProgram("{ a := x }"), loopProgram(waits), program.Options{})).
			Error().To(MatchError(program.ErrNoRunFinished))
	})

	It("is undecided on a machine that finishes none, even if the axioms are exact", func(ctx SpecContext) {
		neverFinishes := func(_ context.Context, p *program.Program, o program.Options) (*program.Result, error) {
			r := program.NewResult(p, o)
			r.Bounded = true
			return r, nil
		}
		m := &catalogue.MemoryModel{
			Name: "idle", Axioms: models.SC, Machine: &correspondence.Semantics{Run: neverFinishes},
		}
		const text = "shared x\n{ while !a { a := x } } || { x := 1 }\nexists a = 2\nexpect forbidden idle"
		test, err := litmus.Parse("t", []byte(text))
		Expect(err).NotTo(HaveOccurred())
		Expect(m.VerifyBounded(ctx, "t", test, test.Expects[0], program.Options{})).Error().
			To(And(MatchError(program.ErrNoRunFinished), MatchError(ContainSubstring("idle@operational"))))
	})

	It("neither allows nor forbids anything if none finished", func(ctx SpecContext) {
		const text = "shared x\n" + endless + "\nexists x = 1\nexpect forbidden sc"
		Expect(matchers.BeAllowedBy(sc).Match(text)).Error().To(MatchError(program.ErrNoRunFinished))
		test, err := litmus.Parse("t", []byte(text))
		Expect(err).NotTo(HaveOccurred())
		Expect(catalogue.Verify(ctx, "t", test, test.Expects[0], program.Options{})).
			To(MatchError(program.ErrNoRunFinished))
	})
})
