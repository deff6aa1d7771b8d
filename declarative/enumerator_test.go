package declarative_test

import (
	"context"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	"github.com/onsi/gomega"

	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

func TestDeclarative(t *testing.T) { suite.Run(t, "declarative") }

// run returns the result of a program under m, and its outcomes as text.
func run(m *Model, text string) (*program.Result, []string) {
	GinkgoHelper()
	return runWith(m, text, program.Options{})
}

func runWith(m *Model, text string, o program.Options) (*program.Result, []string) {
	GinkgoHelper()
	result, err := m.Run(context.Background(), parse(text), o)
	gomega.Expect(err).NotTo(gomega.HaveOccurred())
	var outcomes []string
	for _, outcome := range result.Outcomes() {
		outcomes = append(outcomes, result.Format(outcome))
	}
	return result, outcomes
}

// count is the number of executions of a program that m allows.
func count(m *Model, text string) (n int) {
	GinkgoHelper()
	result, _ := run(m, text)
	for _, o := range result.Outcomes() {
		n += result.Count(o)
	}
	return n
}

var _ = Describe("the reference enumerator", func() {
	anything := NewModel("anything")

	DescribeTable("offers every rf and every mo",
		func(text string, candidates int) { gomega.Expect(count(anything, text)).To(gomega.Equal(candidates)) },
		Entry("3! orders", "shared x\n{ x := 1 } || { x := 2 } || { x := 3 }", 6),
		Entry("3² sources, in 2 orders", "shared x\n{ x := 1; a := x } || { x := 2; b := x }", 18),
		Entry("an update may read itself", "shared x\n{ a := XCHG(x, 1) }", 2),
		Entry("only the path that the values take",
			"shared x, y\n{ a := x; if a { b := y } } || { x := 1; y := 1 }", 3),
		Entry("a weak CAS may fail on the right value", "shared x\n{ a := WCAS(x, 0, 1) }", 2),
	)

	It("guesses a value on a data cycle from the domain, and says so", func() {
		const cycle = "shared x, y, z\n{ a := x; y := a; z := a * 2 } || { b := y; x := b }"
		result, outcomes := runWith(models.COH, cycle, program.Options{Constants: []program.Value{21}})
		gomega.Expect(result.Guessed).To(gomega.BeTrue())
		gomega.Expect(outcomes).To(gomega.ConsistOf(
			"0:a=0 1:b=0 x=0 y=0 z=0",
			"0:a=2 1:b=2 x=2 y=2 z=4",
			"0:a=21 1:b=21 x=21 y=21 z=42",
		))
	})

	It("says so even if no value of the domain fits", func() {
		result, outcomes := run(models.COH, "shared x, y\n{ a := x; y := a + 1 } || { b := y; x := b }")
		gomega.Expect(result.Guessed).To(gomega.BeTrue())
		gomega.Expect(outcomes).To(gomega.HaveLen(2))
	})

	It("guesses nothing for a cycle through control, or one that the model forbids", func() {
		control, outcomes := run(models.COH, "shared x, y\n{ a := x; if a = 3 + 4 { y := 7 } } || { b := y; x := b }")
		gomega.Expect(outcomes).To(gomega.ContainElement("0:a=7 1:b=7 x=7 y=7"))
		forbidden, _ := run(models.StrongCOH, "shared x, y\n{ a := x; y := a } || { b := y; x := b }")
		gomega.Expect(control.Guessed || forbidden.Guessed).To(gomega.BeFalse())
	})

	It("gives a cut run no outcome, but counts its race", func() {
		result, outcomes := run(models.RC11, "shared x\n{ x.na := 1; while 1 { skip } } || { a := x }")
		gomega.Expect(outcomes).To(gomega.BeEmpty())
		gomega.Expect(result.Bounded).To(gomega.BeTrue())
		gomega.Expect(result.Race.Format(result.Program)).To(gomega.Equal("0: W.na x 1 and 1: R x 0"))
	})

	It("counts a race before a deadlock", func() {
		result, outcomes := run(models.RC11, "shared x, l\n{ x.na := 1; lock(l); lock(l) } || { a := x }")
		gomega.Expect(outcomes).To(gomega.BeEmpty())
		gomega.Expect(result.Race).NotTo(gomega.BeNil())
	})

	It("lets only a racy non-atomic read be wild", func() {
		_, racy := run(models.LLVM, "shared x\n{ x.na := 1 } || { a := x.na }")
		_, ordered := run(models.LLVM, "shared x\n{ x.na := 1; a := x.na }")
		gomega.Expect(racy).To(gomega.ConsistOf("1:a=0 x=1", "1:a=1 x=1", "1:a=2 x=1"))
		gomega.Expect(ordered).To(gomega.ConsistOf("0:a=1 x=1"))
	})

	It("reports an index outside its array", func() {
		p := parse("shared x, t[2]\n{ a := x; t[a] := 1 } || { x := 2 }")
		_, err := models.SC.Run(context.Background(), p, program.Options{})
		gomega.Expect(err).To(gomega.MatchError(program.ErrFault))
	})

	It("is undecided once its context ends", func() {
		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		writers := parse("shared x\n{ x := 1 }" + strings.Repeat(" || { x := 1 }", 15))
		_, err := models.SC.Run(ctx, writers, program.Options{})
		gomega.Expect(err).To(gomega.MatchError(program.ErrUndecided))
	})

	It("works beyond 64 events", func() {
		long := "shared x, y\n{ x := 1; " + strings.Repeat("fence.acq; ", 70) + "a := y } || { y := 1; b := x }"
		gomega.Expect(count(models.SC, long)).To(gomega.Equal(3))
		gomega.Expect(count(models.TSO, long)).To(gomega.Equal(4))
		gomega.Expect(count(models.RC11, long)).To(gomega.Equal(4))
	})
})

var _ = Describe("relations", func() {
	// edges prints r on the last candidate of a program.
	edges := func(text string, r Rel) (names []string) {
		err := Candidates(context.Background(), parse(text), program.Options{}, func(x *graph.Execution) bool {
			names = nil
			for a, b := range r.On(&x.Graph).All() {
				names = append(names, x.Name(a)+"→"+x.Name(b))
			}
			return true
		})
		gomega.Expect(err).NotTo(gomega.HaveOccurred())
		return names
	}
	const dependent = "shared x, t[1]\n{ a := x; b := t[a - a]; if b { skip }; x := a * 0; fence }"
	addrThenCtrls := LetRec([]string{"r"}, func(r []Rel) []Rel { return []Rel{Union(Addr, Seq(r[0], Ctrl))} })[0]

	DescribeTable("have the edges that they say",
		func(r Rel, want ...string) { gomega.Expect(edges(dependent, r)).To(gomega.ConsistOf(want)) },
		Entry("data, even a fake one", Data, "0.0→0.2"),
		Entry("addr", Addr, "0.0→0.1"),
		Entry("ctrl, to every later event", Ctrl, "0.1→0.2", "0.1→0.3"),
		Entry("po from the initial writes", PO.Between(IW, F), "init x→0.3", "init t[0]→0.3"),
		Entry("a range", Union(Data, Addr).Range().ID(), "0.1→0.1", "0.2→0.2"),
		Entry("a least solution", addrThenCtrls, "0.0→0.1", "0.0→0.2", "0.0→0.3"),
	)

	It("let a total order be any that the axioms accept", func() {
		order := TotalOrder("S", W.Minus(IW), None)
		const two = "shared x\n{ x := 1; x := 2 }"
		gomega.Expect(count(NewModel("", Empty("mo", MO.Minus(IW.Times(E)).Minus(order))), two)).To(gomega.Equal(2))
		gomega.Expect(count(NewModel("", Acyclic("both", Union(MO, PO, order))), two)).To(gomega.Equal(1))
		gomega.Expect(count(NewModel("", Empty("none", order)), two)).To(gomega.BeZero())
	})
})
