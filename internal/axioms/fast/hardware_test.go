package fast

import (
	"math/rand/v2"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

func leaf(p algebra.Primitive) Rel {
	return Rel(algebra.Wrap(algebra.NewLeaf(algebra.Base{Primitive: p})))
}

// kernelLike has the habits of the kernel's model, its dependencies, and a flag about values.
func kernelLike() *Model {
	m := NewModel("kernel-like",
		Acyclic("coherence", Union(PO.SameLoc(), RF, MO, RB)),
		Empty("atomicity", RMW.And(Seq(RB.External(), MO.External()))),
		Acyclic("hb", Union(RF.External(), Addr, leaf(algebra.Operand), leaf(algebra.Guard), leaf(algebra.Carried),
			Seq(PO, models.Fsc.ID(), PO), Seq(Tagged(program.SpinLock).ID(), PO))),
		Axiom{
			Name: "values", Test: algebra.Empty, Negated: true, Role: algebra.Flag,
			Expr: algebra.Unwrap(leaf(algebra.SameObject).Minus(leaf(algebra.SameValue))),
		},
	).WithExclusivePairs()
	return (*Model)((*algebra.Model)(m).WithHabits(algebra.Habits{Spinlocks: true, FencedUpdates: true}))
}

// ofSteps draws a program whose threads are made of the given steps, with x and y either way round.
func ofSteps(r *rand.Rand, arch string, steps []string) *program.Program {
	var threads []string
	for range 2 + r.IntN(4)/3 {
		body := "a := 0; b := 0"
		for range 1 + r.IntN(3) {
			step := pick(r, steps)
			if r.IntN(2) == 0 {
				step = strings.NewReplacer("#1", "#2", "#2", "#1").Replace(step)
			}
			body += "; " + step
		}
		threads = append(threads, "{ "+strings.NewReplacer("#1", "x", "#2", "y").Replace(body)+" }")
	}
	return parse(arch + "\nshared x, y, p = &x\n" + strings.Join(threads, " || "))
}

var _ = Describe("The fast engines, on what only assembly and the kernel have,", func() {
	usual := []string{
		"a := #1", "#1 := 1", "#1 := b + 2", "a := #1; if a { #2 := 1 }", "b := #1[a ^ a]", "fence", "p := &#2",
		"a := p; b := at(a)", "while a = 0 { a := #1 }",
	}
	exclusives := []string{"a := LDX(#1); b := STX(#1, a + 1)", "a := LDX.acq(#1)", "b := STX.rel(#1, 3)"}

	DescribeTable("equal the reference",
		func(m *Model, arch string, own []string) {
			r := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), uint64(len(own))))
			steps := append(append(append([]string{}, usual...), own...), own...)
			for n := 60 * *suite.Depth; n > 0; {
				p, o := ofSteps(r, arch, steps), program.Options{Unroll: 1}
				if affordable(m, p, o) {
					agree(m, p, o, 1+r.IntN(8))
					n--
				}
			}
		},
		Entry("under armv8", models.ARMv8, "arch AArch64", append(exclusives,
			"a := #1.acq'pc", "fence'dsb.st", "FAA'noreturn(#1, 1)", "a := XCHG.acq_rel'amo(#1, 2)",
			"_, a := CAS'amo(#1, a, 2)", "if'pick a { b := 1 }")),
		Entry("under power", models.Power, "arch PPC", append(exclusives, "fence.lwsync")),
		Entry("under riscv", models.RISCV, "arch RISCV", append(exclusives, "fence'w.r", "a := FAA.acq(#1, 1)")),
		Entry("under a model like the kernel's", kernelLike(), "", []string{
			"lock(#1)", "lock(#1); unlock(#1)", "a := XCHG.sc(#1, 1)", "b, a := CAS.sc(#1, a, 2)",
			"b, a := FAA_UNLESS.sc(#1, 1, 1)", "srcu'sync-srcu(#1, a)",
		}),
	)

	It("let the result of the kernel's fetch-and-op depend on its operand, as herd7 does", func() {
		const lb = "shared x, y, z\n{ a := x; b := FAA(z, a); y := b - b + 1 } || { c := y; fence; x := 1 }"
		allowed := func(m *Model) bool {
			o := program.Options{Observe: []program.Var{{Thread: 0}, {Thread: 1}}}
			r, err := Run(background, (*algebra.Model)(m), parse(lb), o)
			Expect(err).NotTo(HaveOccurred())
			return r.Count(program.OutcomeOf(1, 1)) > 0
		}
		Expect(allowed(kernelLike())).To(BeFalse())
		Expect(allowed((*Model)((*algebra.Model)(kernelLike()).WithHabits(algebra.Habits{})))).To(BeTrue())
	})

	It("refuse exclusives under a model that could not make them atomic", func() {
		_, err := Run(background, (*algebra.Model)(models.SC), parse("shared x\n{ a := LDX(x) }"), program.Options{})
		Expect(err).To(MatchError("sc has no exclusive pairs, and thread 0 has an exclusive access"))
	})

	It("report equations that never settle", func() {
		swapping := LetRec([]string{"r"}, func(r []Rel) []Rel {
			return []Rel{Union(PO.Minus(r[0]), r[0].And(PO).Inverse())}
		})[0]
		m, p := NewModel("endless", Irreflexive("r", swapping)), parse("shared x\n{ x := 1 }")
		_, err := Run(background, (*algebra.Model)(m), p, program.Options{})
		Expect(err).To(MatchError(HavePrefix("let rec r is not monotone, and never settles")))
		Expect(summary(m.Run(background, p, program.Options{}))).To(Equal(err.Error()))
	})
})
