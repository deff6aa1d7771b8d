package explain_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestExplain(t *testing.T) { suite.Run(t, "explain") }

const (
	mp         = "shared x, y\n{ x := 1; y := 1 } || { a := y; b := x }\n"
	sb         = "shared x, y\n{ x := 1; a := y } || { y := 1; b := x }\n"
	lb         = "shared x, y\n{ a := x; y := 1 } || { b := y; x := b }\nexists a = 1 /\\ b = 1"
	twice      = "shared x\n{ a := FAA(x, 1) } || { b := FAA(x, 1) }\nexists x = 1"
	exclusives = "shared x\n{ a := LDX(x); s := STX(x, a + 1) } || { b := LDX(x); t := STX(x, b + 1) }\n"
	weakMP     = mp + `exists a = 1 /\ b = 0`
	weakSB     = sb + `exists a = 0 /\ b = 0`
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func parse(text string) *litmus.Test { return must(litmus.Parse("T.wm", []byte("test T\n"+text))) }

// lookup takes the name of a model, or else the axioms of a .cat file.
func lookup(model string) (*catalogue.MemoryModel, catalogue.Via) {
	if strings.Contains(model, " ") {
		return catalogue.FromAxioms(must(cat.Parse("my.cat", []byte("\"mine\"\n"+model)))), ""
	}
	m, via, err := catalogue.Lookup(model)
	return must(m, err), via
}

func whyTest(model string, t *litmus.Test) *explain.Explanation {
	m, via := lookup(model)
	return must(explain.Why(context.Background(), m, via, t, program.Options{}))
}

func why(model, text string) *explain.Explanation { return whyTest(model, parse(text)) }

func ExampleWhy() {
	ra, _, _ := catalogue.Lookup("ra")
	test, _ := litmus.Parse("MP.wm", []byte("test MP\n"+weakMP))
	x, _ := explain.Why(context.Background(), ra, "", test, program.Options{})
	fmt.Println(x)
	// Output:
	// MP: ra forbids a = 1 /\ b = 0
	//
	// The only candidate execution, ending in 1:a=1 1:b=0:
	//   0.0  W x 1        mo #1
	//   0.1  W y 1        mo #1
	//   1.0  R y 1        rf from 0.1
	//   1.1  R x 0        rf from init x
	//   Axiom coherence fails: acyclic (hb ∩ loc) ∪ mo ∪ rb
	//   Cycle: po; rf; po; rb
	//     0.0: W x 1  ─po→  0.1: W y 1
	//     0.1: W y 1  ─rf→  1.0: R y 1
	//     1.0: R y 1  ─po→  1.1: R x 0
	//     1.1: R x 0  ─rb→  0.0: W x 1
	//   hb from 0.0 to 1.1 is po; rf; po
}

var _ = DescribeTable("An explanation",
	func(model, test string, phrases ...string) {
		text := why(model, test).String()
		for _, phrase := range phrases {
			Expect(text).To(ContainSubstring(phrase))
		}
	},
	Entry("has a witness and a run", "tso", weakSB,
		`tso allows a = 0 /\ b = 0`, "1.1  R x 0        rf from init x", "buffers, oldest first  0: ⟨x, 1⟩"),
	Entry("asks the same of ~exists", "tso", sb+`~exists a = 0 /\ b = 0`,
		`allows a = 0 /\ b = 0, so the ~exists condition fails`),
	Entry("refutes forall by a witness", "tso", sb+`forall a = 1 \/ b = 1`,
		"so the forall condition fails", "ending in 0:a=0 1:b=0"),
	Entry("upholds forall by the cycles", "sc", sb+`forall a = 1 \/ b = 1`,
		"so the forall condition holds", "Cycle: po; rb; po; rb"),
	Entry("heeds the filter", "ra", mp+"filter a = 1\nexists b = 0", "forbids b = 0 where a = 1", "The only candidate"),
	Entry("picks a weak outcome without a condition", "tso", sb,
		`allows a = 0 /\ b = 0 /\ x = 1 /\ y = 1`, "that sc lacks (1 of 4)"),
	Entry("picks any outcome if none is weak", "sc", sb, "sc has every outcome", "A consistent execution"),
	Entry("copes with a filter that nothing passes", "sc", sb+"filter a = 7", "forbids true where a = 7"),
	Entry("copes with a program that does nothing", "rc11", "{ }", "allows true"),
	Entry("says when there is no candidate", "ra", mp+"exists a = 7", "No candidate execution ends in this way (of 4)"),
	Entry("names sw", "rc11", "shared x, y\n{ x := 1; y.rel := 1 } || { a := y.acq; b := x }\nexists a = 1 /\\ b = 0",
		"sw from 0.1 to 1.0 is rf"),
	Entry("shows a race", "rc11", "shared x\n{ x.na := 1 } || { a := x }\nexists a = 1",
		"undefined under rc11", "(0.0: W.na x 1) races with (1.0: R x 1)"),
	Entry("unfolds recursive definitions", "power",
		"shared x, y\n{ x := 1; fence.lwsync; y := 1 } || "+
			"{ a := y; if a = 1 { fence.isync; b := x } }\nexists a = 1 /\\ b = 0",
		"Axiom observation fails", "Cycle: po; po; rf; ctrl; po; rb", "ppo via ii via ctrl+isync from 1.0 to 1.2"),
	Entry("shows both sides of an intersection", "armv8", twice,
		"1.0 and 1.1 are one update", "Both rmw and rb; mo lead from 1.0 to 1.1"),
	Entry("shows what a difference lacks", "tso", "shared x\n{ x := 1; a := x }\nexists a = 0",
		"rb leads from 0.1 to 0.0, but po does not"),
	Entry("goes through the total orders", "c11-orig",
		"shared x, y\n{ x.sc := 1; a := y.sc } || { y.sc := 1; b := x.sc }\nexists a = 0 /\\ b = 0",
		"With S = 0.0 < 0.1 < 1.0 < 1.1 (and 4 more orders), axiom S4 fails", "every choice fails (6 in all)"),
	Entry("gives the order of a witness", "c11-orig", "shared x\n{ x.sc := 1 } || { a := x.sc }\nexists a = 0",
		"The axioms hold with S = 1.0 < 0.0."),
	Entry("says when no order exists", "with T from linearisations(M, po | rf | fr)\nirreflexive T as t", weakSB,
		"Cycle: po; rb; po; rb", "does not exist"),
	Entry("uses the names of a .cat file", "let com = rf | co | fr\nacyclic po | com as mine", weakMP,
		"Axiom mine fails: acyclic po ∪ com", "com from 1.1 to 0.0 is rb"),
	Entry("reads a product from the initial writes as po",
		`irreflexive rf^-1; ((IW * (W \ IW)) & loc); po; rf; po as stale`, weakMP,
		"Cycle: po; po; rf; po; rf⁻¹"),
	Entry("finds the shortest cycle", "acyclic po | rf | co | fr as sc",
		"shared x, y\n{ x := 1; y := 1; y := 2; a := x }\nexists a = 0",
		"Cycle: po; rb\n"),
	Entry("explains a negated axiom that fails", "~empty F as fenced", weakMP,
		"Axiom fenced fails: not empty F", "does not have"),
	Entry("explains a set", `empty R \ range(rf & (W \ IW) * R) as no-init`, weakMP, "It has (1.1: R x 0)"),
	Entry("explains a reflexive relation", "irreflexive po? as never", weakMP, "to itself"),
	Entry("reports flags", "flag ~empty rfe as talks", weakMP, "flags: talks"),
	Entry("shows why the witness raises a flag", "flag ~empty [W \\ IW]; rf as talks", weakMP,
		"Flag talks is raised: not empty [W \\ IW]; rf\n  rf leads from 0.1 to 1.0"),
	Entry("shows another execution for a flag", "flag ~empty [W \\ IW]; rf as talks", mp+`exists a = 0 /\ b = 0`,
		"A consistent execution that raises a flag, ending in "),
	Entry("only names an event that raises a flag", "acyclic po | rf | co | fr\nflag ~empty W \\ IW as writes", weakMP,
		"\n\nFlag writes is raised by (0.0: W x 1)."),
	Entry("takes a flag from an execution that passes the filter", "flag ~empty [W \\ IW]; rf as talks",
		mp+"filter a = 1 /\\ b = 0\nexists a = 7", "raises a flag, ending in 1:a=1 1:b=0"),
	Entry("takes a race from an execution that passes the filter", "rc11",
		"shared x, y, z\n{ x.na := 1; y := 1; z.na := 1 } || { a := y; if a = 0 { b := x } else { b := z } }\n"+
			"filter a = 1\nexists b = 7", "(0.2: W.na z 1) races with"),
	Entry("pairs exclusive accesses", "armv8", exclusives+`exists s = 0 /\ t = 0 /\ x = 1`,
		"0.0 and 0.1 are an exclusive pair (rmw)", "Both rmw and rb; mo lead"),
	Entry("groups the turns of a loop", "sc",
		"shared x, y\n{ x := 1; y := 1 } || { while a = 0 { a := y; n := n + 1 }; b := x }\nexists b = 0",
		"Candidate 1,", "The same rules out 1 more candidate."),
	Entry("lists many updates on one line", "armv8", "shared x\n{ a := FAA(x, 1); a := FAA(x, 1); a := FAA(x, 1) }",
		"Each of these is one update (rmw): 0.0 and 0.1, 0.2 and 0.3, 0.4 and 0.5"),
	Entry("picks an outcome of exclusive accesses", "riscv", exclusives, "sc has every outcome"),
	Entry("unfolds a let rec that is not monotone",
		// Each round matches the innermost fences that are still open.
		"let rec open = F \\ domain(matched) and closed = F \\ range(matched)\n"+
			"and near = [open]; po; [closed] and matched = matched | (near \\ (near; near))\n"+
			"irreflexive matched^-1; po; [W]; po as nested",
		"shared x\n{ fence; x := 1; fence }\nexists x = 1", "Cycle: po; po; po⁻¹"),
	Entry("shows promises", "promising", lb, "thread 0: promise y:1@1", "1.0  R y 1        rf from 0.1"),
	Entry("says what a machine explored", "promising", twice,
		"Every run of promising@operational was explored", "\n  x=2"),
	Entry("says that loops were cut", "sc",
		"shared x\n{ while a = 0 { a := x; x := 0 } } || { x := 1 }\nexists a = 2", "after 2 iterations"),
	Entry("shows a candidate without failed iterations", "ra",
		"shared x, y\n{ x := 1; y := 1 } || { while a = 0 { a := y }; b := x }\nexists b = 0",
		"forbids b = 0\nLoops that only wait were not cut", "1.0  R y 1        rf from 0.1\n  1.1  R x 0"),
	Entry("groups candidates", "sc",
		"shared x\n{ x := 1; x := 2; x := 3 } || { x := 4; x := 5; a := x }\nexists a = 0",
		"120 candidate executions end in this way", "The same rules out"),
	Entry("counts the groups that it leaves out", "sc",
		"shared x\n{ x := 1; x := 2; a := x; b := x } || { x := 3; c := x; d := x }\n"+
			"exists a = 3 /\\ c = 2 \\/ b = 0 \\/ d = 0",
		"Candidate 8,", "Not shown: "),
)

var _ = Describe("Why", func() {
	It("shows the same execution as a graph and as a run", func() {
		// Either write of 1 can be read, and either can come last.
		const test = "shared x\n{ a := x; x := 1 } || { x := 1; b := x } || { c := x }\nexists a = 1 /\\ c = 1"
		for _, model := range []string{"sc", "tso", "ra", "strong-coh", "promise-free", "coh"} {
			x := why(model, test)
			Expect(x.Trace[len(x.Trace)-1].Graph.AppendKey(nil)).To(Equal(x.Witness.Graph.AppendKey(nil)), model)
		}
	})

	It("turns to the coherent candidates if there are too many", func() {
		sc, _ := lookup("sc")
		t := parse("shared x, y, z\n{ x := 1; a := y; z := 1; z := 2; z := 3; z := 4; z := 5; z := 6 } || " +
			"{ y := 1; b := x }\nexists a = 0 /\\ b = 0")
		x := must(explain.Why(context.Background(), sc, "", t, program.Options{MaxStates: 100}))
		Expect(x.String()).To(ContainSubstring("over 100 candidate executions"))
		Expect(x.String()).To(ContainSubstring("Cycle: po; rb; po; rb"))
	})

	It("turns to them with exclusive accesses too", func() {
		armv8, _ := lookup("armv8")
		t := parse("shared x, y\n{ a := LDX(x); s := STX(x, 1); y := 1; y := 2; y := 3; y := 4; y := 5 } || " +
			"{ b := LDX(x); t := STX(x, 2) }\nexists a = 0 /\\ b = 0 /\\ s = 0 /\\ t = 0")
		x := must(explain.Why(context.Background(), armv8, "", t, program.Options{MaxStates: 100}))
		Expect(x.String()).To(ContainSubstring("only the coherent ones"))
		Expect(x.String()).To(ContainSubstring("Axiom atomicity fails"))
	})

	It("keeps a model's own dependencies in them", func() {
		// In C, ctrl ends with its if, so only the fences forbid this.
		m, _ := lookup("acyclic po-loc | rf | co | fr as coherence\nacyclic ctrl | rfe as ctrl-rf\n" +
			"acyclic po; [F]; po | rfe as fenced")
		t := parse("shared x, y, z\n{ a := x; if a = 1 { c := 1 }; fence; y := 1 } || " +
			"{ b := y; if b = 1 { d := 1 }; fence; x := 1 } || { z := 1; z := 2; z := 3; z := 4; z := 5 }\n" +
			`exists a = 1 /\ b = 1`)
		x := must(explain.Why(context.Background(), m, "", t, program.Options{MaxStates: 100}))
		Expect(x.String()).To(ContainSubstring("only the coherent ones"))
		Expect(x.Refuted[0].Reasons[0].Axiom).To(Equal("fenced"))
	})

	It("leaves out the incoherent candidates of a test with locks", func() {
		x := why("rc11", "shared x, y, l\n{ x := 1; lock(l); y := 1; unlock(l) } || "+
			"{ lock(l); a := y; unlock(l); b := x }\nexists a = 1 /\\ b = 0")
		Expect(x.Refuted).To(HaveLen(2))
		Expect(x.Notes).To(ContainElement(HavePrefix("Not shown")))
	})

	It("keeps the verdict if a let rec never settles on a candidate", func() {
		// Only a read from the future makes the equations swing, and the verdict needs no such graph.
		const model = "acyclic po | rf | co | fr as sc\nlet future = rf & po^-1\n" +
			"let rec r = future \\ r and s = future \\ r\nempty r as settled"
		x := why(model, "shared x\n{ a := x; x := 1 }\nexists a = 1")
		Expect(x.Allowed).To(BeFalse())
		Expect(x.Notes).To(ContainElement(ContainSubstring("did not finish: let rec r is not monotone")))
	})

	It("says so when the semantics of a model disagree", func() {
		sc, _ := lookup("sc")
		tso, _ := lookup("tso")
		wrong := &catalogue.MemoryModel{Name: "wrong", Axioms: tso.Axioms, Machine: sc.Machine, Trace: sc.Trace}
		for _, via := range wrong.Ways() {
			x := must(explain.Why(context.Background(), wrong, via, parse(weakSB), program.Options{}))
			Expect(x.Notes).To(ContainElement(HavePrefix("The semantics disagree")))
		}
	})

	It("keeps the verdict, and is unfinished, if time runs out after it", func() {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		sc, _ := lookup("sc")
		late := &catalogue.MemoryModel{Name: "sc", Axioms: sc.Axioms, Machine: &correspondence.Semantics{
			Run: func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
				defer cancel()
				return sc.Machine.Run(ctx, p, o)
			},
		}}
		x := must(explain.Why(ctx, late, catalogue.ViaOperational, parse(weakSB), program.Options{}))
		Expect(x.Allowed).To(BeFalse())
		Expect(x.Unfinished).To(MatchError(program.ErrUndecided))
		Expect(x.Notes).To(ContainElement(HavePrefix("The list is not complete")))
	})
})

