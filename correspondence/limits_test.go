package correspondence_test

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/leanovate/gopter"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/correspondence/matchers"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/program"
)

func hasFence(p *program.Program) bool {
	return p.Has(func(s *program.Stmt) bool { return s.Command == program.Barrier })
}

// endless is tso, but never finishes a program with a fence, unless it is stopped.
func endless() c.Semantics {
	run := func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		if !hasFence(p) {
			return tso.Run(ctx, p, o)
		}
		<-ctx.Done()
		return nil, ctx.Err()
	}
	return c.Semantics{Name: "endless", Run: run}
}

// byDefault makes d the default time limit, for one spec.
func byDefault(d time.Duration) {
	l := limit.Defaults()
	DeferCleanup(limit.SetDefaults, l)
	l.Time = d
	limit.SetDefaults(l)
}

// notebook is a journal that recalls all that it has recorded, and then ends the search.
type notebook struct {
	batches []c.Batch
	closed  bool
}

func (n *notebook) Record(b c.Batch) error {
	n.batches = append(n.batches, b)
	return nil
}

func (n *notebook) Recall(index int) (c.Batch, bool) {
	if !n.closed {
		return c.Batch{}, false
	}
	if i := slices.IndexFunc(n.batches, func(b c.Batch) bool { return b.Index == index }); i >= 0 {
		return n.batches[i], true
	}
	return c.Batch{Last: true}, true
}

var _ = Describe("a semantics that never finishes some programs", Label("limits"), func() {
	claim := c.SameOutcomes("claim", generators.Plain, tso, endless())
	BeforeEach(func() { byDefault(50 * time.Millisecond) })
	fenced := parse("shared x\n{ x := 1; fence }")

	It("is undecided on a shrunk program, and the search gives up", func() {
		r := search(claim, c.Search{Programs: 1_000_000, Workers: 2})
		Expect(r.Verdict).To(Equal(c.Undecided))
		Expect(r.Unfinished).To(BeTrue())
		Expect(r.String()).To(MatchRegexp(
			`(?s)the search gave up\)\n  the smallest undecided program:` +
				`\n    { fence }\n.*after 50ms \(raise it with Search.Timeout\)$`))
	})

	It("has every program tried, if the limit was chosen or the programs were given", func() {
		given := slices.Repeat([]*program.Program{fenced}, 30)
		r := search(claim, c.Search{On: append(given, parse("shared x\n{ x := 1; fence; fence }"))})
		Expect(r.Undecided).To(Equal(31))
		Expect(r.Limits[0]).To(ContainSubstring("after 50ms"))
		Expect(r.Limits[30]).To(ContainSubstring("less than the usual time"))
		Expect(r.Smallest.Events).To(Equal(2), "a given program is not shrunk")

		r = search(claim, c.Search{Programs: 200, Timeout: time.Millisecond})
		Expect(r.Programs).To(Equal(200))
		Expect(r.Undecided).To(BeNumerically(">", 16))
	})

	It("does not hold in a timed search, nor when that is resumed", func() {
		for _, workers := range []int{1, 4} {
			journal := &notebook{}
			s := c.Search{For: 30 * time.Millisecond, Timeout: 60 * time.Millisecond, Workers: workers}
			s.Journal = journal
			var calls atomic.Int32
			late := claim
			late.Check = func(ctx context.Context, _ *program.Program, _ program.Options) (c.Finding, error) {
				if calls.Add(1) == 6 {
					<-ctx.Done()
				}
				return c.Finding{NonTrivial: true}, ctx.Err()
			}
			for calls.Load() < 6 { // on a busy machine, time may run out before that
				calls.Store(0)
				*journal = notebook{}
				r := search(late, s)
				Expect(calls.Load() < 6 || r.Verdict == c.Undecided && r.Smallest != nil).To(BeTrue(), r.String)
			}
			journal.closed = true
			Expect(search(late, s).Verdict).To(Equal(c.Undecided))
		}
	})

	It("does not hang Compare, Shrink, Prop or a matcher", func(ctx context.Context) {
		r, err := c.Compare(ctx, generators.Plain, tso, endless(), c.Search{})
		Expect(r.Verdict, err).To(Equal(c.Undecided))
		Expect(r.Smallest.Text).To(ContainSubstring("fence"))
		_, _, err = claim.Shrink(ctx, fenced, program.Options{})
		Expect(err).To(MatchError(program.ErrUndecided))
		result := claim.Prop(ctx, 0, program.Options{}).Check(gopter.DefaultTestParametersWithSeed(1))
		Expect(result.Error).To(MatchError(program.ErrUndecided))
		Expect(BeAllowedBy(endless()).Match("shared x\n{ x := 1; fence }\nexists x = 1")).
			Error().To(MatchError(program.ErrUndecided))
		Expect(Hold(c.Search{On: []*program.Program{fenced}}).Match(claim)).
			Error().To(MatchError(ContainSubstring("the smallest undecided program:\n    shared x")))
	})
})

