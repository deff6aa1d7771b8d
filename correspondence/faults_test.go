package correspondence_test

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/leanovate/gopter"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/correspondence/matchers"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// faulty is s, but gives the error of fault where that has one.
func faulty(s c.Semantics, fault func(*program.Program) error) c.Semantics {
	return s.Wrap(func(run c.Run) c.Run {
		return func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
			if err := fault(p); err != nil {
				return nil, err
			}
			return run(ctx, p, o)
		}
	})
}

func errorOf(_ *c.Report, err error) error { return err }

var _ = Describe("a fault in the code under test", Label("faults"), func() {
	const onFence = `, in:\n{ fence }$`
	large := parse("shared x, y\n{ x := 1; fence; a := y } || { y := 1; b := x }")
	breach := func(p *program.Program) error {
		if hasFence(p) {
			return contract.Breached(contract.InPlace, "in place")
		}
		return nil
	}
	panics := func(p *program.Program) error {
		if hasFence(p) {
			panic("oops")
		}
		return nil
	}

	DescribeTable("is an error with a shrunk program, wherever it is met",
		func(ctx context.Context, fault func(*program.Program) error, cause string) {
			want := MatchError(MatchRegexp(cause + onFence))
			t := c.SameOutcomes("claim", generators.Plain, tso, faulty(tso, fault))
			Expect(errorOf(t.Search(ctx, c.Search{}))).To(want)
			Expect(errorOf(t.Search(ctx, c.Search{Exhaustive: true, Size: 3}))).To(want)
			Expect(errorOf(t.Search(ctx, c.Search{On: []*program.Program{large}}))).To(want)
			Expect(errorOf(c.Compare(ctx, generators.Plain, tso, faulty(tso, fault), c.Search{}))).To(want)
			Expect(Hold(c.Search{}).Match(t)).Error().To(want)
			Expect(BeRefuted(c.Search{}, 8).Match(t)).Error().To(want)

			small, failure, err := t.Shrink(ctx, large, program.Options{})
			Expect(err).To(want)
			Expect(failure).To(BeNil())
			Expect(small.Size()).To(Equal(1))

			result := t.Prop(ctx, 0, program.Options{}).Check(gopter.DefaultTestParametersWithSeed(1))
			Expect(result.Error).To(MatchError(MatchRegexp(cause)))
			Expect(result.Args[0].ArgFormatted).To(Equal("{ fence }"))

			t.Refuted, t.Witness = true, litmus.Format(large)
			Expect(errorOf(t.Search(ctx, c.Search{}))).To(want)
		},
		Entry("a breach", breach, "in place"),
		Entry("a panic", panics, `panic at \S+ \(\S*faults_test.go:\d+\): oops`),
	)

	It("keeps its kind", func(ctx context.Context) {
		t := judged(func(p *program.Program) error {
			if p.Size() >= 3 {
				return contract.Breached(contract.Omits, "omits")
			}
			return contract.Breached(contract.Cyclic, "cyclic")
		})
		small, _, err := t.Shrink(ctx, large, program.Options{})
		Expect(err).To(MatchError(HavePrefix("claim: omits")))
		Expect(small.Size()).To(Equal(3))
	})

	It("is shrunk if only a derived program has it", func(ctx context.Context) {
		const step = "let step = po; com+\n"
		every := c.Declarative(coherenceAnd(step + "acyclic step").Axioms)
		short := c.Declarative(coherenceAnd(step + "irreflexive step; step?; step?; step?").Axioms)
		_, err := c.Compare(ctx, generators.Plain, short, faulty(every, func(p *program.Program) error {
			if len(p.Threads) >= 5 {
				return contract.Breached(contract.Panics, "five")
			}
			return nil
		}), c.Search{Seed: 1})
		Expect(err).To(MatchError(MatchRegexp(`five, in:\nshared x\n({ [^;}]* }[\s|]*){5}$`)))
	})

	It("may be in a guard's Ordered, or in the fragment", func(ctx context.Context) {
		graphs := intermediate.RA
		graphs.Ordered = func(l program.Label) bool { return []bool{false}[l.Kind/program.Fence] }
		Expect(errorOf(c.BuildsGraphs("t", generators.Plain, graphs, models.RA).Search(ctx, c.Search{}))).
			To(MatchError(MatchRegexp(`(?s)faults_test.go:\d+.*` + onFence)))

		t := judged(noLimit)
		t.Fragment.Admits = func(p *program.Program) bool { return panics(p) == nil }
		want := MatchError(MatchRegexp(`^claim: the Admits .*faults_test.go:\d+\): oops` + onFence))
		for _, s := range []c.Search{{}, {Exhaustive: true, Size: 3}, {On: []*program.Program{large}}} {
			Expect(errorOf(t.Search(ctx, s))).To(want)
		}
		Expect(errorOf(c.Compare(ctx, t.Fragment, sc, tso, c.Search{}))).To(MatchError(MatchRegexp(onFence)))

		t.Fragment.Admits = nil
		t.Fragment.Shape = func(*program.Program, *rand.Rand) *program.Program { panic("no shape") }
		Expect(errorOf(t.Search(ctx, c.Search{}))).To(MatchError(MatchRegexp(`^claim: panic at .*: no shape$`)))
	})

	DescribeTable("that shrinking meets discredits the counterexample",
		func(ctx context.Context, kind string, discredits bool) {
			t := c.FewerOutcomes("false", generators.Plain, tso, faulty(sc, func(p *program.Program) error {
				if len(p.Threads) == 1 {
					return contract.Breached(kind, "alone")
				}
				return nil
			}))
			r, err := t.Search(ctx, c.Search{On: []*program.Program{parse(sb)}})
			Expect(r.Counterexample).To(map[bool]OmegaMatcher{true: BeNil(), false: Not(BeNil())}[discredits])
			Expect(errors.As(err, new(*contract.Breach))).To(Equal(discredits))
		},
		Entry(nil, contract.InPlace, true), Entry(nil, contract.Stuck, false),
	)

	It("is not what any other error is, which is not shrunk", func(ctx context.Context) {
		calls := 0
		t := judged(func(*program.Program) error { calls++; return errors.New("the child crashed") })
		_, err := t.Search(ctx, c.Search{On: []*program.Program{large}})
		Expect(err).To(MatchError("claim: the child crashed, in:\n" + litmus.Format(large)))
		Expect(calls).To(Equal(1))
	})

	It("may be a misspelt axiom, which no program is blamed for", func(ctx context.Context) {
		wrong := models.RC11.Without("mine", "atomicty")
		const cause = `model "rc11": Without names the axiom "atomicty", which it does not have; ` +
			`did you mean "atomicity"?`
		for _, t := range []c.Theorem{
			c.SameOutcomes("t", generators.C11, c.Declarative(wrong), c.Declarative(models.RC11)),
			c.FewerOutcomes("t", generators.C11, sc, c.Reference(wrong)),
			c.SameGraphs("t", generators.C11, models.RC11, wrong),
			c.BuildsGraphs("t", generators.C11, intermediate.Semantics{Guard: wrong}, models.RC11),
		} {
			Expect(errorOf(t.Search(ctx, c.Search{}))).To(MatchError("t: " + cause))
		}
		Expect(errorOf(c.Compare(ctx, generators.C11, sc, c.Declarative(wrong), c.Search{}))).
			To(MatchError(HaveSuffix(cause)))
		b := relations.SC
		b.Graphs.Guard = wrong
		Expect(errorOf(b.Theorem("t", generators.Plain).Search(ctx, c.Search{}))).
			To(MatchError(ContainSubstring(cause)))
	})
})

