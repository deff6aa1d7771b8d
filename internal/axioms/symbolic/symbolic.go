// Package symbolic lays out the events of a program before their values are
// known, and finds the values once rf is. That is what it takes to build a graph
// with a cycle of po ∪ rf. The choice of rf and mo is left to the caller.
package symbolic

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
)

// Candidate is an execution in the making: Choose a run for each thread, LayOut,
// give each of Reads its From, and Solve.
type Candidate struct {
	graph.Execution
	Reads  []int   // the events that read
	Writes [][]int // for each location, the events that write it

	// OnCycle, if set, is called when values have to be guessed on a cycle,
	// whether or not a guess fits. It is not called if reads may be wild.
	OnCycle func()

	ctx        context.Context
	options    program.Options
	domain     []program.Value
	wildValues []program.Value

	runs   [][]run // of each thread
	chosen []*run
	starts []int // where each thread's events begin
	values valuation
	steps  int
}

// New returns a candidate for p, whose threads have the given code. With wild
// set, a non-atomic read may also return each of [WildValues].
func New(ctx context.Context, p *program.Program, codes []program.Code, o program.Options, wild bool) (*Candidate, error) {
	c := &Candidate{ctx: ctx, options: o}
	if wild {
		c.wildValues = WildValues(p, o)
	}
	c.Graph, c.values = *graph.New(p), valuation{Candidate: c, slots: make([][]program.Value, len(codes))}
	c.runs, c.chosen, c.starts = make([][]run, len(codes)), make([]*run, len(codes)), make([]int, len(codes))
	c.Writes, c.Stores = make([][]int, len(p.Locations)), make([][]program.Value, len(codes))
	for i := range codes {
		runs, err := threadRuns(p, i, &codes[i])
		if err != nil {
			return nil, err
		}
		c.runs[i], c.Stores[i] = runs, make([]program.Value, len(p.Threads[i].Registers))
	}
	return c, nil
}

// WildValues are the domain of p, and one value beyond it.
func WildValues(p *program.Program, o program.Options) []program.Value {
	domain := o.Domain(p)
	return append(domain, slices.Max(append(domain, 0))+1)
}

// Tick reports whether there is time to go on.
func (c *Candidate) Tick() bool {
	c.steps++
	return c.steps%256 != 0 || c.ctx.Err() == nil
}

// Runs is the number of paths through thread i.
func (c *Candidate) Runs(i int) int { return len(c.runs[i]) }

// Choose picks the k-th of them.
func (c *Candidate) Choose(i, k int) { c.chosen[i] = &c.runs[i][k] }

// LayOut builds the events and po of the chosen runs.
func (c *Candidate) LayOut() {
	c.Events, c.Reads, c.Status = c.Events[:len(c.Writes)], c.Reads[:0], program.Done
	for x := range c.Writes {
		c.Writes[x] = append(c.Writes[x][:0], x)
	}
	for i, r := range c.chosen {
		c.starts[i], c.Status = len(c.Events), max(c.Status, r.status)
		for _, t := range r.events {
			if t.Reads() {
				c.Reads = append(c.Reads, len(c.Events))
			}
			if t.Writes() {
				c.Writes[t.Loc] = append(c.Writes[t.Loc], len(c.Events))
			}
			c.Events = append(c.Events, t.Event)
		}
		c.values.slots[i] = zeros(c.values.slots[i], len(r.slots))
		c.values.evaluate(i)
	}
	c.values.known, c.values.wild = zeros(c.values.known, len(c.Events)), zeros(c.values.wild, len(c.Events))
}

func zeros[T any](old []T, n int) []T { return append(old[:0], make([]T, n)...) }

// Solve calls next on each valuation of the graph, until it returns false or
// time is up, and reports whether it got through them all.
func (c *Candidate) Solve(next func() bool) bool { return c.values.solve(0, next) }

// Refuted reports whether the rf edges chosen so far already rule out every
// valuation, and every call of OnCycle.
func (c *Candidate) Refuted() bool {
	conditional := slices.ContainsFunc(c.chosen, func(r *run) bool { return len(r.taken) > 0 })
	if c.wildValues != nil || !conditional && c.options.Values == nil {
		return false
	}
	clear(c.values.known)
	c.values.propagate()
	return c.values.refuted()
}

// Tested reports whether the path of some thread depends on a value read from x.
func (c *Candidate) Tested(x program.Loc) bool {
	for _, r := range c.chosen {
		for _, s := range r.taken {
			if slices.ContainsFunc(r.reads(s), func(k int) bool { return r.events[k].Loc == x }) {
				return true
			}
		}
	}
	return false
}
