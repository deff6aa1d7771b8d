package correspondence_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/leanovate/gopter"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// rewired is a machine with some of its methods replaced.
type rewired[M any] struct {
	operational.Machine[M]
	started func(*program.Program)
	admits  func(*program.Program) error
	step    func(m M, i int, l program.Label) []M
	values  func(m M, x program.Loc) []program.Value
	final   func(m M) ([]program.Value, bool)
}

func (r *rewired[M]) Init(p *program.Program) M {
	r.started(p)
	return r.Machine.Init(p)
}

func (r *rewired[M]) Admits(p *program.Program) error           { return r.admits(p) }
func (r *rewired[M]) Step(m M, i int, l program.Label) []M      { return r.step(m, i, l) }
func (r *rewired[M]) Values(m M, x program.Loc) []program.Value { return r.values(m, x) }
func (r *rewired[M]) Final(m M) ([]program.Value, bool)         { return r.final(m) }

// rewire returns b with a machine that acts as before, until it is given other methods.
func rewire[M any](b c.Bisimulation[M]) (c.Bisimulation[M], *rewired[M]) {
	m := b.Machine
	r := &rewired[M]{
		Machine: m, step: m.Step, values: m.Values, final: m.Final,
		started: func(*program.Program) {}, admits: func(*program.Program) error { return nil },
	}
	b.Machine = r
	return b, r
}

type (
	buffers = operational.TSOState
	views   = operational.StrongCOHState
)

// boundedBuffers is a wrong TSO machine, whose smallest witness has one event more than its bound.
func boundedBuffers(bound int) c.Bisimulation[buffers] {
	b, machine := rewire(relations.TSO)
	machine.step = func(m buffers, i int, l program.Label) []buffers {
		if l.Kind == program.Write && len(m.Buffers[i]) == bound {
			return nil
		}
		return operational.TSO{}.Step(m, i, l)
	}
	return b
}

// flushed is m once the writes of thread i have reached memory.
func flushed(m buffers, i int) buffers {
	for len(m.Buffers[i]) > 0 {
		m = operational.TSO{}.Step(m, i, program.Label{})[0]
	}
	return m
}

// counting is the SC machine with a counter, in a cell after the last location. next gives
// the counter's values after a step, which may be none.
type counting struct {
	operational.SC
	next func(counter program.Value, i int, l program.Label) []program.Value
}

func (counting) Init(p *program.Program) operational.Memory { return append(p.InitialMemory(), 0) }

func (counting) Final(m operational.Memory) ([]program.Value, bool) { return m[:len(m)-1], true }

func (k counting) Show(p *program.Program, m operational.Memory) []operational.Section {
	return operational.Show[operational.Memory](k.SC, p, m[:len(m)-1])
}

func (k counting) Step(m operational.Memory, i int, l program.Label) (next []operational.Memory) {
	memories := []operational.Memory{m}
	if l.Kind != program.Silent {
		memories = k.SC.Step(m, i, l)
	}
	for _, memory := range memories {
		for _, counter := range k.next(m[len(m)-1], i, l) {
			next = append(next, append(slices.Clone(memory[:len(m)-1]), counter))
		}
	}
	return next
}

// withCounter relates such a machine to the graphs of SC.
func withCounter(next func(program.Value, int, program.Label) []program.Value) c.Bisimulation[operational.Memory] {
	b := relations.SC
	b.Machine, b.Relation = counting{next: next}, b.Relation[:1]
	return b
}

// guessing is the SC machine, with threads that guess what they read.
type guessing struct{ operational.SC }

func (guessing) Guesses() bool { return true }

// kept is a journal that keeps its batches.
type kept struct{ batches sync.Map }

func (k *kept) Recall(index int) (c.Batch, bool) {
	if b, ok := k.batches.Load(index); ok {
		return b.(c.Batch), true
	}
	return c.Batch{}, false
}

func (k *kept) Record(b c.Batch) error {
	k.batches.Store(b.Index, b)
	return nil
}

