package generators_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/cadence"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

var _ = DescribeTable("Contains",
	func(f generators.Fragment, text string, want bool) {
		Expect(f.Contains(parse("shared x, y\n" + text))).To(Equal(want))
	},
	Entry("listed modes", releaseAcquire, "{ x.rel := 1; a := y.acq; if a { b := CAS.acq_rel(x, 0, 1) } }", true),
	Entry("another mode", releaseAcquire, "{ x := 1 }", false),
	Entry("a nested statement", releaseAcquire, "{ if 1 { } else { fence } }", false),
	Entry("a CAS that fails in another mode", releaseAcquire, "{ a := CAS.acq_rel.rlx(x, 0, 1) }", false),
	Entry("a loop", releaseAcquire, "{ while 0 { } }", false),
	Entry("a lock", releaseAcquire, "{ lock(x) }", false),
	Entry("a data dependency", releaseAcquire, "{ a := x.acq; y.rel := a }", false),
	Entry("a lock in its usual modes", generators.Plain, "{ lock(x); unlock(x) }", true),
	Entry("a lock in listed modes", generators.Plain, "{ lock.rlx(x); unlock.rlx(x) }", true),
	Entry("a lock in another mode", generators.Plain, "{ lock.sc(x) }", false),
	Entry("an unlock in another mode", generators.Plain, "{ unlock.na(x) }", false),
	Entry("a branch", generators.Fragment{}, "{ if 1 { } }", false),
	Entry("what Admits refuses",
		generators.Fragment{Admits: func(*program.Program) bool { return false }}, "{ skip }", false),
)

func admitting(admits predicate) generators.Fragment {
	f := generators.Plain
	f.Admits = admits
	return f
}

