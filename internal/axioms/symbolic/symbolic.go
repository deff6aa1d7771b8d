// Package symbolic lays out the events of a program before their values are
// known, and finds the values once rf is. That is what it takes to build a graph
// with a cycle of po ∪ rf. The choice of rf and mo is left to the caller.
package symbolic

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/waiting"
	"github.com/lockstep-mm/lockstep/program"
)

// Candidate is an execution in the making: Choose a run for each thread, LayOut,
// give each of Reads its From, and Solve.
type Candidate struct {
	graph.Execution
	Reads  []int   // the events that read
	Writes [][]int // for each location, the events that write it

	// OnCycle, if set, is called when values have to be guessed on a cycle of rf
	// and data flow, whether or not a guess fits. It is not called if reads may
	// be wild.
	OnCycle func()
	// MayBeWild, if set, says which of the non-atomic reads are worth trying with other values than their writes'.
	MayBeWild func(read int) bool

	ctx        context.Context
	options    program.Options
	domain     []program.Value // the guesses; nil until a cycle needs them
	wildValues []program.Value // nil unless reads may be wild

	runs   [][]run // of each thread
	chosen []*run  // for each thread
	starts []int   // where each thread's events begin
	values valuation
	ticks  int
}

// New returns a candidate for p, whose threads have the given code. It has the events
// that m sees: if m is wild, a non-atomic read may also return each of [WildValues].
func New(
	ctx context.Context, m *algebra.Model, p *program.Program, codes []program.Code, o program.Options,
) (*Candidate, error) {
	return NewWaiting(ctx, m, p, codes, nil, o)
}

// NewWaiting is [New] for the codes of waits, if that is not nil. A run then ends at an iteration that has failed.
func NewWaiting(
	ctx context.Context, m *algebra.Model, p *program.Program, codes []program.Code, waits *waiting.Program,
	o program.Options,
) (*Candidate, error) {
	threads := len(codes)
	c := &Candidate{
		Execution: graph.Execution{Graph: *graph.New(p), Stores: make([][]program.Value, threads)},
		Writes:    make([][]int, len(p.Locations)),
		ctx:       ctx,
		options:   o,
		runs:      make([][]run, threads),
		chosen:    make([]*run, threads),
		starts:    make([]int, threads),
	}
	c.values = valuation{Candidate: c, slots: make([][]program.Value, threads)}
	w := walker{Habits: m.Habits(), program: p, flow: NeedsFlow(m, p), waits: waits}
	if m.Wild() {
		c.wildValues = WildValues(p, o)
	}
	for i := range codes {
		runs, err := w.threadRuns(i, &codes[i])
		if err != nil {
			return nil, err
		}
		c.runs[i] = runs
		c.Stores[i] = make([]program.Value, len(p.Threads[i].Registers))
	}
	return c, nil
}

// WildValues are the domain of p, and one value beyond it.
func WildValues(p *program.Program, o program.Options) []program.Value {
	domain := o.Domain(p)
	var greatest program.Value
	for _, value := range domain {
		greatest = max(greatest, value)
	}
	return append(domain, greatest+1)
}

const (
	ticksPerCheck = 256 // how often Tick looks at the context
	smallGraph    = 32  // a step in a graph of fewer events is one tick
)

// Tick counts a step of the search, and reports whether there is time to go on.
// A step counts for more in a large graph, where it takes longer.
func (c *Candidate) Tick() bool {
	size := len(c.Events) / smallGraph
	c.ticks += 1 + size*size
	if c.ticks < ticksPerCheck {
		return true
	}
	if c.ctx.Err() != nil {
		return false // and so at each later step, in case this one is in a search whose end is not passed on
	}
	c.ticks = 0
	return true
}

// Runs is the number of paths through thread i.
func (c *Candidate) Runs(i int) int { return len(c.runs[i]) }

// Choose picks the k-th path through thread i.
func (c *Candidate) Choose(i, k int) { c.chosen[i] = &c.runs[i][k] }

// LayOut builds the events and po of the chosen runs.
func (c *Candidate) LayOut() {
	c.Events = c.Events[:len(c.Program.Locations)] // the initial writes
	c.Reads = c.Reads[:0]
	c.Status = program.Done
	for x := range c.Writes {
		c.Writes[x] = append(c.Writes[x][:0], x)
	}
	for i, r := range c.chosen {
		c.starts[i] = len(c.Events)
		c.Status = max(c.Status, r.status)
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
	c.values.known = zeros(c.values.known, len(c.Events))
	c.values.wild = zeros(c.values.wild, len(c.Events))
}

// zeros returns n zero values, in the memory of old if it is large enough.
func zeros[T any](old []T, n int) []T { return append(old[:0], make([]T, n)...) }

// Solve calls next on each valuation of the graph, until it returns false or
// time is up, and reports whether it got through them all.
func (c *Candidate) Solve(next func() bool) bool { return c.values.chooseWild(0, next) }

// Refuted reports whether the rf edges chosen so far already rule out every
// valuation, and every call of OnCycle.
func (c *Candidate) Refuted() bool {
	if c.wildValues != nil {
		return false // rf does not settle the values
	}
	conditional := slices.ContainsFunc(c.chosen, func(r *run) bool { return len(r.conditions) > 0 })
	if !conditional && c.options.Values == nil {
		return false // any values will do
	}
	clear(c.values.known)
	c.values.propagate()
	return c.values.refuted()
}

// Tested reports whether the path of some thread depends on a value read from x.
func (c *Candidate) Tested(x program.Loc) bool {
	for _, r := range c.chosen {
		for _, s := range r.conditions {
			if slices.ContainsFunc(r.reads(s), func(k int) bool { return r.events[k].Loc == x }) {
				return true
			}
		}
	}
	return false
}
