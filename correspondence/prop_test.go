package correspondence_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/leanovate/gopter"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func ExampleTheorem_Prop() {
	sc, tso := c.Declarative(models.SC), c.Declarative(models.TSO)
	ctx, parameters := context.Background(), gopter.DefaultTestParametersWithSeed(1)
	parameters.MinSuccessfulTests = 20

	right := c.FewerOutcomes("sc within tso", generators.Plain, sc, tso)
	result := right.Prop(ctx, 4, program.Options{}).Check(parameters)
	fmt.Println(result.Status, "on", result.Succeeded, "non-trivial programs")

	wrong := c.FewerOutcomes("tso within sc", generators.Plain, tso, sc)
	result = wrong.Prop(ctx, 4, program.Options{}).Check(parameters)
	fmt.Println(result.Status, "on", result.Args[0].Arg.(*program.Program).Size(), "events")
	// Output:
	// PASSED on 20 non-trivial programs
	// FAILED on 4 events
}

var _ = Describe("a theorem as a gopter property", func() {
	check := func(t c.Theorem, tests int) *gopter.TestResult {
		return suite.Check(t.Prop(context.Background(), 0, program.Options{}), tests)
	}
	// claim is a theorem whose finding depends only on the program.
	claim := func(find func(*program.Program) (c.Finding, error)) c.Theorem {
		return c.Theorem{
			Name: "claim", Fragment: generators.Plain,
			Check: func(_ context.Context, p *program.Program, _ program.Options) (c.Finding, error) { return find(p) },
		}
	}
	always := func(f c.Finding, err error) c.Theorem {
		return claim(func(*program.Program) (c.Finding, error) { return f, err })
	}
	nonTrivial := c.Finding{NonTrivial: true}
	failing := func(kind string) c.Finding { return c.Finding{Failure: &c.Failure{Kind: kind}} }
	counterexample := func(result *gopter.TestResult) *program.Program {
		GinkgoHelper()
		Expect(result.Status).To(Equal(gopter.TestFailed), "%v", result.Error)
		return result.Args[0].Arg.(*program.Program)
	}

	wrongMachine := relations.TSO
	wrongMachine.Machine = operational.TSO{Locked: true}
	DescribeTable("is falsified by a program that cannot be shrunk further, with its evidence",
		func(ctx SpecContext, t c.Theorem) {
			result := check(t, 10_000)
			p := counterexample(result)
			smaller, failure, err := t.Shrink(ctx, p, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			Expect(smaller.Size()).To(Equal(p.Size()))
			Expect(failure).NotTo(BeNil())
			f, err := t.Check(ctx, p, program.Options{})
			Expect(result.Labels, err).To(HaveExactElements(f.Failure.Detail))
			Expect(litmus.Format(p)).To(HavePrefix(result.Args[0].ArgFormatted))
		},
		Entry("for outcomes", c.FewerOutcomes("tso within sc", generators.Plain, tso, sc)),
		Entry("for steps", wrongMachine.Theorem("tso with a locked machine", generators.Plain)),
	)

	DescribeTable("does not shrink a failure", func(f c.Finding, err error) {
		failed := false
		t := claim(func(p *program.Program) (c.Finding, error) {
			switch {
			case p.Size() == 6, failed && p.Size() >= 3:
				failed = true
				return failing("large"), nil
			case failed:
				return f, err
			}
			return c.Finding{}, nil
		})
		result := check(t, 100)
		Expect(counterexample(result).Size()).To(Equal(3))
		Expect(result.Labels).To(HaveExactElements("large"))
		Expect(result.Args[0].OrigArg).To(HaveField("Size()", 6))
	},
		Entry("into one of another kind", failing("small"), nil),
		Entry("into an undecided program", c.Finding{}, program.Undecided("no room")),
		Entry("into an error", failing("large"), errors.New("broken")),
	)

	It("counts only non-trivial programs, of up to the size that is asked for", func() {
		counted, largest := 0, 0
		t := claim(func(p *program.Program) (c.Finding, error) {
			largest = max(largest, p.Size())
			switch p.Size() {
			case 3:
				return nonTrivial, program.ErrNoRunFinished
			case 4:
				counted++
				return nonTrivial, nil
			}
			return c.Finding{}, nil
		})
		result := suite.Check(t.Prop(context.Background(), 4, program.Options{}), 50)
		Expect(result).To(And(HaveField("Status", gopter.TestPassed), HaveField("Succeeded", counted)))
		Expect(largest).To(Equal(4))
	})

	It("passes its options on", func(ctx SpecContext) {
		t := c.FewerOutcomes("sc within tso", generators.Plain, c.Operational("sc", operational.SC{}), tso)
		result := suite.Check(t.Prop(ctx, 0, program.Options{MaxStates: 1}), 50)
		Expect(result.Error).To(MatchError(program.ErrUndecided))
	})

	noPrograms := always(nonTrivial, nil)
	noPrograms.Fragment.Admits = func(p *program.Program) bool { return p.Size() == 0 }
	knownFalse := always(nonTrivial, nil)
	knownFalse.Refuted = true
	DescribeTable("is given up", func(t c.Theorem) {
		Expect(check(t, 1)).To(And(HaveField("Status", gopter.TestExhausted), HaveField("Succeeded", 0)))
	},
		Entry("if every program is trivial", always(c.Finding{}, nil)),
		Entry("if no run ever finishes", always(nonTrivial, program.ErrNoRunFinished)),
		Entry("if the fragment has only empty programs", noPrograms),
		Entry("if it is known to be false, and no counterexample turns up", knownFalse),
	)

	DescribeTable("ends in an error", func(cause error) {
		calls := 0
		result := check(claim(func(*program.Program) (c.Finding, error) {
			calls++
			if calls == 5 {
				return nonTrivial, cause
			}
			return nonTrivial, nil
		}), 100)
		Expect(result).To(And(HaveField("Status", gopter.TestError), HaveField("Succeeded", 4)))
		Expect(result.Error).To(MatchError(cause))
		Expect(result.Args).To(HaveLen(1))
	},
		Entry("at one undecided program", program.Undecided("no room")),
		Entry("at one error", errors.New("broken")),
	)

	It("is undecided once its context ends, but keeps a counterexample", func() {
		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		result := suite.Check(always(nonTrivial, nil).Prop(ctx, 0, program.Options{}), 1)
		Expect(result.Error).To(MatchError(program.ErrUndecided))
		result = suite.Check(always(failing("any"), nil).Prop(ctx, 0, program.Options{}), 1)
		Expect(result.Status).To(Equal(gopter.TestFailed), "%v", result.Error)
	})

	It("refuses a negative size", func(ctx SpecContext) {
		result := suite.Check(always(nonTrivial, nil).Prop(ctx, -1, program.Options{}), 1)
		Expect(result.Error).To(MatchError("claim: a program cannot have -1 events"))
	})

	Context("with a stored witness", func() {
		stored := func(witness string) c.Theorem {
			t := c.FewerOutcomes("tso within sc", generators.Plain, tso, sc)
			t.Refuted, t.Witness = true, witness
			return t
		}

		It("is falsified by it, and says so", func() {
			result := check(stored(sb), 1)
			Expect(counterexample(result)).To(Equal(parse(sb)))
			Expect(result.Args[0].Label).To(Equal("stored witness"))
		})

		DescribeTable("ends in an error", func(witness, message string) {
			Expect(check(stored(witness), 1).Error).To(MatchError(ContainSubstring(message)))
		},
			Entry("if the claim holds of it", "shared x\n{ x := 1 }", "does not refute"),
			Entry("if the claim is not about it",
				"shared x, y\n{ x.rel := 1; a := y } || { y := 1; b := x }", "does not refute"),
			Entry("if it is no program", "shared x\n{ x := }", "tso within sc:2:"),
		)
	})
})
