package correspondence_test

// Comparisons of models of hardware and of the kernel.

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func compare(ctx SpecContext, a, b *catalogue.MemoryModel, programs int) *c.Report {
	GinkgoHelper()
	r, err := c.Compare(ctx, catalogue.Common(a, b), c.Declarative(a.Axioms), c.Declarative(b.Axioms),
		c.Search{Seed: 1, Programs: programs})
	Expect(err).NotTo(HaveOccurred())
	return r
}

// difference returns a program on which a and b differ.
func difference(ctx SpecContext, a, b *catalogue.MemoryModel) string {
	GinkgoHelper()
	t := c.Comparison(catalogue.Common(a, b), c.Declarative(a.Axioms), c.Declarative(b.Axioms))
	r, err := t.Search(ctx, c.Search{Seed: 1, Size: 7})
	Expect(r.Verdict, err).To(Equal(c.Refuted))
	return litmus.Format(r.Counterexample.Program)
}

// without returns m with nothing in the place of a primitive.
func without(m *catalogue.MemoryModel, b algebra.Base) *catalogue.MemoryModel {
	axioms := (*algebra.Model)(m.Axioms)
	for slices.Contains(axioms.Leaves(), b) {
		parts := mutate.Parts(axioms)
		leaf := parts[slices.IndexFunc(parts, func(e *algebra.Expr) bool { return e.Base == b })]
		axioms = mutate.Replace(axioms, leaf, algebra.NewLeaf(algebra.Base{}))
	}
	return catalogue.FromAxioms((*declarative.Model)(axioms))
}

func tag(name string) algebra.Base {
	return algebra.Base{Primitive: algebra.HasTag, Tag: program.TagNamed(name)}
}

var _ = DescribeTable("A comparison finds what a hardware model needs a primitive for:",
	func(ctx SpecContext, model string, b algebra.Base, statement string) {
		Expect(difference(ctx, builtIn(model), without(builtIn(model), b))).To(ContainSubstring(statement))
	},
	Entry("LDAPR", "armv8", tag("pc"), "'pc"),
	Entry("STADD", "armv8", tag("noreturn"), "'noreturn"),
	Entry("CSEL", "armv8", algebra.Base{Primitive: algebra.PickData}, "if'pick"),
	Entry("CAS", "armv8", algebra.Base{Primitive: algebra.Compared}, "CAS'amo"),
	Entry("fence.tso", "riscv", tag("tso"), "fence'tso"),
)

var _ = It("Two files for RISC-V that name no fence differ on the result of sc", func(ctx SpecContext) {
	model := func(source string) *catalogue.MemoryModel {
		path := filepath.Join(GinkgoT().TempDir(), "m.cat")
		text := "RISCV m\nempty rmw & (fre; coe)\nacyclic [" + source + "]; data | rf"
		Expect(os.WriteFile(path, []byte(text), 0o600)).To(Succeed())
		return builtIn(path)
	}
	found := compare(ctx, model("R"), model("M"), 300).Counterexample
	Expect(found).NotTo(BeNil())
	Expect(litmus.Format(found.Program)).To(ContainSubstring("STX"))
})

// A small model in the manner of the kernel's.
var smallKernel = map[string]string{
	"small.cfg": "macros small.def\nbell small.bell\nmodel small.cat\n",
	"small.def": `GET(X) __load{once}(X)
PUT(X,V) { __store{once}(X,V); }
full() { __fence{mb}; }
enter() { __fence{rcu-lock}; }
leave() { __fence{rcu-unlock}; }
wait() { __fence{sync-rcu}; }
`,
	"small.bell": `"small"
enum Accesses = 'once
instructions R[Accesses]
instructions W[Accesses]
enum Barriers = 'mb || 'rcu-lock || 'rcu-unlock || 'sync-rcu
instructions F[Barriers]
`,
	"small.cat": `"small"
include "cos.cat"
let com = rf | co | fr
acyclic po-loc | com as coherence
acyclic fencerel(Mb) | ctrl; [W] | rfe | coe | fre as order
let reader = po^-1; [Rcu-unlock]; po^-1; [Rcu-lock]; po
irreflexive fencerel(Sync-rcu); (com & ext); (po; reader); (com & ext) as rcu
flag ~empty [W \ IW \ Once]; rfe as plain
`,
}

// smallKernelWith loads that model, with one edit.
func smallKernelWith(old, by string) *catalogue.MemoryModel {
	GinkgoHelper()
	dir := GinkgoT().TempDir()
	for name, text := range smallKernel {
		Expect(os.WriteFile(filepath.Join(dir, name), []byte(strings.Replace(text, old, by, 1)), 0o600)).To(Succeed())
	}
	return builtIn(filepath.Join(dir, "small.cfg"))
}

var _ = Describe("A model with macros", func() {
	It("gets only what they can write", func() {
		f := catalogue.Common(smallKernelWith("", ""), builtIn("armv8"))
		Expect(f.Reads).To(ConsistOf(program.Rlx, program.NA))
		Expect(f.Fences).To(ConsistOf(program.SC))
		Expect(f.Updates).To(BeEmpty())
		Expect(f.Forms).To(HaveLen(3))
		Expect(f.Locks).To(BeFalse())
	})

	It("is proved the same as a copy", func(ctx SpecContext) {
		Expect(compare(ctx, smallKernelWith("", ""), smallKernelWith("", ""), 50).Proof).NotTo(BeNil())
	})

	DescribeTable("is told from an edited copy", func(ctx SpecContext, old, by string, shown ...string) {
		found := difference(ctx, smallKernelWith("", ""), smallKernelWith(old, by))
		for _, text := range shown {
			Expect(found).To(ContainSubstring(text))
		}
	},
		Entry("by a critical section", "fencerel(Sync-rcu);", "0;", "'rcu-lock", "'rcu-unlock", "'sync-rcu"),
		Entry("by a write inside an if", "ctrl; [W] |", "", "if "),
	)

	DescribeTable("that raises another flag", func(ctx SpecContext, old, by, detail string) {
		found := compare(ctx, smallKernelWith("", ""), smallKernelWith(old, by), 200).Counterexample
		Expect(found).To(HaveField("Failure.Detail", MatchRegexp(detail)))
	},
		Entry("differs in that", "rfe as plain", "rf as plain", "^the flag plain is raised by .*\nno outcome differs"),
		Entry("or rather an outcome", "acyclic po-loc | com as coherence", "flag ~empty _ as any", "^allowed by"),
	)
})