var _ = DescribeTable("a matcher fails on a given program outside the fragment", Label("faults"),
	func(body, why string) {
		t := judged(noLimit)
		t.Fragment.Loops, t.Fragment.Locks, t.Fragment.Dependencies = false, false, false
		t.Fragment.Admits = func(p *program.Program) bool { return p.Size() < 5 }
		outside := parse("shared x\n{ x := 1 } || { " + body + " }")
		s := c.Search{On: []*program.Program{parse(sb), outside}}
		want := MatchError("claim: On[1] is outside the fragment, and so cannot be tested: " + why + ", in:\n" +
			litmus.Format(outside))
		Expect(Hold(s).Match(t)).Error().To(want)
		Expect(BeRefuted(s, 4).Match(t)).Error().To(want)
	},
	Entry(nil, "a := x; if a = 1 { x.rel := 1 }", "thread 1 has a write of mode rel, which is not in Writes"),
	Entry(nil, "a := x.acq", "thread 1 has a read of mode acq, which is not in Reads"),
	Entry(nil, "a := FAA.rel(x, 1)", "thread 1 has an update of mode rel, which is not in Updates"),
	Entry(nil, "fence.acq", "thread 1 has a fence of mode acq, which is not in Fences"),
	Entry(nil, "a := x; x := a", "thread 1 has an access that uses a register, and Dependencies is not set"),
	Entry(nil, "while a = 0 { a := x }", "thread 1 has a loop, and Loops is not set"),
	Entry(nil, "lock(x)", "thread 1 has a lock, and Locks is not set"),
	Entry(nil, "fence; fence; fence; fence", "its Admits turns the program down"),
)
