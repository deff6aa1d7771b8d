package proof_test

import (
	"context"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

func TestProof(t *testing.T) { suite.Run(t, "proof") }

func within(strong, weak *declarative.Model) proof.Claim {
	return proof.Claim{
		Strong: (*algebra.Model)(strong), Weak: (*algebra.Model)(weak), Modes: proof.EveryMode, Races: true,
	}
}

func parse(text string) *declarative.Model {
	GinkgoHelper()
	const preamble = "C \"test\"\nlet com = rf | co | fr\nlet sw = [REL]; rf; [ACQ]\n"
	m, err := cat.Parse("test.cat", []byte(preamble+text))
	Expect(err).NotTo(HaveOccurred())
	return m
}

func proved(ctx context.Context, strong, weak string) bool {
	GinkgoHelper()
	c := within(parse(strong), parse(weak))
	c.Terse = true
	_, err := c.Prove(ctx)
	return err == nil
}

const (
	coherent = "acyclic po-loc | com\n"
	atomic   = "irreflexive com+\n"
	racy     = "let hb = (po | sw)+\nlet conflict = (W * M | M * W) & loc & ext & (NA * M | M * NA)\n"
)

var _ = DescribeTable("Two spellings are proved equal:",
	func(ctx context.Context, a, b string) {
		Expect(proved(ctx, a, b)).To(BeTrue(), "the first within the second")
		Expect(proved(ctx, b, a)).To(BeTrue(), "the second within the first")
	},
	Entry("a closure, unfolded once",
		"acyclic po | sw", "irreflexive (po | sw); (po | sw)*"),
	Entry("a closure, taken apart",
		"irreflexive (po | rf)+; fr", "irreflexive (po | po?; rf; (po?; rf)*; po?); fr"),
	Entry("a closure, by recursion",
		"irreflexive (po | sw)+; co", "let rec hb = po | sw | hb; hb\nirreflexive hb; co"),
	Entry("a closure, by mutual recursion",
		"acyclic po; rfe", "let rec a = po; b and b = rfe | rfe; a\nirreflexive a"),
	Entry("a rotation",
		"irreflexive po; rfe; po; fre", "irreflexive fre; po; rfe; po"),
	Entry("an inverse",
		"irreflexive (po; rfe)^-1; co^-1", "irreflexive rfe^-1; po^-1; co^-1"),
	Entry("eco and its three cases",
		atomic+"irreflexive (po | sw)+; com+", atomic+"irreflexive (po | sw)+; (rf | co; rf? | fr; rf?)"),
	Entry("acyclicity and irreflexivities",
		"let hb = (po | sw)+\nacyclic (hb & loc) | com", atomic+"let hb = (po | sw)+\nirreflexive hb; (com+)?"),
	Entry("coherence in one axiom or two",
		coherent, atomic+"irreflexive po; com+"),
	Entry("internal edges left to po",
		"acyclic po | com", coherent+"acyclic po | rfe | coe | fre"),
	Entry("an emptiness and an irreflexivity",
		"empty po-loc & (fre; rfe)", "irreflexive fre; rfe; po^-1"),
	Entry("a product and two guards",
		`acyclic (po \ (W * R)) | com`, `acyclic [_ \ W]; po | po; [_ \ R] | com`),
	Entry("a control dependency that reaches on",
		"acyclic Lockstep.ctrl | rf", "acyclic Lockstep.ctrl; po? | rf"),
	Entry("a race, either way round",
		racy+`undefined_unless empty conflict \ (hb | hb^-1)`,
		racy+`undefined_unless empty ([NA]; conflict) \ hb^-1 \ ((po | sw); hb?)`),
	Entry("what an order contains, said twice",
		"with S from linearisations(SC, po | co)\nirreflexive S; fr",
		"with T from linearisations(SC, po | co)\nirreflexive fr; T\nirreflexive T; po"),
)

var _ = Describe("A proof", func() {
	It("names the axioms that each step needs, and no others", func(ctx context.Context) {
		Expect(within(models.RC11, models.StrongCOH).Prove(ctx)).To(Equal([]proof.Step{
			{Axiom: "coherence", From: []string{"coherence", "atomicity"}},
			{Axiom: "no-thin-air", From: []string{"no-thin-air"}},
		}))
	})

	It("names other axioms for another step", func(ctx context.Context) {
		strong := parse("acyclic po | rf as reads\nacyclic po | co as writes")
		weak := parse("acyclic data | rf as a\nacyclic data | co as b")
		Expect(within(strong, weak).Prove(ctx)).To(Equal([]proof.Step{
			{Axiom: "a", From: []string{"reads"}}, {Axiom: "b", From: []string{"writes"}},
		}))
	})

	It("says which axiom it lacks", func(ctx context.Context) {
		Expect(within(models.RA, models.SRA).Prove(ctx)).Error().
			To(MatchError("strong of sra was not shown to follow from ra"))
	})

	It("covers only the modes that it is given", func(ctx context.Context) {
		c := within(parse("acyclic po; [F & SC]; po | com"), parse("acyclic po; [F]; po | com"))
		Expect(c.Prove(ctx)).Error().To(HaveOccurred())
		c.Modes.Fences = []program.Mode{program.SC}
		Expect(c.Prove(ctx)).To(HaveLen(1))
	})

	It("gives an acquiring update, as a pair, a read that acquires", func(ctx context.Context) {
		none := declarative.Empty("none", declarative.Mode(program.Acq))
		c := within(declarative.NewModel("").WithExclusivePairs(), declarative.NewModel("", none).WithExclusivePairs())
		c.Modes = proof.Modes{Updates: []program.Mode{program.Rel}}
		Expect(c.Prove(ctx)).To(HaveLen(1))
		c.Modes = proof.Modes{Updates: []program.Mode{program.AcqRel}}
		Expect(c.Prove(ctx)).Error().To(HaveOccurred())
	})

	It("ends with its context", func(ctx context.Context) {
		ctx, cancel := context.WithCancel(ctx)
		cancel()
		Expect(within(models.TSO, models.SRA).Prove(ctx)).Error().To(MatchError(context.Canceled))
	})
})