var _ = Describe("walks", Label("steps", "walks"), func() {
	plain := generators.Plain
	few := c.Search{Programs: 30, Size: 4}
	enough := c.Search{Programs: 100_000, Size: 3}
	found := func(t c.Theorem) *c.Counterexample {
		GinkgoHelper()
		report := search(t, enough)
		Expect(report.Verdict).To(Equal(c.Refuted), report.String)
		Expect(report.Largest).To(BeNumerically("<=", enough.Size))
		return report.Counterexample
	}

	It("are taken by every built-in theorem about steps", func() {
		theorems, err := catalogue.Select("*/steps", "*/reachable-steps", "sra/free-writes/simulation")
		Expect(len(theorems), err).To(BeNumerically(">=", 17))
		for _, t := range theorems {
			report := search(t, c.Search{Programs: 3, Size: 3})
			Expect(report.Walks).To(Equal(3), t.Name)
			Expect(report.Steps).To(BeNumerically(">=", 3*12), t.Name)
		}
	})

	It("are kept by Wrap, which sees them, and dropped if Check is replaced", func() {
		var walked atomic.Int64
		counting := func(check c.Check) c.Check {
			return func(ctx context.Context, p *program.Program, o program.Options) (c.Finding, error) {
				f, err := check(ctx, p, o)
				if f.Walked {
					walked.Add(1)
				}
				return f, err
			}
		}
		t := relations.SC.Theorem("sc", plain)
		Expect(search(t.Wrap(counting), few).Walks).To(Equal(30))
		Expect(search(t, few).Walks).To(Equal(30))
		Expect(walked.Load()).To(BeEquivalentTo(30))
		t.Check = relations.SC.Theorem("another", plain).Check
		Expect(search(t, few).Walks).To(BeZero())
		Expect(search(t.Wrap(counting), few).Walks).To(BeZero())
	})

	Describe("are runs of programs", func() {
		// walked returns the programs of a search's walks, as the machine is given them.
		walked := func(f generators.Fragment, admits func(*program.Program) error) (all []*program.Program) {
			GinkgoHelper()
			b, machine := rewire(relations.SC)
			machine.admits = admits
			machine.started = func(p *program.Program) {
				if p.Size() > 2 {
					all = append(all, p)
				}
			}
			t := b.Theorem("sc", plain)
			t.Fragment = f
			report := search(t, c.Search{Programs: 100, Size: 2, Workers: 1})
			Expect(all).To(HaveLen(report.Walks))
			Expect(report.Walks).To(BeNumerically(">", 30))
			return all
		}
		anything := func(*program.Program) error { return nil }

		It("of every width, with every kind of event and of value, that can be written and read back", func() {
			seen := map[string]bool{}
			for _, p := range walked(generators.C11, anything) {
				text := litmus.Format(p)
				again := parse(text)
				Expect(litmus.Format(again)).To(Equal(text))
				Expect(again.Locations).To(Equal(p.Locations))
				constants := append(p.Constants(), 0)
				for what, has := range map[string]bool{
					"one thread": len(p.Threads) == 1, "eight threads": len(p.Threads) == 8,
					"one location": len(p.Locations) == 1, "eight locations": len(p.Locations) == 8,
					"negative": slices.Min(constants) < 0, "64 bits": slices.Max(constants) > math.MaxUint32,
					"initial": slices.Max(append(p.InitialMemory(), 0)) > 0, "long": p.Size() > 40,
					"CAS": strings.Contains(text, "CAS.acq_rel"), "FAA": strings.Contains(text, "FAA"),
					"XCHG": strings.Contains(text, "XCHG"), "fence": strings.Contains(text, "fence.rel"),
				} {
					seen[what] = seen[what] || has
				}
			}
			Expect(seen).NotTo(ContainElement(false))
		})

		It("in the fragment that the theorem has when it is searched", func() {
			f := generators.Fragment{
				Reads: []program.Mode{program.Acq}, Writes: []program.Mode{program.NA},
				Updates: []program.Mode{program.Rel},
				Admits: func(p *program.Program) bool {
					return !p.Has(func(s *program.Stmt) bool { return s.Writes() && s.Loc == 1 }) && p.Size() < 15
				},
			}
			Expect(walked(f, anything)).To(HaveEach(Satisfy(f.Contains)))
		})

		It("that the machine admits", func() {
			Expect(walked(plain, func(p *program.Program) error {
				if len(p.Threads) > 2 {
					return errors.New("too many threads")
				}
				return nil
			})).To(HaveEach(HaveField("Threads", Or(HaveLen(1), HaveLen(2)))))
		})
	})

	Describe("that fail", func() {
		wrong := boundedBuffers(11).Theorem("bounded", plain)

		It("are shrunk, and the saved program refutes the theorem alone", func(ctx SpecContext) {
			report := search(wrong, enough)
			Expect(report.Counterexample.Program.Size()).To(Equal(12))
			Expect(report.Counterexample.Failure.Divergence.Trace).To(HaveLen(12))
			path, err := report.Save(GinkgoT().TempDir())
			Expect(err).NotTo(HaveOccurred())
			saved, err := litmus.ReadFile(path)
			Expect(err).NotTo(HaveOccurred())
			Expect(wrong.Check(ctx, saved.Program, program.Options{})).
				To(HaveField("Failure.Detail", report.Counterexample.Failure.Detail))
		})

		// The smallest witness has three threads take turns four times: one order in 34,650.
		takingTurns := withCounter(func(turns program.Value, i int, l program.Label) []program.Value {
			switch {
			case l.Kind == program.Silent || turns == 11 && i == 2:
				return nil
			case int(turns)%3 == i:
				turns++
			}
			return []program.Value{turns}
		})

		DescribeTable("in just one order of the threads fail again from their text",
			func(ctx SpecContext, states int, comparedTo12 string) {
				s := c.Search{Seed: 9, Programs: 10_000, Size: 3, Options: program.Options{MaxStates: states}}
				report, err := takingTurns.Theorem("turns", plain).Search(ctx, s)
				Expect(report, err).To(HaveField("Verdict", c.Refuted))
				small, original := report.Counterexample.Program, report.Counterexample.Original
				Expect(small.Size()).To(And(BeNumerically(">=", 12), BeNumerically("<=", original.Size())))
				Expect(small.Size()).To(BeNumerically(comparedTo12, 12), litmus.Format(small))
				for _, p := range []*program.Program{small, original} {
					d, err := takingTurns.Check(ctx, parse(litmus.Format(p)), s.Options)
					Expect(d, err).To(HaveField("Walked", true))
					Expect(d.Format(p)).To(ContainSubstring("\ntrace, of a walk: start → "))
				}
			},
			Entry("once they are shrunk", 2000, "=="),
			Entry("and stay larger, if the limit is too low for that", 300, ">"),
		)

		It("give one report, whatever the workers, and when resumed or replayed", func() {
			s := enough
			s.Workers, s.Journal = 1, &kept{}
			first := search(wrong, s)
			Expect(search(wrong, s).String()).To(Equal(first.String()), "resumed")
			replay := c.Search{Programs: first.Counterexample.Position, Size: s.Size, Workers: 5}
			Expect(search(wrong, replay).String()).To(Equal(first.String()))
		})

		It("are shrunk within the fragment", func() {
			t := wrong
			t.Fragment.Admits = func(p *program.Program) bool { return p.Size() <= 3 || len(p.Threads) >= 2 }
			Expect(found(t).Program.Threads).To(HaveLen(2))
		})

		It("falsify the gopter property even after a walk that had too many states", func(ctx SpecContext) {
			parameters := gopter.DefaultTestParametersWithSeed(1798169254)
			parameters.MinSuccessfulTests = 100_000
			Expect(wrong.Prop(ctx, 4, program.Options{}).Check(parameters).Status).To(Equal(gopter.TestFailed))
		})

		It("falsify the gopter property", func(ctx SpecContext) {
			result := suite.Check(wrong.Prop(ctx, 4, program.Options{}), 100_000)
			Expect(result.Status).To(Equal(gopter.TestFailed), "%v", result.Error)
			Expect(result.Args[0].Arg.(*program.Program).Size()).To(Equal(12))
		})
	})

	It("offer a read that only the machine allows", func() {
		b, machine := rewire(relations.StrongCOH)
		const junk = 123456
		machine.values = func(m views, x program.Loc) []program.Value {
			return append(operational.StrongCOH{}.Values(m, x), junk)
		}
		machine.step = func(m views, i int, l program.Label) []views {
			if l.Kind == program.Read && l.ValR == junk && len(m.Messages[l.Loc]) > 10 {
				return []views{m}
			}
			return operational.StrongCOH{}.Step(m, i, l)
		}
		b.OneWay = true
		counterexample := found(b.Theorem("junk", plain))
		Expect(counterexample.Program.Size()).To(Equal(11))
		Expect(counterexample.Failure.Detail).To(ContainSubstring("R x 123456, and the intermediate semantics has no"))
	})

	It("compare final memories", func() {
		b, machine := rewire(relations.StrongCOH)
		machine.final = func(m views) (memory []program.Value, _ bool) {
			for _, list := range m.Messages {
				memory = append(memory, list[min(len(list)-1, 10)].Value)
			}
			return memory, true
		}
		Expect(found(b.Theorem("final", plain)).Failure.Divergence.Ending).NotTo(BeNil())
	})

	It("ask only what OneWay asks", func() {
		b := boundedBuffers(2)
		b.OneWay = true
		Expect(search(b.Theorem("one way", plain), few)).To(And(HaveField("Walks", 30), HaveField("Limit", ""),
			HaveField("Counterexample", BeNil())))
	})

	It("take answers of many steps", func() {
		b, machine := rewire(relations.TSO)
		machine.step = func(m buffers, i int, l program.Label) []buffers {
			if l.Kind == program.Fence || l.Kind == program.Update {
				m = flushed(m, i)
			}
			return operational.TSO{}.Step(m, i, l)
		}
		Expect(search(b.Theorem("flushing", plain), few)).To(And(HaveField("Walks", 30), HaveField("Limit", ""),
			HaveField("Counterexample", BeNil())))
	})

	It("are undecided if a step has too many answers to try, and end though silent steps do not", func() {
		// After four events, silent steps go on for ever, and there is no rule for a fence.
		b := withCounter(func(n program.Value, _ int, l program.Label) []program.Value {
			if n < 4 && l.Kind == program.Silent || n >= 4 && l.Kind == program.Fence {
				return nil
			}
			return []program.Value{n + 1}
		})
		straight := plain
		straight.Loops = false
		s := c.Search{Programs: 60, Size: 2, Options: program.Options{MaxStates: 500}}
		report := search(b.Theorem("ticking", straight), s)
		Expect(report).To(And(HaveField("Verdict", c.Undecided), HaveField("Undecided", 0)))
		Expect(report.Walks).To(BeNumerically(">", 0))
		Expect(report.Summary()).To(MatchRegexp(
			`\d+ more walks? undecided; more than 500 states in the search for the answer to a step of a walk`))
	})

	It("stop at the first final state that matches, though silent steps go on", func() {
		b, machine := rewire(withCounter(func(n program.Value, _ int, l program.Label) []program.Value {
			if l.Kind == program.Silent {
				n++
			}
			return []program.Value{n}
		}))
		machine.final = func(m operational.Memory) ([]program.Value, bool) { return m[:len(m)-1], m[len(m)-1]%2 == 1 }
		s := c.Search{Programs: 10, Size: 2, Options: program.Options{MaxStates: 200}}
		Expect(search(b.Theorem("ticking", plain), s)).To(And(HaveField("Walks", 10), HaveField("UndecidedWalks", 0)))
	})

	It("leave a large program that fails only when explored to be shrunk with few states", func(ctx SpecContext) {
		b := relations.SC
		b.Relation = nil
		var limits []int
		t := b.Theorem("no memory", plain).Wrap(func(check c.Check) c.Check {
			return func(ctx context.Context, p *program.Program, o program.Options) (c.Finding, error) {
				f, err := check(ctx, p, o)
				if !f.Walked { // a walk explores nothing
					limits = append(limits, o.MaxStates)
				}
				return f, err
			}
		})
		large := parse("shared x\n{ x := 1; " + strings.Repeat("fence; ", 8) + "} || { x := 2 }")
		small, failure, err := t.Shrink(ctx, large, program.Options{})
		Expect(failure, err).NotTo(BeNil())
		Expect(small.Size()).To(Equal(2))
		Expect(limits).To(HaveEach(2000))
	})

	It("are shrunk as walks, though with few states the program fails only when explored", func(ctx SpecContext) {
		b, machine := rewire(relations.TSO)
		machine.step = func(m buffers, i int, l program.Label) []buffers {
			if l.Kind == program.Read && m.Memory[l.Loc] != l.ValR {
				return nil
			}
			if l.Kind == program.Read {
				return []buffers{m}
			}
			return operational.TSO{}.Step(m, i, l)
		}
		// The first walk fills so many buffers that the answer to its read is among over 2,000 states.
		large := parse(`shared x, y, z, w
			{ z := 1; w := 1; w := 2 } || { w := 3 } || { x := 1; w := 4 } || {
				x := 2; w := 5; y := 1; w := 6; w := 7; w := 8; w := 9; w := 10; w := 11; w := 12; w := 13
				w := 14; w := 15; w := 16; y := 2; z := 2; w := 17; w := 18; w := 19; w := 20; w := 21
				a := w; x := 3; w := 22; w := 23; w := 24; w := 25
			} || { x := 4 } || { z := 3; w := 26 } || { w := 27 }`)
		small, failure, err := b.Theorem("no forwarding", plain).Shrink(ctx, large, program.Options{})
		Expect(failure, err).NotTo(BeNil())
		Expect(small.Size()).To(Equal(2))
	})

	It("turn a machine's panic into an error that has the program", func(ctx SpecContext) {
		b, machine := rewire(relations.SC)
		machine.step = func(m operational.Memory, i int, l program.Label) []operational.Memory {
			return [4]operational.SC{}[i].Step(m, i, l)
		}
		_, err := b.Theorem("four", plain).Search(ctx, enough)
		Expect(err).
			To(MatchError(MatchRegexp(`(?s)^four: the machine panics: .*index out of range \[4\].*\nin:\nshared`)))
	})

	It("turn the panic of an Admits into an error that has the program", func(ctx SpecContext) {
		t := relations.SC.Theorem("six", plain)
		t.Fragment.Admits = func(p *program.Program) bool { return [6]int{}[len(p.Threads)-1] == 0 }
		_, err := t.Search(ctx, enough)
		Expect(err).To(MatchError(MatchRegexp(`^six: the Admits .* panics: .*index out of range.*, in:\nshared`)))
	})

	It("are all taken if the machine guesses", func() {
		b := relations.SC
		b.Machine = guessing{}
		Expect(search(b.Theorem("guessing", plain), few)).To(And(HaveField("Walks", 30), HaveField("Limit", "")))
	})

	Describe("in a search of a large size", func() {
		// effort is the graphs that a relation is asked about, until a mistake that no walk sees is found.
		effort := func(size int) (asked int64, _ *c.Report) {
			var count atomic.Int64
			always := func(operational.Memory, *graph.Graph) bool { return count.Add(1) > 0 }
			b := relations.SC
			b.Relation = c.Relation[operational.Memory]{{Name: "always", Holds: always}}
			t := b.Theorem("no memory", plain)
			report, err := t.Search(context.Background(), c.Search{Seed: 1, Programs: 20, Size: size, Workers: 1})
			Expect(report, err).To(HaveField("Verdict", c.Refuted))
			return count.Load(), report
		}

		It("leave the small programs to find what they would, as soon", func() {
			small, _ := effort(8)
			for _, size := range []int{12, 40, 200} {
				large, report := effort(size)
				Expect(report.Counterexample.Failure.Divergence.Apart()).To(BeTrue())
				Expect(report.Counterexample.Program.Size()).To(BeNumerically("<=", 3))
				Expect(large).To(BeNumerically("<", small+100_000))
			}
		})

		It("come with all that size 8 tests, and add programs and walks that are the rarer, the larger", func() {
			tested := func(size int) (programs []*program.Program, texts []string) {
				record := func(c.Check) c.Check {
					return func(_ context.Context, p *program.Program, _ program.Options) (c.Finding, error) {
						programs, texts = append(programs, p), append(texts, litmus.Format(p))
						return c.Finding{}, nil
					}
				}
				search(relations.SC.Theorem("", plain).Wrap(record), c.Search{Programs: 225, Size: size, Workers: 1})
				return programs, texts
			}
			_, small := tested(8)
			programs, large := tested(30)
			var added []int
			for i, text := range large {
				if len(small) > 0 && text == small[0] {
					small = small[1:]
				} else {
					added = append(added, programs[i].Size())
				}
			}
			Expect(small).To(BeEmpty())
			Expect(added).To(HaveLen(57 + 9))
			Expect(added).To(ContainElements(24, 10, 12, 10, 16, 10, 12, 10, 24))
			Expect(len(slices.DeleteFunc(added, func(n int) bool { return n <= 48 }))).To(BeNumerically("~", 8, 7))
		})

		It("come with nothing so large as to stall the search, whatever the size", func() {
			var sizes []int
			record := func(c.Check) c.Check {
				return func(_ context.Context, p *program.Program, _ program.Options) (c.Finding, error) {
					sizes = append(sizes, p.Size())
					return c.Finding{}, nil
				}
			}
			t := relations.SC.Theorem("", plain).Wrap(record)
			search(t, c.Search{Programs: 801, Size: math.MaxInt, Workers: 1})
			Expect(sizes[4]).To(Equal(24), "the first large program")
			Expect(sizes[len(sizes)-1]).To(Equal(72))
			Expect(slices.Max(sizes)).To(BeNumerically("<=", 192))
		})

		fromSeed1 := func(t c.Theorem, s c.Search) *c.Report {
			GinkgoHelper()
			s.Seed = 1
			report, err := t.Search(context.Background(), s)
			Expect(err).NotTo(HaveOccurred())
			return report
		}

		DescribeTable("reach further",
			func(ctx SpecContext, events int, wrong func(int, program.Label) bool) {
				t := withCounter(func(_ program.Value, i int, l program.Label) []program.Value {
					if l.Kind == program.Silent || wrong(i, l) {
						return nil
					}
					return []program.Value{0}
				}).Theorem("narrow", plain)
				s := c.Search{Programs: 1000, Size: 20, Workers: 1, Journal: &kept{}}
				report := fromSeed1(t, s)
				Expect(report.Counterexample.Program.Size()).To(Equal(events))
				Expect(fromSeed1(t, s).String()).To(Equal(report.String()), "resumed")
				replay := c.Search{Programs: report.Counterexample.Position, Size: s.Size, Workers: 3}
				Expect(fromSeed1(t, replay).String()).To(Equal(report.String()))
				Expect(t.Check(ctx, parse(litmus.Format(report.Counterexample.Program)), program.Options{})).
					To(HaveField("Failure", Not(BeNil())))
			},
			Entry("to a seventeenth thread", 17, func(i int, _ program.Label) bool { return i == 16 }),
			Entry("to a seventeenth location", 17, func(_ int, l program.Label) bool { return l.Loc == 16 }),
		)

		It("count the large programs apart, and claim nothing of one that has too many states", func() {
			t := relations.TSO.Theorem("tso", plain)
			report := fromSeed1(t, c.Search{Programs: 10, Size: 40})
			Expect(report).To(And(HaveField("Programs", 10), HaveField("Large", 0), HaveField("TooLarge", 1),
				HaveField("Largest", 8), HaveField("Limit", "")))

			report = fromSeed1(relations.RA.Theorem("ra", plain), c.Search{Programs: 10, Size: 9})
			Expect(report).To(And(HaveField("Large", 1), HaveField("Largest", 9)))
			Expect(report.Summary()).To(MatchRegexp(`10 programs of up to 8 events .*; 1 more of up to 9 events;`))
		})

		It("give the size that the programs had, beside that of the large ones", func() {
			gap := plain
			gap.Admits = func(p *program.Program) bool { return p.Size() <= 4 || p.Size() > 8 }
			report := fromSeed1(relations.RA.Theorem("ra", gap), c.Search{Programs: 10, Size: 9})
			Expect(report.Summary()).To(MatchRegexp(`10 programs of up to 4 events .*; 1 more of up to 9 events;`))
		})

		// onLarge has a check answer for each large program that is not a walk.
		onLarge := func(f c.Finding, err error) c.Theorem {
			return relations.RA.Theorem("ra", plain).Wrap(func(check c.Check) c.Check {
				return func(ctx context.Context, p *program.Program, o program.Options) (c.Finding, error) {
					found, cause := check(ctx, p, o)
					if p.Size() > 8 && !found.Walked {
						return f, err
					}
					return found, cause
				}
			})
		}
		one := c.Search{Programs: 1, Size: 9}

		It("keep what the check of a large program says against it", func() {
			odd := onLarge(c.Finding{Counts: []string{"odd"}}, nil)
			Expect(fromSeed1(odd, one).Counts).To(HaveKeyWithValue("odd", 1))
			Expect(fromSeed1(onLarge(c.Finding{}, program.ErrNoRunFinished), one)).
				To(And(HaveField("Large", 0), HaveField("Largest", 8)))
		})

		It("are undecided if a large program reaches a limit that the user set", func() {
			late := onLarge(c.Finding{}, program.Undecided("time ran out"))
			Expect(fromSeed1(late, one).Verdict).To(Equal(c.Undecided))

			s := c.Search{Programs: 1, Size: 40, Options: program.Options{MaxStates: 3000}}
			report := fromSeed1(relations.RA.Theorem("ra", plain), s)
			Expect(report).To(And(HaveField("Verdict", c.Undecided), HaveField("Undecided", 0),
				HaveField("TooLarge", 1)))
			Expect(report.Replay()).To(HaveSuffix(" --max-states 3000"))
		})
	})
})
