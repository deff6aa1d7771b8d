package explain_test

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

var _ = Describe("a machine whose backlog is cut", func() {
	// Dual TSO needs three messages in a buffer for c = 0 and d = 0.
	const threads = "shared x, y, z\n{ x := 1; a := y; b := z; c := y } || { y := 1; fence; d := x }\n"
	text := func(via catalogue.Via, goal string, unroll int) string {
		model := catalogue.WithMachine(operational.DualTSO{}, catalogue.FromAxioms(models.TSO))
		test := parse(threads + "exists " + goal)
		return must(explain.Why(context.Background(), model, via, test, program.Options{Unroll: unroll})).String()
	}

	It("is not said to have a loop", func() {
		Expect(text(catalogue.ViaOperational, "c = 7", 0)).
			To(And(ContainSubstring("silent steps stop at a backlog of 2"), Not(ContainSubstring("loop"))))
	})

	It("is not said to disagree with its axioms", func() {
		const far = `c = 0 /\ d = 0`
		Expect(text("", far, 0)).To(And(ContainSubstring("a larger --unroll"), Not(ContainSubstring("disagree"))))
		Expect(text("", far, 3)).To(And(ContainSubstring("load buffers"), Not(ContainSubstring("--unroll"))))
		Expect(text(catalogue.ViaOperational, far, 0)).NotTo(ContainSubstring("disagree"))
	})
})
