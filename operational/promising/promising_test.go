package promising_test

import (
	"context"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/tweak"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestPromising(t *testing.T) { suite.Run(t, "promising") }

func stored(name string) *litmus.Test {
	GinkgoHelper()
	test, err := litmus.ReadFile(regressions + "/" + name + ".wm")
	Expect(err).NotTo(HaveOccurred())
	return test
}

// witness returns the steps of a run to the test's condition, a line each.
func witness(m promising.Machine, test *litmus.Test) string {
	GinkgoHelper()
	o := test.Options(program.Options{})
	goal := func(out program.Outcome) bool { return test.Satisfies(o.Observe, out) }
	run, err := m.Trace(context.Background(), test.Program, o, goal)
	Expect(err).NotTo(HaveOccurred())
	var text strings.Builder
	for _, move := range run {
		text.WriteString(move.Text + "\n")
	}
	return text.String()
}

func allows(m promising.Machine, test *litmus.Test) bool { return witness(m, test) != "" }

var _ = Describe("the promising machine", func() {
	var paper promising.Machine
	ctx := context.Background()
	const lb = "shared x, y\n{ a := x; y := 1 } || { b := y; x := b }"

	DescribeTable("differs from a variant on the example that is meant for it",
		func(certify promising.Certification, name string, allowed bool) {
			Expect(allows(paper, stored(name))).To(Equal(allowed))
			Expect(allows(promising.Machine{Certify: certify}, stored(name))).To(Equal(!allowed))
		},
		Entry("never", promising.Never, "lecture/LB+data", false),
		Entry("on promising", promising.OnPromising, "lecture/certify-at-every-step", false),
		Entry("in the current memory", promising.InCurrentMemory, "rules/update-with-dependency", false),
		Entry("after each thread step", promising.EachThreadStep, "rules/machine-step", true),
	)

	DescribeTable("shows the rule that an outcome needs",
		func(name, step string) { Expect(witness(paper, stored(name))).To(ContainSubstring(step)) },
		Entry("a promised update", "lecture/update-and-promise", "U z 0→1, fulfilling z@1"),
		Entry("a split", "rules/split", "U y 0→1, splitting off y@1"),
		Entry("a promise across a fence", "rules/LB+fence.rel+plain", "F.rel\nW.na y 1, fulfilling y@1"),
	)

	It("loses an outcome if it prunes too much, and none if it does not prune", func() {
		test := stored("rules/unread-promise")
		sound := outcomes(test.Program, program.Options{})
		Expect(promising.Machine{NoPruning: true}.Run(ctx, test.Program, program.Options{})).
			To(HaveField("Outcomes()", sound.Outcomes()))
		wrong, err := paper.Run(tweak.With(ctx, tweak.PruneUnreadPromises), test.Program, program.Options{})
		Expect(err).NotTo(HaveOccurred())
		Expect(sound.Beyond(wrong)).NotTo(BeEmpty())
	})

	It("guesses no view for a release update, which fulfils no promise", func() {
		const stores = "x.na := 1; y.na := 1; x.na := 2; y.na := 2"
		p := parse("shared x, y\n{ " + stores + "; a := XCHG.rel(x, 3) } || { b := XCHG(x, 4) }")
		pruned, err := paper.Run(ctx, p, program.Options{MaxStates: 2000})
		Expect(err).NotTo(HaveOccurred())
		Expect(promising.Machine{NoPruning: true}.Run(ctx, p, program.Options{})).
			To(HaveField("Outcomes()", pruned.Outcomes()))
	})

	It("finds a race that needs a promise to come before a store", func() {
		p := parse("shared x, y\n{ x := 1; y := 1 } || { a := y; if a = 1 { b := x } }")
		Expect(paper.Races(ctx, p, program.Options{})).To(ContainElement(HaveField("A.Loc", program.Loc(0))))
	})

	DescribeTable("refuses what the model lacks",
		func(body, cause string) {
			_, err := paper.Run(ctx, parse("shared x\n{ skip } || { "+body+" }"), program.Options{})
			Expect(err).To(MatchError(ContainSubstring(cause)))
		},
		Entry(nil, "a := x.sc", "no SC accesses, and thread 1 makes one to x"),
		Entry(nil, "if 0 { a := FAA.sc(x, 1) }", "no SC accesses"),
		Entry(nil, "fence.lwsync", "no hardware barriers, and thread 1 has fence.lwsync"),
	)

	It("marks a cut loop, and gives a deadlock no outcome", func() {
		r, err := paper.Run(ctx, parse("shared x\n{ a := x; while a = 0 { a := x } } || { x := 1 }"), program.Options{})
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Bounded).To(BeTrue())
		Expect(r.Outcomes()).To(HaveExactElements(program.OutcomeOf(1, 1)))
		r, err = paper.Run(ctx, parse("shared l\n{ lock(l) } || { lock(l) }"), program.Options{})
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Outcomes()).To(BeEmpty())
	})

	It("reports an index out of bounds, unless only certification meets it", func() {
		_, err := paper.Run(ctx, parse("shared x, t[2]\n{ a := x; t[a] := 1 } || { x := 2 }"), program.Options{})
		Expect(err).To(MatchError(program.ErrFault))
		onlyInCertification := parse("shared x, y, t[2]\n{ a := XCHG(x, 1); t[a] := 1; y := 1 } || { b := y }")
		_, err = paper.Run(ctx, onlyInCertification, program.Options{})
		Expect(err).NotTo(HaveOccurred())
	})

	It("is undecided when states, time or timestamps run out", func() {
		_, err := paper.Run(ctx, parse(lb), program.Options{MaxStates: 3})
		Expect(err).To(MatchError(program.ErrUndecided))
		done, cancel := context.WithCancel(ctx)
		cancel()
		_, err = paper.Stuck(done, parse(lb), program.Options{})
		Expect(err).To(MatchError(program.ErrUndecided))
		_, err = paper.Run(ctx, parse("shared x\n{ "+strings.Repeat("x := 1; ", 300)+"}"), program.Options{})
		Expect(err).To(MatchError(program.ErrUndecided))
	})
})