var _ = Describe("the limits of a search", Label("limits"), func() {
	slow := judged(func(*program.Program) error { time.Sleep(20 * time.Millisecond); return nil })
	one := []*program.Program{parse(sb)}

	It("may be raised or turned off", func() {
		byDefault(time.Millisecond)
		Eventually(func() c.Verdict { return search(slow, c.Search{On: one}).Verdict }).Should(Equal(c.Undecided))
		for timeout, flag := range map[time.Duration]string{time.Hour: "1h0m0s", c.NoLimit: "never"} {
			r := search(slow, c.Search{On: one, Timeout: timeout})
			Expect(r.Verdict).To(Equal(c.Holds))
			Expect(r.Replay()).To(HaveSuffix(" --timeout " + flag))
		}
	})

	It("let a timed search hold, though programs are under way when it ends", func() {
		Eventually(func() c.Verdict { // on a busy machine, no batch may be finished
			r := search(slow, c.Search{For: 150 * time.Millisecond, Workers: 3})
			Expect(r.Undecided).To(BeZero())
			return r.Verdict
		}, time.Minute).Should(Equal(c.Holds))
	})

	It("stop a check that takes all the memory", func() {
		greedy := slow
		greedy.Check = func(ctx context.Context, _ *program.Program, _ program.Options) (c.Finding, error) {
			var held [][]byte
			for len(held) < 2000 && ctx.Err() == nil {
				held = append(held, make([]byte, 1<<20))
				time.Sleep(200 * time.Microsecond)
			}
			return c.Finding{NonTrivial: len(held) > 0}, nil
		}
		Expect(search(greedy, c.Search{On: one, MaxMemory: 32 << 20}).Limit).
			To(Equal("undecided: memory ran out at 32 MiB (raise it with Search.MaxMemory)"))
	})

	It("leave behind a check that ignores its context, and start no more", func() {
		byDefault(50 * time.Millisecond)
		release := make(chan struct{})
		defer close(release)
		var stuck atomic.Int32
		deaf := judged(func(p *program.Program) error {
			if hasFence(p) {
				stuck.Add(1)
				<-release
			}
			return nil
		})
		r := search(deaf, c.Search{Programs: 10_000, Workers: 1})
		Expect(r.Verdict).To(Equal(c.Undecided))
		Expect(r.String()).To(MatchRegexp(`(?s)smallest undecided program:.*fence.*may loop for ever`))
		Expect(stuck.Load()).To(BeEquivalentTo(1))
	})

	It("shrink a program that reaches another limit, to one that reaches the same", func() {
		t := judged(func(p *program.Program) error {
			if p.Size() >= 3 {
				return program.Undecided("too large")
			}
			return nil
		})
		Expect(search(t, c.Search{Programs: 1, Size: 6}).Smallest).
			To(And(HaveField("Events", 3), HaveField("Limit", "undecided: too large")))
	})

	It("make a search undecided that is interrupted in its proof", func(ctx context.Context) {
		ctx, stop := context.WithCancelCause(ctx)
		defer stop(nil)
		journal := lastly(func() { stop(errors.New("interrupted")) })
		r, err := c.FewerGraphs("", generators.Plain, models.SC, models.TSO).
			Search(ctx, c.Search{Seed: 1, Programs: 1, Size: 4, Journal: journal})
		Expect(r.Verdict, err).To(Equal(c.Undecided))
		Expect(r.Limit).To(Equal("undecided: interrupted during the proof"))
	})
})

// lastly is a journal that recalls a whole search that holds, and calls the function meanwhile.
type lastly func()

func (lastly) Record(c.Batch) error { return nil }

func (f lastly) Recall(int) (c.Batch, bool) {
	f()
	return c.Batch{Tally: c.Tally{Programs: 1, NonTrivial: 1}, Last: true}, true
}

var _ = Describe("a semantics that is slow but right", Label("limits"), func() {
	const text = "test T\nshared x\n{ x := 1; fence }\nexists x = 1"
	slow := tso.Wrap(func(run c.Run) c.Run {
		return func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
			select {
			case <-ctx.Done():
				return nil, ctx.Err()
			case <-time.After(100 * time.Millisecond):
				return run(ctx, p, o)
			}
		}
	})
	advice := MatchError(ContainSubstring("time ran out after 10ms (raise it with correspondence.SetDefaultLimits)"))
	BeforeEach(func() { byDefault(10 * time.Millisecond) })

	It("is told how to go on where there is no Search, and then does", func(ctx context.Context) {
		claim := c.SameOutcomes("claim", generators.Plain, tso, slow)
		Expect(BeAllowedBy(slow).Match(text)).Error().To(advice)
		_, _, err := claim.Shrink(ctx, parse(text), program.Options{})
		Expect(err).To(advice)
		c.SetDefaultLimits(c.NoLimit, 0)
		Expect(text).To(BeAllowedBy(slow))
		_, _, err = claim.Shrink(ctx, parse(text), program.Options{})
		Expect(err).NotTo(HaveOccurred())
	})

	It("is told so by a property, on a shrunk program", func(ctx context.Context) {
		claim := c.SameOutcomes("claim", generators.Plain, tso, endless())
		r := claim.Prop(ctx, 0, program.Options{}).Check(gopter.DefaultTestParametersWithSeed(1))
		Expect(r.Error).To(advice)
		Expect(r.Args[0].Arg).To(HaveField("Size()", BeNumerically("<", r.Args[0].OrigArg.(*program.Program).Size())))
	})
})