var _ = Describe("Sides", func() {
	semantics := func(model string) correspondence.Semantics {
		m, via := lookup(model)
		return must(m.Semantics(via))
	}
	sides := func(t correspondence.Theorem, text string) []explain.Side {
		p := parse(text).Program
		f := must(t.Check(context.Background(), p, program.Options{})).Failure
		return must(explain.Sides(context.Background(), nil, p, f, program.Options{}))
	}
	same := func(a, b correspondence.Semantics) correspondence.Theorem {
		return correspondence.SameOutcomes("", catalogue.Models()[0].Fragment, a, b)
	}

	It("has a witness on one side and a cycle on the other", func() {
		both := sides(same(semantics("sc"), semantics("tso")), sb)
		Expect(both).To(HaveExactElements(
			HaveField("Title", "Allowed by tso@declarative"),
			HaveField("Title", "Forbidden by sc@declarative"),
		))
		Expect(both[0].Trace).NotTo(BeEmpty())
		Expect(both[1].Refuted[0].Reasons[0].Path.String()).To(Equal("po; rb; po; rb"))
	})

	It("shows the race of a side that is undefined", func() {
		both := sides(same(semantics("sc"), semantics("rc11")), "shared x\n{ x.na := 1 } || { a := x }")
		Expect(both).To(HaveExactElements(
			HaveField("Race", Not(BeNil())),
			HaveField("Title", "Defined: sc@declarative"),
		))
	})

	It("leaves out a variant that goes by a built-in name", func() {
		impostor := semantics("tso")
		impostor.Name = "sc@operational"
		only := sides(same(semantics("sc"), impostor), sb)
		Expect(only).To(HaveExactElements(HaveField("Title", "Forbidden by sc@declarative")))
	})

	It("follows a register into the target of a refinement", func() {
		target := parse("shared x, y\n{ b := x; a := y } || { x := 1; y := 1 }").Program
		r := correspondence.Refinement{
			Source:    semantics("sc"),
			Target:    semantics("sc"),
			Transform: func(*program.Program) []*program.Program { return []*program.Program{target} },
		}
		both := sides(r.Theorem("", catalogue.Models()[0].Fragment), mp)
		Expect(both).To(HaveLen(2))
		Expect(both[0].Witness.Title).To(ContainSubstring("0:a=1 0:b=0"))
		Expect(both[1].Refuted[0].Title).To(ContainSubstring("1:a=1 1:b=0"))
	})

	It("finds the graph on which two models differ", func() {
		ra, _ := lookup("ra")
		coh, _ := lookup("coh")
		only := sides(correspondence.SameGraphs("", ra.Fragment, ra.Axioms, coh.Axioms), mp)
		Expect(only[0].Refuted[0].Reasons[0].Path.String()).To(Equal("po; rf; po; rb"))
	})
})
