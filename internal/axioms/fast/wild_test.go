package fast

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync/atomic"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

var _ = Describe("Wild values", func() {
	DescribeTable("are not tried for 16 reads that cannot race:", func(executions int, source string) {
		var reads []string
		for i := range 16 {
			reads = append(reads, fmt.Sprintf("r%d := x.na", i))
		}
		p := parse("shared x, y\n" + strings.ReplaceAll(source, "READS", strings.Join(reads, "; ")))
		j, err := newJob((*algebra.Model)(models.LLVM), p, program.Options{})
		Expect(err).NotTo(HaveOccurred())
		r, err := j.run(&search{ctx: background, share: share{budget: 1 << 14}})
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Len()).To(Equal(executions))
		Expect(r.Guessed).To(BeFalse())
	},
		Entry("private", 1, "{ x.na := 5; READS }"),
		Entry("never written", 1, "{ READS } || { READS }"),
		Entry("published", 2, "{ x.na := 5; y.rel := 1 } || { a := y.acq; if a { READS; if r0 = r15 { y := 2 } } }"),
		Entry("written afterwards", 2, "{ READS; y.rel := 1 } || { a := y.acq; if a { x.na := 5 } }"),
		Entry("under a lock", 2, "{ lock(y); READS; x.na := r0 + 1; unlock(y) } || { lock(y); x.na := 5; unlock(y) }"),
	)

	DescribeTable("are tried", func(source string, values ...program.Value) {
		p := parse("shared x, y, z, t[2]\n" + source)
		var o program.Options
		o.Values = append(o.Values, values...)
		r, err := Run(background, (*algebra.Model)(models.LLVM), p, o)
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Guessed).To(BeTrue())
		agree(models.LLVM, p, o, 1)
	},
		Entry("for a race with a later write", "{ a := x.na } || { b := y; x.na := 1 }"),
		Entry("for a race that only they lead to", "{ a := x.na; if a { y := 1 } } || { b := y; if b { x.na := 1 } }"),
		Entry("for one that they lead to through memory", "{ a := x.na; y := a } || { b := y; if b { x.na := 1 } }"),
		Entry("through an address", "{ a := x.na; t[a & 1] := 1 } || { b := t[1]; if b { x.na := 1 } }"),
		Entry("through what a CAS expects", "{ a := x.na; CAS(y, a - 1, 1) } || { b := y; if b { x.na := 1 } }"),
		Entry("in a later cell", "{ i := z; a := t[i + 1].na; if a { y := 1 } } || { b := y; if b { t[1].na := 1 } }"),
		Entry("if the true value makes a CAS that has no place", "{ XCHG(x, 1) } || { a := CAS.rlx.na(x, 0, 2) }"),
		Entry("if the true value may not be read", "{ x.na := 1 } || { a := x.na }", program.Value(1)),
		Entry("if it leads to one that may not be read",
			"{ a := x.na; z := 2 - a; c := z; y := 1 } || { b := y; if b { x.na := 1 } }",
			program.Value(0), program.Value(1)),
	)

	It("are tried by a worker that has left the race to another", func() {
		p := parse("shared x, y\n{ a := x.na; y := 1 } || { b := y; if b { x.na := 1 } }")
		j, err := newJob((*algebra.Model)(models.LLVM), p, program.Options{})
		Expect(err).NotTo(HaveOccurred())
		for split := 1; split <= 5; split++ {
			merged := program.NewResult(p, j.options)
			for ticket := int64(1); ; ticket++ {
				last := new(atomic.Int64)
				last.Store(1 << 30) // so that the worker gets no second part
				worker := &search{ctx: background, share: share{split: split, ticket: ticket, tickets: last}}
				r, err := j.run(worker)
				Expect(err).NotTo(HaveOccurred())
				if worker.parts < ticket {
					break
				}
				merged.Merge(r)
			}
			Expect(summary(merged, nil)).To(Equal(summary(models.LLVM.Run(background, p, j.options))), "at %d", split)
		}
	})

	It("are tried if an assertion on them keeps an iteration from failing", func() {
		p := parse(`shared x, y, z
			{ while b = 0 { b := y; _a := x.na; assert _a = 0 }; z := 1 } ||
			{ y := 1 } || { c := z; if c { x.na := 1 } }`)
		j, err := newJob((*algebra.Model)(models.LLVM), p, program.Options{})
		Expect(err).NotTo(HaveOccurred())
		Expect(j.waits).NotTo(BeNil())
		got := summary(j.run(&search{ctx: background}))
		j.steers = nil // every value is tried
		Expect(got).To(Equal(summary(j.run(&search{ctx: background}))))
	})

	It("are tried for each read if the model excuses more than races", func() {
		p := parse("shared x\n{ x.na := 1; a := x.na }")
		Expect(implied.WildNeedsRace((*algebra.Model)(models.LLVM), p)).To(BeTrue())
		afterWrite := declarative.PO.SameLoc().Between(declarative.W, declarative.R)
		lax := models.LLVM.With("lax", declarative.Empty("undef", declarative.Wild.Minus(afterWrite.Range())))
		Expect(implied.WildNeedsRace((*algebra.Model)(lax), p)).To(BeFalse())
		agree(lax, p, program.Options{}, 2)
	})

	It("give what the reference does on random programs", func() {
		g := looper{rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 1))}
		step := func() string {
			return g.fill("a := x.na", "a := x.na", "x.na := V", "x.na := a", "y> := 1", "y> := a", "b := y<",
				"if R { x.na := V }", "if R { y> := 1 }", "b := y.acq; if b { a := x.na }", "b := faa^(y, 1)")
		}
		compared := 0
		for range 40 * *suite.Depth {
			thread := func() string { return "{ a := 0; b := 0; " + step() + "; " + step() + " }" }
			p := parse("shared x, y\n" + thread() + " || " + thread())
			if affordable(models.LLVM, p, program.Options{}) {
				agree(models.LLVM, p, program.Options{}, 1+g.IntN(4))
				compared++
			}
		}
		GinkgoWriter.Println("compared:", compared)
		Expect(compared).To(BeNumerically(">", 0))
	})
})
