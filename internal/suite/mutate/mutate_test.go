package mutate_test

import (
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof/normal"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
)

func TestMutate(t *testing.T) { suite.Run(t, "mutants of models") }

func acyclic(r d.Rel) *algebra.Model { return (*algebra.Model)(d.NewModel("m", d.Acyclic("a", r))) }

func formula(m *algebra.Model) string { return algebra.Formula(m.Axioms()[0].Expr) }

var _ = Describe("A mutant", func() {
	It("lacks one operand, for each operand", func() {
		var formulas []string
		for _, mutant := range mutate.Deletions(acyclic(d.Union(d.PO, d.Data, d.Seq(d.RF, d.MO)))) {
			formulas = append(formulas, formula(mutant.Model))
		}
		Expect(formulas).To(ConsistOf(
			"data ∪ (rf; mo)", "po ∪ (rf; mo)", "po ∪ data", "po ∪ data ∪ mo", "po ∪ data ∪ rf"))
	})

	It("has a part replaced everywhere, but not within its replacement", func() {
		m := mutate.Replace(acyclic(d.Seq(d.PO, d.RF, d.PO)), algebra.Unwrap(d.PO), algebra.Unwrap(d.PO.Opt()))
		Expect(formula(m)).To(Equal("po?; rf; po?"))
	})

	It("may have the solution of some equations put into those equations", func() {
		solution := d.LetRec([]string{"a"}, func(a []d.Rel) []d.Rel {
			return []d.Rel{d.Union(d.PO, d.Seq(a[0], d.RF))}
		})[0]
		m := mutate.Replace(acyclic(solution), algebra.Unwrap(d.PO), algebra.Unwrap(solution))
		Expect(normal.Readable(m.Axioms()[0].Expr)).To(BeTrue(), "each unknown is within its own equations")
	})
})
