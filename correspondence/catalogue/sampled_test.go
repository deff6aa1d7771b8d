package catalogue

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence/matchers"
	"github.com/lockstep-mm/lockstep/program"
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
