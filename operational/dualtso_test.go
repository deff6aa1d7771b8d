package operational_test

import (
	"math/rand/v2"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

var _ = Describe("dual TSO", Label("dual-tso"), func() {
	var dual operational.DualTSO
	reduced := runnerOf(dual)

	DescribeTable("allows, with and without its reduction,",
		func(text string, want bool) {
			Expect(allows(reduced, text)).To(Equal(want))
			Expect(allows(runner{run: runnerOf(dual).explore}, text)).To(Equal(want))
		},
		Entry("store buffering", sb, true),
		Entry("store buffering past a read of an own write",
			`{x := 1; a := x; b := y} || {y := 1; c := y; d := x} exists a = 1 /\ b = 0 /\ c = 1 /\ d = 0`, true),
		Entry("store buffering with failed CASes",
			`{x := 1; a := CAS(y, 1, 2)} || {y := 1; b := CAS(x, 1, 2)} exists a = 0 /\ b = 0`, true),
		Entry("no store buffering with fences",
			`{x := 1; fence; a := y} || {y := 1; fence; b := x} exists a = 0 /\ b = 0`, false),
		Entry("no store buffering with updates",
			`{XCHG(x, 1); a := y} || {XCHG(y, 1); b := x} exists a = 0 /\ b = 0`, false),
		Entry("no stale message passing", `{x := 1; y := 1} || {a := y; b := x} exists a = 1 /\ b = 0`, false),
		Entry("no read of an older own write", `{x := 1; x := 2; a := x} exists a = 1`, false),
	)

	It("is bounded where a thread needs more messages than the bound, and not once it has them", func() {
		// All three reads come before the write to x, so their messages wait in the buffer together.
		test := parse(`{x := 1; a := y; b := z; c := y} || {y := 1; fence; d := x} exists c = 0 /\ d = 0`)
		short, err := reduced.run(test.Program, program.Options{})
		Expect(short, err).To(And(HaveField("Bounded", true), HaveField("Backlogged", true)))
		Expect(test.Judge(short).Ok).To(BeFalse())

		long, err := reduced.run(test.Program, program.Options{Unroll: 3})
		Expect(long, err).To(HaveField("Bounded", false))
		Expect(test.Judge(long).Ok).To(BeTrue())
	})

	It("does not lend its reduction to a machine that embeds it", func() {
		sys, err := linked.Start(struct{ operational.DualTSO }{}, parse(sb).Program, program.Options{})
		Expect(sys.OwnReduction(), err).To(BeNil())
	})

	It("loses no outcome of the paper's rules by its reductions, and gains none", func() {
		draw := func(r *rand.Rand) *program.Program {
			for {
				// The paper's rules have too many states for more threads or locations.
				if p := generators.Plain.Nth(r.Int64(), r.IntN(1000), 6); len(p.Threads) <= 2 && len(p.Locations) <= 2 {
					return p
				}
			}
		}
		paper := operational.DualTSO{Everywhere: true}
		suite.Holds(prop.ForAll(func(p *program.Program) string {
			plain, err := explore(paper, p, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			for _, r := range []runner{reduced, {run: runnerOf(dual).explore}} {
				got, err := r.run(p, program.Options{})
				Expect(err).NotTo(HaveOccurred())
				if len(got.Beyond(plain))+len(plain.Beyond(got)) > 0 {
					return litmus.Format(p)
				}
			}
			return ""
		}, suite.Drawn(draw)), 25)
	})
})
