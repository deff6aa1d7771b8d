package declarative_test

import (
	"slices"

	. "github.com/onsi/ginkgo/v2"
	"github.com/onsi/gomega"

	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
)

var _ = It("the candidates have each mo once, in lexicographic order", func(ctx SpecContext) {
	p := parse("shared x, y\n{ x := 1; x := 2; x := 3 } || { x := 4; x := 5; y := 6 } || { y := 7; y := 8 }")
	var orders [][]program.Value // the values of x in mo, and then those of y
	err := Candidates(ctx, p, program.Options{}, func(x *graph.Execution) bool {
		order := make([]program.Value, 8)
		for _, w := range x.Events[2:] {
			order[5*int(w.Loc)+w.Timestamp-1] = w.ValW
		}
		orders = append(orders, order)
		return true
	})
	gomega.Expect(err).NotTo(gomega.HaveOccurred())
	gomega.Expect(slices.Contains(slices.Concat(orders...), 0)).To(gomega.BeFalse(), "two writes share a timestamp")
	gomega.Expect(slices.IsSortedFunc(orders, slices.Compare)).To(gomega.BeTrue())
	gomega.Expect(slices.CompactFunc(orders, slices.Equal)).To(gomega.HaveLen(120 * 6))
})
