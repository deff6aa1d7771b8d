package correspondence_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/program"
)

func builtIn(name string) *catalogue.MemoryModel {
	GinkgoHelper()
	m, _, err := catalogue.Lookup(name)
	Expect(err).NotTo(HaveOccurred())
	return m
}

// coherenceAnd is a user's model: coherence, and one more axiom.
func coherenceAnd(axiom string) *catalogue.MemoryModel {
	GinkgoHelper()
	text := "C mine\nlet com = rf | co | fr\nacyclic po-loc | com\n" + axiom + "\n"
	axioms, err := cat.Parse("mine.cat", []byte(text))
	Expect(err).NotTo(HaveOccurred())
	return catalogue.FromAxioms(axioms)
}

var _ = Describe("the fragment of a comparison", func() {
	DescribeTable("has a mode that only one side speaks of, and so shows their difference",
		func(ctx SpecContext, axiom string) {
			a, b := coherenceAnd(axiom), coherenceAnd("")
			for _, pair := range [][2]*catalogue.MemoryModel{{a, b}, {b, a}} {
				f := catalogue.Common(pair[0], pair[1])
				t := c.Comparison(f, c.Declarative(a.Axioms), c.Declarative(b.Axioms))
				report, err := t.Search(ctx, c.Search{Seed: GinkgoRandomSeed(), Size: 5})
				Expect(report.Verdict, err).To(Equal(c.Refuted))
			}
		},
		Entry(nil, "acyclic [SC]; (po | com); [SC] \\ F * F"),
		Entry(nil, "empty SC \\ F"),
		Entry(nil, "empty [NA \\ IW]; rfe"),
		Entry(nil, "empty [W \\ RLX \\ IW]; rfe"),
		Entry(nil, "empty rfe; [ACQ]"),
		Entry(nil, "let rec S = ACQ\nempty rfe; [S]"),
		Entry(nil, "empty LWSYNC"), Entry(nil, "empty EIEIO"), Entry(nil, "empty ISYNC"),
		Entry(nil, "empty DMB.LD"), Entry(nil, "empty DMB.ST"),
	)

	It("stays plain for axioms that speak only of the full fence", func() {
		Expect(coherenceAnd("acyclic po; [F & SC]; po | com").Modeless).To(BeTrue())
	})

	It("keeps the modes and barriers of a built-in model that the other side lacks", func() {
		f := catalogue.Common(coherenceAnd("empty LWSYNC"), builtIn("armv8"))
		Expect(f.Reads).To(ConsistOf(program.Rlx, program.Acq))
		Expect(f.Fences).To(ConsistOf(program.SC, program.LwSync, program.ISync, program.DmbLd, program.DmbSt))
	})

	It("leaves out only what one side refuses to run", func() {
		f := catalogue.Common(coherenceAnd("empty LWSYNC | ACQ"), builtIn("promising"))
		Expect(f.Reads).To(ConsistOf(program.NA, program.Rlx, program.Acq))
		Expect(f.Fences).To(ConsistOf(program.Acq, program.Rel, program.AcqRel, program.SC))
	})

	It("has the barriers of both of two built-in models, and the access modes that they share", func() {
		f := catalogue.Common(builtIn("power"), builtIn("armv8"))
		Expect(f.Reads).To(ConsistOf(program.Rlx))
		Expect(f.Fences).To(ContainElements(program.LwSync, program.DmbLd))
	})
})
