package catalogue

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/matchers"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

var _ = Describe("a sampled result", Label("promising"), func() {
	const square = "shared x, y, z\n{ a := x; b := FAA(z, a); if b * b != 49 { y := 1 } } || { c := y; x := c }\n"

	It("lets a matcher forbid a condition, but not allow it", func() {
		allowed := matchers.BeAllowedBy(paperMachine.semantics())
		Expect(square + "exists a = 2").NotTo(allowed)
		Expect(allowed.Match(square + "exists a = 1")).Error().To(MatchError(program.ErrSampled))
	})

	It("stays sampled when it is merged into another", func() {
		var merged program.Result
		merged.Merge(&program.Result{Sampled: true})
		Expect(merged.Sampled).To(BeTrue())
	})
})

var _ = Describe("a comparison that holds reads to a domain", Label("promising"), func() {
	It("does not let promising certify for that domain alone", func(ctx SpecContext) {
		test, err := litmus.Parse("held", []byte("shared x, y, z\n"+
			"{ a := x; b := XCHG(z, a); y := (b + b != 6) * 1 + a - a } || { c := y; x := c }"))
		Expect(err).NotTo(HaveOccurred())
		same := correspondence.SameOutcomes("", generators.Fragment{}, paperMachine.semantics(), *model("coh").Machine)
		Expect(same.Check(ctx, test.Program, program.Options{})).
			To(HaveField("Failure.Forbids", "promising@operational"))
	})
})
