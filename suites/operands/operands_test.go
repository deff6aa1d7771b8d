package main

import (
	"context"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/suite"
)

func TestOperands(t *testing.T) { suite.Run(t, "operands") }

func parse(text string) *declarative.Model {
	GinkgoHelper()
	m, err := cat.Parse("test.cat", []byte("C \"test\"\n"+text))
	Expect(err).NotTo(HaveOccurred())
	return m
}

func pairOf(model, mutant string) *pair {
	GinkgoHelper()
	return newPair(catalogue.FromAxioms(parse(model)), (*algebra.Model)(parse(mutant)))
}

var _ = Describe("A mutant", func() {
	const sc, weaker = "acyclic po | rf | co | fr", "acyclic po | rf | co"
	var c classifier
	BeforeEach(func() { c = classifier{seed: 1, budget: budget{draws: 20_000, programs: 200}, prove: provedEqual} })

	DescribeTable("is",
		func(ctx context.Context, model, mutant string, expected class) {
			Expect(c.classify(ctx, pairOf(model, mutant))).To(Equal(expected))
		},
		Entry("separated if it is weaker", sc, weaker, separated),
		Entry("separated if it is stronger", weaker, sc, separated),
		Entry("proved if it lacks what the rest implies", sc+" | po; rf", sc, proved),
	)

	It("is proved if it differs only in modes that the model's programs lack", func(ctx context.Context) {
		m, mutant := catalogue.FromAxioms(parse(sc+" | [R & SC]; po^-1")), (*algebra.Model)(parse(sc))
		Expect(c.classify(ctx, newPair(m, mutant))).To(Equal(separated))
		m.Fragment = generators.Plain
		Expect(c.classify(ctx, newPair(m, mutant))).To(Equal(proved))
	})

	It("is open with neither a program nor a proof", func(ctx context.Context) {
		c.prove = func(context.Context, *pair) bool { return false }
		c.budget = c.budget.over(10)
		Expect(c.classify(ctx, pairOf(sc+" | po; rf", sc))).To(Equal(open))
	})

	It("is not proved by an inclusion in one direction", func(ctx context.Context) {
		Expect(provedEqual(ctx, pairOf(sc, weaker))).To(BeFalse())
		Expect(provedEqual(ctx, pairOf(weaker, sc))).To(BeFalse())
	})

	DescribeTable("that is wrongly proved is an error,",
		func(ctx context.Context, audit bool, b budget) {
			c.audit, c.budget = audit, b
			c.prove = func(context.Context, *pair) bool { return true }
			_, err := c.classify(ctx, pairOf(sc, weaker))
			Expect(err).To(MatchError(ContainSubstring("YET SEPARATED")))
		},
		Entry("if the search after the proof separates it", false, budget{draws: brief - 1, programs: brief - 1}),
		Entry("if it is audited", true, budget{draws: 200_000}),
	)
})

var _ = It("The table counts what is separated or proved as settled, and lists the rest", func() {
	var out strings.Builder
	t := newTable(&out)
	t.add("m", []result{{"m", "a", separated}, {"m", "b", separated}, {"m", "c", proved}, {"m", "d", open}})
	t.finish(true)
	Expect(t.settled()).To(Equal(75.0))
	Expect(out.String()).To(MatchRegexp(`all +4 +2 +1 +1\n\n75.0% are settled.\nopen  m: d\n$`))
})