var _ = Describe("the default search", func() {
	It("depends on the seed and the index, and on nothing else", func() {
		seed, seen := GinkgoRandomSeed(), map[string]bool{}
		for i := range 100 {
			Expect(generators.C11.Nth(seed, 500+i, 8)).To(Equal(generators.C11.Nth(seed, 500+i, 8)))
			seen[litmus.Format(generators.C11.Nth(seed, 500+i, 8))] = true
			seen[litmus.Format(generators.C11.Nth(seed+1, 500+i, 8))] = true
		}
		Expect(len(seen)).To(BeNumerically(">", 170))
	})

	It("goes on from its first program with small ones, and then has every size", func() {
		for i := 1; i < 15; i++ {
			Expect(generators.Plain.Nth(GinkgoRandomSeed(), i, 9).Size()).To(BeNumerically("<=", 3))
		}
		sizes := map[int]int{}
		for _, p := range sample(generators.Plain, 1500, 9) {
			sizes[p.Size()]++
		}
		for n := 2; n <= 9; n++ {
			Expect(sizes).To(HaveKey(n))
		}
	})

	DescribeTable("has the size at once and at intervals, and starts small in between", func(size int) {
		nth := func(i int) int { return generators.C11.Nth(GinkgoRandomSeed(), i, size).Size() }
		for i := 1; i < 10; i++ {
			Expect(nth(i)).To(BeNumerically("<=", 4))
		}
		for i := 26; i < 50; i++ {
			Expect(nth(i)).To(BeNumerically("<=", max(6, size/4+1)))
		}
		for i := 0; i < 300; i += 25 {
			Expect(nth(i)).To(Equal(size))
		}
	}, Entry(nil, 1), Entry(nil, 6), Entry(nil, 12), Entry(nil, 20), Entry(nil, 64))

	DescribeTable("reaches the size, or the most that there is room for,",
		func(f generators.Fragment, want int) {
			Expect(f.Nth(GinkgoRandomSeed(), 0, 9).Size()).To(Equal(want))
		},
		Entry("with only locks", generators.Fragment{Locks: true}, 9),
		Entry("with only fences", generators.Fragment{Fences: modes(program.SC)}, 9),
		Entry("with only updates", generators.Fragment{Updates: modes(program.Rlx)}, 9),
		Entry("if Admits wants a loop", admitting(has(is(program.While))), 9),
		Entry("if Admits wants few threads", admitting(func(p *program.Program) bool { return len(p.Threads) < 3 }), 9),
		Entry("if Admits wants fewer", admitting(func(p *program.Program) bool { return p.Size() <= 5 }), 5),
	)

	It("starts with larger programs if Admits takes no small one", func() {
		f := admitting(func(p *program.Program) bool { return p.Size() >= 5 })
		Expect(f.Nth(GinkgoRandomSeed(), 1, 8).Size()).To(BeNumerically(">=", 5))
	})

	It("stays within any fragment and size", func() {
		r := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 0))
		some := func(all []program.Mode) []program.Mode {
			keep := r.IntN(4)
			return slices.DeleteFunc(slices.Clone(all), func(program.Mode) bool { return r.IntN(3) >= keep })
		}
		for range 400 {
			c := generators.C11
			f := generators.Fragment{
				Reads: some(c.Reads), Writes: some(c.Writes), Updates: some(c.Updates),
				Fences:   some(slices.Concat(c.Fences, power.Fences)),
				Branches: r.IntN(2) == 0, Loops: r.IntN(2) == 0, Locks: r.IntN(2) == 0, Dependencies: r.IntN(2) == 0,
			}
			size, events := r.IntN(14), 0
			for _, p := range sample(f, 10, size) {
				Expect(f.Contains(p) && p.Size() <= size).To(BeTrue(), func() string { return litmus.Format(p) })
				events += p.Size()
			}
			Expect(events > 0 || size == 0 || len(f.Reads)+len(f.Writes)+len(f.Updates) == 0).To(BeTrue())
		}
	})

	It("makes programs that print and read back", func() {
		for _, p := range append(sample(generators.C11, 700, 10), sample(power, 300, 8)...) {
			text := litmus.Format(p)
			Expect(litmus.Format(parse(text))).To(Equal(text))
		}
	})

	It("makes no program that indexes out of bounds", func(ctx context.Context) {
		indexed := has(func(s *program.Stmt) bool { return s.Index != nil })
		checked := 0
		for _, p := range sample(generators.C11, 1500, 5) {
			if indexed(p) {
				_, err := operational.Run(ctx, operational.SC{}, p, program.Options{})
				Expect(errors.Is(err, program.ErrFault)).To(BeFalse(), litmus.Format(p))
				checked++
			}
		}
		Expect(checked).To(BeNumerically(">", 50))
	})

	It("makes no program whose counted loops multiply its events", func() {
		var events func(body []program.Stmt) program.Value
		events = func(body []program.Stmt) (n program.Value) {
			for _, s := range body {
				turns := program.Value(1)
				if s.Command == program.While && s.Expr.Op == program.OpLt {
					turns = max(s.Expr.R.Value, 1)
				}
				n += turns*events(s.Then) + events(s.Else)
				if s.Kind() != program.Silent {
					n++
				}
			}
			return n
		}
		for i := range 1500 {
			p := generators.C11.Nth(GinkgoRandomSeed(), cadence.NthUnusual(i), 6)
			for _, t := range p.Threads {
				Expect(events(t.Body)).To(BeNumerically("<=", 6+5), func() string { return litmus.Format(p) })
			}
		}
	})

	It("often shows weak behaviour", func(ctx context.Context) {
		weak := 0
		for _, p := range sample(generators.Plain, 500, 6) {
			sc, err := operational.Run(ctx, operational.SC{}, p, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			coh, err := operational.Run(ctx, operational.StrongCOH{}, p, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			if coh.Len() > sc.Len() {
				weak++
			}
		}
		Expect(weak).To(BeNumerically(">", 50))
	})

	It("often uses non-atomics without a race, and sometimes with one", func(ctx context.Context) {
		raced := map[bool]int{}
		for _, p := range sample(generators.C11, 800, 6) {
			if p.Has(func(s *program.Stmt) bool { return s.Mode == program.NA }) {
				result, err := models.RC11.Run(ctx, p, program.Options{})
				Expect(err).NotTo(HaveOccurred())
				raced[result.Race != nil]++
			}
		}
		Expect(raced[false]).To(BeNumerically(">", 40))
		Expect(raced[true]).To(BeNumerically(">", 10))
	})

	It("makes causality cycles, whose writes run only out of thin air", func(ctx context.Context) {
		cycles := 0
		for _, p := range sample(generators.C11, 2000, 6) {
			if !p.Has(is(program.If)) || p.Has(is(program.While)) {
				continue
			}
			strict, err := models.RC11.Run(ctx, p, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			lax, err := models.Cpp20.Run(ctx, p, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			if strict.Race == nil && strict.Len() == 1 && lax.Len() > 1 {
				cycles++
			}
		}
		Expect(cycles).To(BeNumerically(">", 13))
	})

	It("applies Shape, and keeps to the size and to Admits", func() {
		f := generators.Plain
		f.Admits = func(p *program.Program) bool { return !p.Has(is(program.CAS)) }
		f.Shape = func(p *program.Program, r *rand.Rand) *program.Program {
			if r.IntN(2) == 0 {
				return nil
			}
			fence := program.Stmt{Command: program.Barrier, Mode: program.SC}
			p.Threads[0].Body = slices.Insert(p.Threads[0].Body, 0, fence)
			return p
		}
		for _, p := range sample(f, 200, 5) {
			Expect(p.Threads[0].Body[0].Command).To(Equal(program.Barrier))
			Expect(p.Size()).To(BeNumerically("<=", 5))
			Expect(p.Has(is(program.CAS))).To(BeFalse())
		}
	})

	It("gives the empty program when Admits takes no other", func() {
		f := generators.Plain
		f.Admits = func(p *program.Program) bool { return p.Size() == 0 }
		Expect(f.Nth(GinkgoRandomSeed(), 500, 6).Size()).To(BeZero())
	})

	It("is a gopter generator that shrinks", func() {
		hasNoFence := func(p *program.Program) bool { return !p.Has(is(program.Barrier)) }
		fenceless := prop.ForAll(hasNoFence, generators.Plain.Gen(8))
		result := fenceless.Check(gopter.DefaultTestParametersWithSeed(GinkgoRandomSeed()))
		Expect(result.Status).To(Equal(gopter.TestFailed))
		Expect(litmus.Format(result.Args[0].Arg.(*program.Program))).To(HaveSuffix("{ fence }"))
	})
})

func BenchmarkNth(b *testing.B) {
	for i := 0; b.Loop(); i++ {
		generators.C11.Nth(1, i, 8)
	}
}
