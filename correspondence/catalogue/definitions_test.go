package catalogue

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
)

var _ = Describe("a definition by a total order", func() {
	type byOrder = func(declarative.Rel) *declarative.Model
	reads := declarative.R.Minus(declarative.U)
	tsoWrt := func(tso declarative.Rel) *declarative.Model { return models.TSOWrt(tso, reads) }
	tsoOrder := func(name string, wrt byOrder) correspondence.Theorem {
		withReads := func(tso declarative.Rel, _ declarative.Set) *declarative.Model { return wrt(tso) }
		return tsoByOrder(name, withReads, reads, models.TSO)
	}

	for _, c := range []struct {
		name       string
		claim      func(string, byOrder) correspondence.Theorem
		definition byOrder
	}{
		{"sc/lamport", scByOrder, models.SCWrt},
		{"sc/mo-from-sc", moFromSC, models.SCWrt},
		{"tso/order", tsoOrder, tsoWrt},
		{"coh/per-location", cohByOrders, cohWrt},
	} {
		for _, axiom := range c.definition(declarative.None).Axioms() {
			It("fails "+c.name+" without "+axiom.Name, func(ctx SpecContext) {
				weaker := func(order declarative.Rel) *declarative.Model {
					return c.definition(order).Without("", axiom.Name)
				}
				search := correspondence.Search{Seed: GinkgoRandomSeed(), Size: 4, Programs: 50_000, Workers: 1}
				Expect(c.claim(c.name, weaker).Search(ctx, search)).To(HaveField("Verdict", correspondence.Refuted))
			})
		}
	}
})
