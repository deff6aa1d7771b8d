package cycles_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/cycles"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestCycles(t *testing.T) { suite.Run(t, "cycles") }

func inner(m *declarative.Model) *algebra.Model { return (*algebra.Model)(m) }

func parse(text string) *algebra.Model {
	GinkgoHelper()
	m, err := cat.Parse("test.cat", []byte("C \"test\"\nlet com = rf | co | fr\n"+text))
	Expect(err).NotTo(HaveOccurred())
	return inner(m)
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 0)) }

// Languages, beside generators.Plain and generators.C11.
var (
	everything = cycles.Language{
		Reads: proof.EveryMode.Reads, Writes: proof.EveryMode.Writes, Updates: proof.EveryMode.Updates,
		Fences:   slices.DeleteFunc(slices.Clone(proof.EveryMode.Fences), isNoFence),
		Branches: true, Dependencies: true,
	}
	plain = languageOf(generators.Plain)
	c11   = languageOf(generators.C11)
)

func isNoFence(m program.Mode) bool { return !m.Fits(program.Fence) }

func languageOf(f generators.Fragment) cycles.Language {
	return cycles.Language{
		Reads: f.Reads, Writes: f.Writes, Updates: f.Updates, Fences: f.Fences,
		Branches: f.Branches, Dependencies: f.Dependencies,
	}
}

// someOf draws a part of a language.
func someOf(r *rand.Rand, l cycles.Language) cycles.Language {
	some := func(modes []program.Mode) []program.Mode {
		return slices.DeleteFunc(slices.Clone(modes), func(program.Mode) bool { return r.IntN(3) == 0 })
	}
	return cycles.Language{
		Reads: some(l.Reads), Writes: some(l.Writes), Updates: some(l.Updates), Fences: some(l.Fences),
		Branches: r.IntN(2) == 0, Dependencies: r.IntN(2) == 0,
	}
}

// expectValid draws n times in each way, and checks each program. It returns how many there were.
func expectValid(p *cycles.Proposer, l cycles.Language, r *rand.Rand, n int) (programs int) {
	GinkgoHelper()
	f := generators.Fragment{
		Reads: l.Reads, Writes: l.Writes, Updates: l.Updates, Fences: l.Fences,
		Branches: l.Branches, Dependencies: l.Dependencies,
	}
	for range n {
		size := []int{-1, 0, 1, 2, 4, 6, 8, 8, 12, 24, 100}[r.IntN(11)]
		for _, derived := range []*program.Program{p.Propose(r, size), p.Separate(r, size)} {
			if derived == nil {
				continue
			}
			programs++
			text := litmus.Format(derived)
			Expect(derived.Size()).To(And(BeNumerically(">", 0), BeNumerically("<=", size)), text)
			Expect(f.Contains(derived)).To(BeTrue(), "%+v lacks\n%s", l, text)
			Expect(program.Compile(derived, program.DefaultUnroll)).Error().NotTo(HaveOccurred(), text)
			Expect(litmus.Parse("derived.wm", []byte(text))).Error().NotTo(HaveOccurred(), text)
		}
	}
	return programs
}

// exceeds reports whether a lets p do something that b does not.
func exceeds(ctx context.Context, p *program.Program, a, b *algebra.Model) bool {
	GinkgoHelper()
	underA, err := fast.Run(ctx, a, p, program.Options{})
	Expect(err).NotTo(HaveOccurred())
	underB, err := fast.Run(ctx, b, p, program.Options{})
	Expect(err).NotTo(HaveOccurred())
	return underB.Race == nil && (underA.Race != nil || len(underA.Beyond(underB)) > 0)
}

var _ = DescribeTable("Each program is valid, within the size and within the language:",
	func(whole cycles.Language, a, b *declarative.Model) {
		r := seeded()
		Expect(expectValid(cycles.Around(whole, inner(a)), whole, r, 60)).To(BeNumerically(">", 0))
		Expect(expectValid(cycles.Between(whole, inner(a), inner(b)), whole, r, 60)).To(BeNumerically(">", 0))
		for range 6 {
			part := someOf(r, whole)
			expectValid(cycles.Between(part, inner(a), inner(b)), part, r, 20)
		}
	},
	Entry("sc and tso", plain, models.SC, models.TSO),
	Entry("ra and sra", plain, models.RA, models.SRA),
	Entry("rc11 and cpp20", c11, models.RC11, models.Cpp20),
	Entry("c11-orig and llvm", c11, models.C11Orig, models.LLVM),
	Entry("power and armv8, in every mode", everything, models.Power, models.ARMv8),
)

var _ = Describe("A proposer", func() {
	proposals := func(p *cycles.Proposer, seed int64) (texts []string) {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		for range 50 {
			for _, derived := range []*program.Program{p.Propose(r, 8), p.Separate(r, 12)} {
				if derived != nil {
					texts = append(texts, litmus.Format(derived))
				}
			}
		}
		return texts
	}

	DescribeTable("gives the same programs from the same seed, whatever else it is asked meanwhile",
		func(a, b *declarative.Model) {
			fresh := func() *cycles.Proposer { return cycles.Between(everything, inner(a), inner(b)) }
			shared, seed := fresh(), GinkgoRandomSeed()
			var together [4][]string
			var group sync.WaitGroup
			for i := range together {
				group.Go(func() { together[i] = proposals(shared, seed+int64(i)) })
			}
			group.Wait()
			for i, texts := range together {
				Expect(texts).To(Equal(proposals(fresh(), seed+int64(i))))
			}
			Expect(together[0]).NotTo(Equal(together[1]))
		},
		Entry("for hardware", models.Power, models.ARMv8),
		Entry("for a total order", models.C11Orig, models.RC11),
	)

	It("separates two models by programs whose outcomes differ", func(ctx context.Context) {
		sc, tso := inner(models.SC), inner(models.TSO)
		p, r, programs := cycles.Between(plain, tso, sc), seeded(), 0
		for range 2000 {
			if derived := p.Separate(r, 6); derived != nil {
				programs++
				Expect(exceeds(ctx, derived, tso, sc)).To(BeTrue(), litmus.Format(derived))
			}
		}
		Expect(programs).To(BeNumerically(">", 0))
	})

	It("separates in one direction only, if the claim has one", func() {
		separations := func(strong, weaker *declarative.Model) (n int) {
			p, r := cycles.Beyond(plain, inner(strong), inner(weaker)), seeded()
			for range 2000 {
				if p.Separate(r, 8) != nil {
					n++
				}
			}
			return n
		}
		Expect(separations(models.SC, models.TSO)).To(BeZero())
		Expect(separations(models.TSO, models.SC)).To(BeNumerically(">", 0))
	})

	DescribeTable("knows whether two models may differ",
		func(a, b string, differ bool) {
			Expect(cycles.Between(c11, parse(a), parse(b)).MayDiffer()).To(Equal(differ))
		},
		Entry(nil, "acyclic po | com", "acyclic fr | co | (rf | po)", false),
		Entry(nil, "acyclic [R]; po; [W] | rf", "acyclic rf | po & R * W", false),
		Entry(nil, "acyclic po | com", "acyclic po | rf | co", true),
		Entry(nil, "acyclic po | com", "irreflexive po | com", true),
		Entry(nil, "empty rfe", "undefined_unless empty rfe", true),
		Entry(nil, "", "acyclic po | rf", true),
	)
})
