package correspondence_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	. "github.com/lockstep-mm/lockstep/correspondence/matchers"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestCorrespondence(t *testing.T) { suite.Run(t, "correspondence") }

const sb = "shared x, y\n{ x := 1; a := y } || { y := 1; b := x }"

var (
	sc, tso = c.Declarative(models.SC), c.Declarative(models.TSO)
	isTrue  = c.FewerOutcomes("true", generators.Plain, sc, tso)
	isFalse = c.FewerOutcomes("false", generators.Plain, tso, sc)
)

func search(t c.Theorem, s c.Search) *c.Report {
	GinkgoHelper()
	s.Seed = GinkgoRandomSeed()
	report, err := t.Search(context.Background(), s)
	Expect(err).NotTo(HaveOccurred())
	return report
}

var _ = Describe("a search", func() {
	It("gives one result for a seed, whatever the number of workers", func() {
		one := search(isFalse, c.Search{Programs: 10_000, Workers: 1})
		Expect(one.Verdict).To(Equal(c.Refuted))
		Expect(search(isFalse, c.Search{Programs: 10_000, Workers: 5}).String()).To(Equal(one.String()))
		replayed := search(isFalse, c.Search{Programs: one.Programs})
		Expect(replayed.String()).To(Equal(one.String()), "as its replay command does")
	})

	It("finds a theorem vacuous if every program is trivial", func() {
		report := search(c.SameOutcomes("sc", generators.Plain, sc, sc), c.Search{Programs: 50, Size: 2})
		Expect(report.Verdict).To(Equal(c.Vacuous))
		Expect(report.Expected()).To(BeFalse())
	})

	It("is undecided, and never holds, if one program reaches a limit", func() {
		steps := relations.TSO.Theorem("steps", generators.Plain)
		report := search(steps, c.Search{Programs: 100, Options: program.Options{MaxStates: 20}})
		Expect(report.Verdict).To(Equal(c.Undecided))
		Expect(report.Summary()).To(ContainSubstring("more than 20 states"))
	})

	It("is undecided if its context ends", func() {
		ctx, cancel := context.WithCancelCause(context.Background())
		cancel(errors.New("interrupted"))
		Expect(isTrue.Search(ctx, c.Search{})).To(HaveField("Verdict", c.Undecided))
	})

	It("fails an expected refutation that is not found, or whose witness is stale", func() {
		t := isTrue
		t.Refuted, t.Programs = true, 50
		Expect(search(t, c.Search{}).Expected()).To(BeFalse())
		t = isFalse
		t.Refuted, t.Witness = true, sb
		Expect(search(t, c.Search{}).Counterexample.Stored).To(BeTrue())
		t.Witness = "shared x\n{ x := 1 }"
		Expect(search(t, c.Search{Programs: 10_000}).Verdict).To(Equal(c.Stale))
	})

	It("passes over given programs that are outside the fragment, and says so", func() {
		report := search(isTrue, c.Search{On: []*program.Program{parse(sb), parse("shared x\n{ x.sc := 1 }")}})
		Expect(report.Tally).To(Equal(c.Tally{Programs: 1, NonTrivial: 1, Outside: 1}))
	})
})

var _ = Describe("the checks", func() {
	quick := func() c.Search { return c.Search{Seed: GinkgoRandomSeed(), Programs: 5000} }

	It("tell graphs apart where outcomes agree", func() {
		unordered := intermediate.StrongCOH
		unordered.WritesLast = true
		Expect(c.BuildsGraphs("missing", generators.Plain, unordered, models.StrongCOH)).To(BeRefuted(quick(), 4))
		extra := c.BuildsGraphs("extra", generators.Plain, intermediate.JavaPlain, models.StrongCOH)
		Expect(extra).To(BeRefuted(quick(), 4))
	})

	It("hold a relation to the initial states", func(ctx SpecContext) {
		b := relations.SC
		never := func(operational.Memory, *graph.Graph) bool { return false }
		b.Relation = c.Relation[operational.Memory]{{Name: "never", Holds: never}}
		d, err := b.Check(ctx, parse(sb), program.Options{})
		Expect(d.Summary(parse(sb)), err).To(Equal(`the initial states break clause "never"`))
	})

	It("give a shortest trace, both states, the step and the clause", func(ctx SpecContext) {
		b, p := relations.RA, parse("shared x\n{ x := 1 } || { x := 2 }")
		b.Machine = operational.RA{Strong: true}
		d, err := b.Check(ctx, p, program.Options{})
		Expect(d.Trace, err).To(HaveLen(2))
		Expect(d.Format(p)).To(And(
			HavePrefix(`the intermediate semantics takes step 1: W x 2, `+
				`and the nearest answer of the machine breaks clause "messages"`),
			ContainSubstring("trace: start → 0: W x 1"),
			ContainSubstring("⟨x:1@1 [x@1]⟩"),
			ContainSubstring("1.0  W x 2        mo #1"),
		))
	})

	It("let an undefined source permit anything, and fail an undefined target", func(ctx SpecContext) {
		rc11 := c.Declarative(models.RC11)
		r := c.Refinement{Source: rc11, Target: rc11}
		racy, defined := parse("shared x\n{ x.na := 1 } || { a := x }"), parse("shared x\n{ x := 2 } || { a := x }")
		Expect(r.Check(ctx, racy, defined, program.Options{})).To(BeNil())
		Expect(r.Check(ctx, defined, racy, program.Options{})).
			To(HaveField("Detail", ContainSubstring("a race between")))
	})

	It("compare only what source and target share, wherever a register has moved", func(ctx SpecContext) {
		r, source := c.Refinement{Source: sc, Target: sc}, parse("shared x\n{ x := 1 } || { a := x }")
		Expect(r.Check(ctx, source, parse("shared x\n{ t := 5; x := 1; a := x }"), program.Options{})).To(BeNil())
		Expect(r.Check(ctx, source, parse("shared x\n{ x := 1; a := 2 }"), program.Options{})).NotTo(BeNil())
		Expect(r.Check(ctx, source, parse("shared y\n{ y := 1 }"), program.Options{})).
			Error().To(MatchError(c.ErrNothingShared))
	})
})

