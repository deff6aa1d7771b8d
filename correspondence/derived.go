package correspondence

// The part of a comparison that runs only programs derived from the axioms.

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// searchDerived draws graphs of at most reach events, and runs the programs of those that
// separate the axioms. Its report has no verdict. The draws take at most half of s.For.
func (c *comparison) searchDerived(ctx context.Context, s Search, reach, draws int) (*Report, error) {
	drawing := ctx
	if s.For != 0 {
		var cancel context.CancelFunc
		drawing, cancel = context.WithTimeout(ctx, s.For/2)
		defer cancel()
	}
	r := c.newReport(s, c.budget)
	err := c.runDerived(drawing, r, reach, draws)
	if err != nil || r.Counterexample == nil {
		return r, err
	}
	if err := c.redraw(drawing, r); err != nil {
		return r, err
	}
	r.Search.Size = max(s.Size, r.Largest)
	return r, c.shrinkDerived(ctx, r.Counterexample, s)
}

// runDerived counts derived programs in r, until one fails. That becomes its counterexample.
func (c *comparison) runDerived(ctx context.Context, r *Report, reach, draws int) error {
	// Two models may differ in many graphs and yet in no outcome.
	mostPrograms := min(cmp.Or(r.Search.Programs, c.Programs)/8, 200)
	if r.Programs >= mostPrograms {
		return nil
	}
	for drawn, p := range c.derive(ctx, r.Search.Seed, reach, draws) {
		failure, err := r.checkDerived(ctx, p)
		if failure != nil {
			c.draws = max(c.draws, drawn)
			r.Counterexample = &Counterexample{Program: p, Failure: failure, Original: p, Position: r.Programs}
		}
		if err != nil || failure != nil || r.Programs >= mostPrograms || ctx.Err() != nil || r.live.halted.Load() {
			return err
		}
	}
	return nil
}

// redraw replaces a large counterexample by smaller derived ones, while it finds any. Each
// event about doubles the cost of shrinking, and so it doubles the draws that may spare it.
func (c *comparison) redraw(ctx context.Context, r *Report) error {
	const mostDoublings = 16
	for {
		found := r.Counterexample
		size := found.Program.Size()
		if size <= c.Size {
			return nil
		}
		err := c.runDerived(ctx, r, size-1, 1<<min(size, mostDoublings))
		if err != nil || r.Counterexample == found {
			return err
		}
	}
}

// derive yields programs of the fragment whose graphs separate the axioms, each with the
// number of draws up to its own. A large program is far dearer to run than a smaller one is to
// draw. So the large ones wait until some have gathered, and only the smallest of them go on.
func (c *comparison) derive(ctx context.Context, seed int64, reach, draws int) iter.Seq2[int, *program.Program] {
	const gathered, kept, rounds = 24, 4, 4
	type derived struct {
		drawn int
		*program.Program
	}
	return func(yield func(int, *program.Program) bool) {
		chances := rand.New(rand.NewPCG(uint64(seed), uint64(reach)))
		drawn := 0
		for range rounds {
			var large []derived
			for left := draws / rounds; left > 0 && len(large) < gathered && ctx.Err() == nil; left-- {
				drawn++
				p := c.proposer.Separate(chances, reach)
				switch {
				case p == nil || !c.Applies(p):
				case p.Size() > c.Size:
					large = append(large, derived{drawn, p})
				case !yield(drawn, p):
					return
				}
			}
			slices.SortStableFunc(large, func(a, b derived) int { return a.Size() - b.Size() })
			for _, d := range large[:min(len(large), kept)] {
				if !yield(d.drawn, d.Program) {
					return
				}
			}
		}
	}
}

// checkDerived tests and counts p, unless ctx ends first.
func (r *Report) checkDerived(ctx context.Context, p *program.Program) (*Failure, error) {
	f, err := r.spend(ctx, r.Theorem.Check, p)
	switch {
	case err != nil && ctx.Err() != nil:
		stopped := program.Undecided("stopped in a program on whose graph the axioms differ")
		r.Limit = cmp.Or(r.Limit, stopped.Error())
		r.noteUndecided(p, stopped)
		return nil, nil //nolint:nilerr // running out of time is a limit of the report
	case errors.Is(err, program.ErrUndecided):
		r.Add(Tally{Programs: 1, Undecided: 1})
		r.Limit = cmp.Or(r.Limit, err.Error())
		r.noteUndecided(p, err)
		return nil, nil
	case err != nil:
		return nil, errorIn(p, checking, err)
	}
	r.countProgram(f)
	r.Largest = max(r.Largest, p.Size())
	if p.Size() > r.Search.Size {
		r.beyond++
	} else {
		r.usual = max(r.usual, p.Size())
	}
	return f.Failure, nil
}

// shrinkDerived shrinks found, as far as the limits let it. An error discredits it.
//
// After each move that it makes, the shrinker tries all the bolder ones again, and in a large
// program each try is dear. But this one is made of a minimal graph, so a move that changes
// an event seldom succeeds, and one that drops events or merges locations still more seldom.
// Each sort waits until no likelier move is left.
func (c *comparison) shrinkDerived(ctx context.Context, found *Counterexample, s Search) error {
	original, events := found.Original, eventsOf(found.Original)
	sameSize := func(p *program.Program) bool {
		return p.Size() == original.Size() && len(p.Locations) == len(original.Locations)
	}
	sameEvents := func(p *program.Program) bool { return sameSize(p) && maps.Equal(eventsOf(p), events) }
	for _, t := range []Theorem{c.among(sameEvents), c.among(sameSize), c.Theorem} {
		p, failure, err := t.shrink(ctx, found.Program, s.Options, s.limits())
		if discredits(err) {
			return err
		}
		if failure != nil {
			found.Program, found.Failure = p, failure
		}
	}
	return nil
}

// among returns the claim of c about the chosen programs. It passes any other without a run.
func (c *comparison) among(chosen func(*program.Program) bool) Theorem {
	t := c.Theorem
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if !chosen(p) {
			return Finding{}, nil
		}
		return c.Check(ctx, p, o)
	}
	return t
}

// eventsOf counts the events of p by kind, mode and tag.
func eventsOf(p *program.Program) map[program.Label]int {
	events := map[program.Label]int{}
	for _, s := range p.Stmts() {
		if s.Kind() != program.Silent {
			events[program.Label{Kind: s.Kind(), Mode: s.Mode, Tag: s.Tag}]++
		}
	}
	return events
}
