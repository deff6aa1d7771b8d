package fast

import (
	"fmt"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// padded is message passing and store buffering, with n more locations written in between.
func padded(n int) *program.Program {
	var names, writes strings.Builder
	for i := range n {
		fmt.Fprintf(&names, "p%d, ", i)
		fmt.Fprintf(&writes, "p%d := 1; ", i)
	}
	const source = "shared %s x, y\n" +
		"{ x := 1; %s y.rel := 1 } || { a := y.acq; b := x } || { y := 2; fence; c := x }"
	return parse(fmt.Sprintf(source, &names, &writes))
}

var _ = Describe("On large programs, the fast engines", func() {
	DescribeTable("equal the reference beyond 64 events", func(n int) {
		for _, m := range []*declarative.Model{models.SC, models.RA, models.RC11, models.Cpp20} {
			agree(m, padded(n), program.Options{}, n+4)
		}
	}, Entry("in two words", 30), Entry("in three words, and beyond 64 locations", 66))

	It("find that two CAS loops lose no increment", func() {
		loop := "{ while ok = 0 { a := x; ok := CAS(x, a, a + 1) } }"
		p := parse("shared x\n" + loop + " || " + loop)
		o := program.Options{Unroll: 4, Observe: []program.Var{{Thread: program.Shared}}}
		for _, m := range []*declarative.Model{
			models.SC, models.COH, models.RC11, models.Cpp20, models.C11Orig, models.Power, models.ARMv8,
		} {
			r, err := Run(background, (*algebra.Model)(m), p, o)
			Expect(err).NotTo(HaveOccurred())
			Expect(r.Outcomes()).To(HaveExactElements(program.OutcomeOf(2)), m.Name())
		}
	})
})
