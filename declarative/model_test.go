package declarative_test

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/program"
)

var _ = Describe("a mistake in a model", func() {
	po, rf := d.Acyclic("a", d.PO), d.Acyclic("a", d.RF)
	misspelt := models.RC11.Without("mine", "sc", "coherense")
	const hint = `model "rc11": Without names the axiom "coherense", which it does not have; did you mean "coherence"?`

	DescribeTable("is reported by every use",
		func(ctx context.Context, m *d.Model, cause string) {
			p := &program.Program{Threads: make([]program.Thread, 1)}
			want := MatchError(ContainSubstring(cause))
			Expect(m.Err()).To(want)
			Expect(m.Run(ctx, p, program.Options{})).Error().To(want)
			Expect(m.Candidates(ctx, p, program.Options{}, func(*graph.Execution) bool { return true })).To(want)
			Expect(cat.Print(m)).Error().To(want)
			Expect(func() { m.Consistent(graph.New(p)) }).To(PanicWith(want))
		},
		Entry("a misspelt name", misspelt, hint),
		Entry("in a model made from it", misspelt.Without("", "coherence").With("more", po).WithExclusivePairs(), hint),
		Entry("or from its axioms", d.NewModel("copy", misspelt.Axioms()...), hint),
		Entry("a name like none", models.SC.Without("", "atomicity"), "does not have; it has sc"),
		Entry("no new name", models.RC11.Without("atomicity"), `Without("atomicity") removes nothing`),
		Entry("two axioms to replace", d.NewModel("m", po, rf).With("m", po), `which axiom named "a"`),
		Entry("two replacements", d.NewModel("m", po).With("m", po, rf), `which axiom named "a"`),
		Entry("no relation", d.NewModel("m", d.Acyclic("a", d.Rel{})), `the axiom "a" has no relation`),
		Entry("no model", (*d.Model)(nil).With("m", po), "made from a nil model"),
	)

	It("is not to give two axioms one name, or to rename a model", func() {
		Expect(d.NewModel("m", po, rf).Without("m", "a").Err()).To(Succeed())
		Expect(models.RC11.Without("mine").Err()).To(Succeed())
	})
})