var _ = Describe("the matchers", func() {
	It("print the shrunk program", func() {
		matcher := Hold(c.Search{Programs: 10_000})
		Expect(matcher.Match(isFalse)).To(BeFalse())
		Expect(matcher.FailureMessage(isFalse)).
			To(ContainSubstring("allowed by tso@declarative, forbidden by sc@declarative"))
		Expect(isTrue).To(Hold(c.Search{}))
		Expect(isFalse).NotTo(BeRefuted(c.Search{Programs: 10_000}, 3))
	})

	It("take no vacuous search for an answer", func() {
		trivial := c.SameOutcomes("sc", generators.Plain, sc, sc)
		Expect(Hold(c.Search{Programs: 10, Size: 2}).Match(trivial)).Error().To(MatchError(ContainSubstring("vacuous")))
	})

	It("judge a litmus test", func() {
		Expect(sb + "\nexists a = 0 /\\ b = 0").To(And(BeAllowedBy(tso), Not(BeAllowedBy(sc))))
	})
})

var _ = DescribeTable("an expectation that is false or makes no sense",
	func(ctx SpecContext, line, message string, unmet bool) {
		test, err := litmus.Parse("t.wm", []byte(sb+"\nexists a = 0 /\\ b = 0\n"+line))
		Expect(err).NotTo(HaveOccurred())
		err = catalogue.Verify(ctx, "t.wm", test, test.Expects[0], program.Options{})
		Expect(err).To(MatchError(HavePrefix(message)))
		Expect(errors.Is(err, catalogue.ErrUnmet)).To(Equal(unmet))
	},
	Entry(nil, "expect allowed sc",
		"t.wm:4:16: expectation not met: forbidden under sc@declarative, not allowed", true),
	Entry(nil, "expect forbidden tso@operational",
		"t.wm:4:18: expectation not met: allowed under tso@operational", true),
	Entry(nil, "expect undefined rc11", "t.wm:4:18: expectation not met: allowed under rc11", true),
	Entry(nil, "expect refutes sc/steps", "t.wm:4:16: expectation not met: sc/steps holds", true),
	Entry(nil, "expect holds sc/confluent", "t.wm:4:14: expectation not met: the program refutes sc/confluent", true),
	Entry(nil, "expect allowed tsso", `t.wm:4:16: unknown model "tsso"; did you mean "tso"?`, false),
	Entry(nil, "expect allowed cpp20@operational", `t.wm:4:16: cpp20 has no "operational" semantics`, false),
	Entry(nil, "expect holds ra/step", `t.wm:4:14: unknown theorem "ra/step"; did you mean "ra/steps"?`, false),
	Entry(nil, "expect holds c11/only-sc/rc11", "t.wm:4:14: the program is outside the fragment", false),
)

var _ = It("the catalogue names each theorem once, and says what it claims", func() {
	seen := map[string]bool{}
	for _, t := range catalogue.Theorems() {
		Expect(seen).NotTo(HaveKey(t.Name))
		seen[t.Name] = true
		Expect([]string{t.Statement, t.Source, t.NonTrivial}).NotTo(ContainElement(""), t.Name)
	}
})

var _ = DescribeTable("a check of a large program ends with its context",
	func(name string) {
		t, err := catalogue.Find(name)
		Expect(err).NotTo(HaveOccurred())
		ctx, cancel := context.WithTimeout(context.Background(), 10*time.Millisecond)
		defer cancel()
		wide := parse("shared x\n{ x := 1; a := x }" + strings.Repeat(" || { fence; fence }", 14))
		Expect(t.Check(ctx, wide, program.Options{})).Error().To(MatchError(program.ErrUndecided))
	},
	Entry(nil, "sc/mo-from-sc"), Entry(nil, "sc/lamport"),
	Entry(nil, "proof/prefixes/sc"), Entry(nil, "ra/steps"), Entry(nil, "ra/graphs"),
)
