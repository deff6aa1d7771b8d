package cycles_test

import (
	"context"
	"math/rand/v2"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/cycles"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
)

// witness returns a derived program that may do more under weak than under strong.
func witness(ctx context.Context, l cycles.Language, strong, weak *algebra.Model, size int) *program.Program {
	GinkgoHelper()
	// The seed is fixed, since how long a search takes varies much from one to another.
	p, r := cycles.Between(l, strong, weak), rand.New(rand.NewPCG(1, 0))
	for range 200_000 {
		derived := p.Separate(r, size)
		if derived != nil && exceeds(ctx, derived, weak, strong) {
			return derived
		}
	}
	Fail("no derived program separates the models")
	return nil
}

// lacking returns m with nothing in the place of the relation that is printed as formula.
func lacking(m *declarative.Model, formula string) *algebra.Model {
	GinkgoHelper()
	for _, part := range mutate.Parts(inner(m)) {
		if part.Name == formula || algebra.Formula(part) == formula {
			return mutate.Replace(inner(m), part, algebra.Apply(algebra.Diff, part, part))
		}
	}
	Fail(m.Name() + " has no " + formula)
	return nil
}

// upTo spells r | r; r | … as far as n times r.
func upTo(n int, r string) string { return r + strings.Repeat("; "+r+"?", n-1) }

var _ = Describe("Derived programs reach", func() {
	hardware := plain
	hardware.Fences = []program.Mode{program.SC, program.LwSync, program.ISync}

	DescribeTable("a chain inside a thread:",
		func(ctx context.Context, m *declarative.Model, chain string) {
			Expect(witness(ctx, hardware, inner(m), lacking(m, chain), 10)).NotTo(BeNil())
		},
		Entry("rdw", models.Power, "rdw"),
		Entry("detour", models.Power, "detour"),
		Entry("ctrl; isync", models.Power, "ctrl+isync"),
	)

	It("a rule among the many of a model with forms, in many of their draws", func() {
		l := plain
		l.Forms = []form.Form{{Command: program.Barrier, Tag: program.TagNamed("w.w")}}
		p, r := cycles.Between(l, inner(models.RISCV), lacking(models.RISCV, "r12")), rand.New(rand.NewPCG(1, 0))
		separating := 0
		for range 1000 {
			if p.Separate(r, 16) != nil {
				separating++
			}
		}
		Expect(separating).To(BeNumerically(">", 15))
	})

	It("a rule of the kernel's kind that only plain accesses need", func(ctx context.Context) {
		l := plain
		l.Reads, l.Writes = []program.Mode{program.Rlx, program.NA}, []program.Mode{program.Rlx, program.NA}
		l.Forms = []form.Form{{Command: program.Barrier, Tag: program.TagNamed("wmb")}}
		kernel := func(more string) *algebra.Model {
			const order = "acyclic [RLX]; (rfe | data | ctrl | data; [RLX]; rfi; ctrl | data; rfi; [RLX]; ctrl"
			return parse(order + more + "); [RLX]").WithHabits(algebra.Habits{Spinlocks: true})
		}
		Expect(witness(ctx, l, kernel(" | data; rfi; ctrl"), kernel(""), 10)).NotTo(BeNil())
	})

	It("addr; rfi; addr", func(ctx context.Context) {
		const model = "acyclic po-loc | com\nacyclic rfe | coe | fre | [W]; po; [W] | addr"
		p := witness(ctx, plain, parse(model+" | addr; rfi; addr"), parse(model), 8)
		indexed := 0
		for _, s := range p.Stmts() {
			if s.Index != nil {
				indexed++
			}
		}
		Expect(indexed).To(BeNumerically(">=", 2))
	})

	It("a release sequence of five updates", func(ctx context.Context) {
		releasing := func(sequence string) *algebra.Model {
			return parse("let step = rf; [R & W]\nlet sw = [REL]; (" + sequence + ")?; rf; [ACQ]\n" +
				"acyclic po-loc | com\nirreflexive (po | sw)+; com+")
		}
		p := witness(ctx, c11, releasing("step+"), releasing(upTo(4, "step")), 12)
		updates := 0
		for _, s := range p.Stmts() {
			if s.Kind() == program.Update {
				updates++
			}
		}
		Expect(updates).To(BeNumerically(">=", 5))
	})

	DescribeTable("a ring of six threads",
		func(ctx context.Context, everyRing string) {
			const step = "acyclic po-loc | com\nlet step = po; com+\n"
			p := witness(ctx, plain, parse(step+everyRing), parse(step+"irreflexive "+upTo(5, "step")), 12)
			Expect(p.Threads).To(HaveLen(6))
		},
		Entry("thread by thread", "acyclic step"),
		Entry("edge by edge", "acyclic po | com"),
	)

	It("an order of writes that the final values do not show", func(ctx context.Context) {
		const coherent = "acyclic po-loc | com\n"
		writes := cycles.Language{Reads: plain.Reads, Writes: []program.Mode{program.Rlx, program.Rel}}
		strong := parse(coherent + "empty [REL]; coe; [W \\ REL]; coe")
		p := witness(ctx, writes, strong, parse(coherent), 6)
		Expect(p.Has((*program.Stmt).Reads)).To(BeTrue())
	})

	It("a publication that is free of races in only one model", func(ctx context.Context) {
		const races = "let conflict = ((NA \\ IW) * (M \\ IW)) & loc & ext & (W * M | M * W)\n" +
			"undefined_unless empty conflict \\ (hb | hb^-1)"
		p := witness(ctx, c11, parse("let hb = (po | [REL]; rf; [ACQ])+\n"+races), parse("let hb = po\n"+races), 6)
		Expect(p.Has(func(s *program.Stmt) bool { return s.Then != nil })).To(BeTrue())
	})

	It("a race that only one model has", func(ctx context.Context) {
		Expect(witness(ctx, c11, inner(models.RC11.Without("", "data-race")), inner(models.RC11), 4)).NotTo(BeNil())
	})

	It("a cycle that only a total order forbids", func(ctx context.Context) {
		const coherent = "acyclic po-loc | com\n"
		ordered := parse(coherent + "with S from linearisations(M, po)\nirreflexive S; fr")
		Expect(witness(ctx, plain, ordered, parse(coherent), 6).Size()).To(BeNumerically(">=", 4))
	})
})
