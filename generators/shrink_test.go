package generators_test

import (
	"context"
	"hash/fnv"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

type predicate = func(*program.Program) bool

func has(f func(*program.Stmt) bool) predicate {
	return func(p *program.Program) bool { return p.Has(f) }
}

// beyondSC reports whether m gives a program an outcome that SC does not.
func beyondSC[M any](m operational.Machine[M]) predicate {
	return func(p *program.Program) bool {
		sc, err1 := operational.Run(context.Background(), operational.SC{}, p, program.Options{})
		weak, err2 := operational.Run(context.Background(), m, p, program.Options{})
		return err1 == nil && err2 == nil && len(weak.Beyond(sc)) > 0
	}
}

// ends reports whether some location may end with a value that satisfies ok.
func ends(ok func(program.Value) bool) predicate {
	return func(p *program.Program) bool {
		r, err := operational.Run(context.Background(), operational.SC{}, p, program.Options{})
		return err == nil && slices.ContainsFunc(r.Outcomes(), func(o program.Outcome) bool {
			memory := o.AppendValues(nil)[len(r.Vars)-len(p.Locations):]
			return slices.ContainsFunc(memory, ok)
		})
	}
}

const storeBuffering = "shared x, y\n{ x := 1; a := y } || { y := 1; b := x }"

var _ = Describe("Shrink", func() {
	tso := beyondSC(operational.TSO{})

	DescribeTable("reaches the minimum",
		func(f generators.Fragment, from string, fails predicate, want string) {
			p := parse(from)
			Expect(fails(p)).To(BeTrue())
			Expect(litmus.Format(f.Shrink(p, fails))).To(Equal(litmus.Format(parse(want))))
			Expect(p).To(Equal(parse(from)), "the argument is unchanged")
		},
		Entry("threads, statements, modes, constants and names", generators.C11,
			"shared idle, p = 7, q\n"+
				"{ r := q.acq } || { q.sc := 42; fence.acq; s := p.acq } || "+
				"{ p.rel := -9; skip; t := q.sc; idle := 3 }",
			tso, storeBuffering),
		Entry("branches, loops, locks and expressions", generators.C11,
			"shared x, y, l\n"+
				"{ lock(l); unlock(l); c := 2; if c > 1 { x := c * 3 + 1 }; a := y } || "+
				"{ y := 1; while i < 1 { b := x; i := i + 1 } }",
			tso, storeBuffering),
		Entry("a longer cycle", generators.Plain,
			"shared x, y, z\n{ x := 1; a := y } || { y := 1; b := z } || { z := 1; c := x }", tso, storeBuffering),
		Entry("updates", generators.C11,
			"shared x, y\n{ a := FAA.sc(x, 5); b := WCAS.acq(y, 7, 8) } || { c := XCHG(y, 2); d := CAS(x, 5, 6) }",
			func(p *program.Program) bool { return p.Size() == 4 },
			"shared x\n{ a := x; b := x } || { c := x; d := x }"),
		Entry("arrays", generators.C11,
			"shared v[3], i\n{ k := i; v[k + 1] := 1; a := v[2] } || { v[2] := 1; b := v[1] }", tso, storeBuffering),
		Entry("temporaries stay hidden", generators.Plain,
			"shared p = 5, q\n{ q := p }", has(is(program.Load)), "shared x\n{ _t0 := x }"),
		Entry("a constant that matters", generators.Plain,
			"shared x\n{ x := 1000 }", ends(func(v program.Value) bool { return v > 10 }), "shared x\n{ x := 11 }"),
		Entry("a write of the initial value", generators.Plain,
			"shared x\n{ x := 0 }", has(is(program.Store)), "shared x\n{ x := 1 }"),
		Entry("the most negative constant", generators.Plain,
			"shared x\n{ x := -9223372036854775807 - 1 }",
			ends(func(v program.Value) bool { return v < 0 }), "shared x\n{ x := -1 }"),
		Entry("a mode that matters", generators.C11,
			"shared x\n{ a := FAA.sc(x, 3) }",
			has(func(s *program.Stmt) bool { return s.Writes() && s.Mode.Releases() }),
			"shared x\n{ x.rel := 1 }"),
		Entry("a lock to its usual modes", generators.C11,
			"shared l = 1\n{ lock.rlx(l); unlock.sc(l) }",
			func(p *program.Program) bool { return p.Has(is(program.Lock)) && p.Has(is(program.Unlock)) },
			"shared l\n{ lock(l); unlock(l) }"),
		Entry("a lock's mode that matters", generators.C11,
			"shared l\n{ lock.sc(l) }",
			has(func(s *program.Stmt) bool { return s.Command == program.Lock && s.Mode.Releases() }),
			"shared l\n{ lock.rel(l) }"),
		Entry("a failure mode by itself", generators.C11,
			"shared x\n{ a, b := WCAS.sc.sc(x, 0, 1) }",
			has(func(s *program.Stmt) bool { return s.Mode == program.SC && s.FailMode.Acquires() }),
			"shared x\n{ a := CAS.sc.acq(x, 0, 1) }"),
		Entry("a failure mode that matters", generators.C11,
			"shared x\n{ a := CAS.acq_rel.sc(x, 0, 1) }",
			has(func(s *program.Stmt) bool { return s.FailMode == program.SC }),
			"shared x\n{ a := CAS.rlx.sc(x, 0, 1) }"),
		Entry("an update without a result", generators.C11,
			"shared x\n{ CAS(x, 0, 1) }", has(func(s *program.Stmt) bool { return s.Kind() == program.Update }),
			"shared x\n{ XCHG(x, 1) }"),
		Entry("inside the fragment", releaseAcquire,
			"shared x\n{ a := CAS.acq_rel(x, 2, 3) }", has((*program.Stmt).Reads), "shared x\n{ a := x.acq }"),
		Entry("outside the fragment", releaseAcquire,
			"shared x\n{ fence; x.sc := 2 }", has(is(program.Store)), "shared x\n{ x := 1 }"),
		Entry("to a lighter barrier", power,
			"shared x\n{ fence }", has(is(program.Barrier)), "{ fence.eieio }"),
		Entry("keeping names that matter", generators.Plain,
			"shared p, q\n{ p := 1; q := 2 }",
			func(p *program.Program) bool { return slices.Contains(p.Locations, program.Location{Name: "q"}) },
			"shared q\n{ q := 1 }"),
	)

	It("ends at a fixed point inside the fragment, whatever fails", func() {
		for i, p := range slices.Concat(sample(generators.C11, 25, 8), sample(power, 10, 8)) {
			f, text := generators.C11, litmus.Format(p)
			if i >= 25 {
				f = power
			}
			fails := func(q *program.Program) bool {
				Expect(f.Contains(q)).To(BeTrue())
				printed, h := litmus.Format(q), fnv.New32a()
				Expect(litmus.Format(parse(printed))).To(Equal(printed))
				_, _ = h.Write([]byte(printed))
				oneInThree := (h.Sum32()>>8)%3 == 0
				return printed == text || q.Size() >= p.Size()-1 && oneInThree
			}
			small := f.Shrink(p, fails)
			Expect(fails(small)).To(BeTrue())
			Expect(f.Shrink(p, fails)).To(Equal(small))
			Expect(f.Shrink(small, fails)).To(Equal(small))
		}
	})

	It("leaves no statement that could go", func() {
		weak, shrunk := beyondSC(operational.StrongCOH{}), 0
		for _, p := range sample(generators.Plain, 300, 6) {
			if shrunk == 8 || !weak(p) {
				continue
			}
			shrunk++
			small := generators.Plain.Shrink(p, weak)
			for t, thread := range small.Threads {
				for i := range thread.Body {
					q := small.Clone()
					q.Threads[t].Body[i] = program.Stmt{}
					Expect(weak(q)).To(BeFalse(), litmus.Format(small))
				}
			}
		}
		Expect(shrunk).To(Equal(8))
	})
})
