package operational_test

import (
	"context"
	"fmt"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

func TestOperational(t *testing.T) { suite.Run(t, "operational") }

var ctx = context.Background()

// runner is a machine, with its state type hidden.
type runner struct {
	run, explore func(*program.Program, program.Options) (*program.Result, error)
}

func runnerOf[M any](m operational.Machine[M]) runner {
	return runner{
		run: func(p *program.Program, o program.Options) (*program.Result, error) {
			return operational.Run(ctx, m, p, o)
		},
		explore: func(p *program.Program, o program.Options) (*program.Result, error) { return explore(m, p, o) },
	}
}

// explore visits every state of the linked system, with no reduction at all.
func explore[M any](m operational.Machine[M], p *program.Program, o program.Options) (*program.Result, error) {
	sys, err := linked.Start(m, p, o)
	if err != nil {
		return nil, err
	}
	result := program.NewResult(p, o)
	if _, guesses := m.(operational.Guesser); guesses { // a cut that no terminal state shows
		result.Bounded = threads.MayHideCut(p, o)
	}
	return result, lts.Explore(ctx, sys, o.StateLimit(), func(s linked.State[M]) error {
		if memory, ok := sys.Terminal(s); ok {
			return result.Record(s.Threads.Status(), s.Threads.Stores(), memory)
		}
		return nil
	})
}

var machines = map[string]runner{
	"sc":           runnerOf(operational.SC{}),
	"tso":          runnerOf(operational.TSO{}),
	"tso-locked":   runnerOf(operational.TSO{Locked: true}),
	"sra":          runnerOf(operational.RA{Strong: true}),
	"ra":           runnerOf(operational.RA{}),
	"promise-free": runnerOf(operational.PromiseFree{}),
	"strong-coh":   runnerOf(operational.StrongCOH{}),
	"java-plain":   runnerOf(operational.JavaPlain{}),
	"coh":          runnerOf(operational.COH{}),
}

// relaxed is the language that every machine admits.
var relaxed = func() generators.Fragment {
	f := generators.C11
	f.Reads = []program.Mode{program.Rlx, program.Acq}
	f.Writes = []program.Mode{program.Rlx, program.Rel}
	f.Updates = []program.Mode{program.Rlx, program.Acq, program.Rel, program.AcqRel}
	return f
}()

// summary is all that a search says: the error, or each outcome with its count.
func summary(r *program.Result, err error) []string {
	if err != nil {
		return []string{err.Error()}
	}
	lines := []string{fmt.Sprint("bounded: ", r.Bounded)}
	for _, o := range r.Outcomes() {
		lines = append(lines, fmt.Sprint(r.Format(o), " × ", r.Count(o)))
	}
	return lines
}

var _ = Describe("the reduced search", func() {
	DescribeTable("reaches exactly the terminal states of the linked system", func(name string, size int) {
		for i := range 300 * *suite.Depth {
			p := relaxed.Nth(GinkgoRandomSeed(), 7*i, size)
			var o program.Options
			if name == "coh" { // unreduced, it tries every combination of guesses
				o = program.Options{Unroll: 1, Values: []program.Value{0, 1, 2}}
			} else if i%4 == 0 {
				o.Values = []program.Value{0, 1}
			}
			m := machines[name]
			Expect(summary(m.run(p, o))).To(Equal(summary(m.explore(p, o))), "program %d", 7*i)
		}
	},
		func(name string, _ int) string { return name },
		Entry(nil, "sc", 7),
		Entry(nil, "tso", 7),
		Entry(nil, "tso-locked", 7),
		Entry(nil, "sra", 6),
		Entry(nil, "ra", 6),
		Entry(nil, "promise-free", 6),
		Entry(nil, "strong-coh", 6),
		Entry(nil, "java-plain", 6),
		Entry(nil, "coh", 5),
	)

	It("guesses every value that a read can return without a data cycle", func() {
		wide := program.Options{Values: []program.Value{-1, 0, 1, 2, 3, 4, 5, 6}}
		for i := range 300 * *suite.Depth {
			p := relaxed.Nth(GinkgoRandomSeed(), 7*i, 6)
			guessed, err := machines["coh"].run(p, program.Options{})
			if err != nil {
				Expect(err).To(MatchError(program.ErrFault))
				continue
			}
			inOrder, err := machines["strong-coh"].run(p, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			Expect(inOrder.Beyond(guessed)).To(BeEmpty(), "program %d", 7*i)
			if !guessed.Guessed {
				given, err := machines["coh"].run(p, wide)
				Expect(err).NotTo(HaveOccurred())
				Expect(given.Beyond(guessed)).To(BeEmpty(), "program %d", 7*i)
			}
		}
	})
})

// BenchmarkRun measures one search of a generated program of six events.
func BenchmarkRun(b *testing.B) {
	var programs []*program.Program
	for i := 0; len(programs) < 500; i++ {
		if p := relaxed.Nth(1, i, 6); p.Size() == 6 {
			programs = append(programs, p)
		}
	}
	for _, name := range []string{"sc", "tso", "sra", "ra", "promise-free", "strong-coh", "java-plain", "coh"} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if _, err := machines[name].run(programs[i%len(programs)], program.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
