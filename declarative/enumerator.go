package declarative

// The reference enumerator: each thread's runs, every rf, every mo, and then
// the predicate. It prunes nothing, so that it is plainly the definition.

import (
	"context"
	"sync/atomic"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/program"
)

// Candidates calls visit on every complete graph of p with every modification
// order, consistent or not, until it returns false. The execution is reused:
// visit must not change or keep it.
func Candidates(ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool) error {
	return (&enumerator{visit: visit}).enumerate(ctx, p, o)
}

// Candidates is like the function of that name, but adds the [Wild] reads of
// a model that has them.
func (m *Model) Candidates(ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool) error {
	return (&enumerator{wild: m.inner().Wild(), visit: visit}).enumerate(ctx, p, o)
}

// Run returns the outcomes of the consistent graphs of p, by the reference
// enumerator. Each ⟨rf, mo⟩ counts as one execution.
func (m *Model) Run(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	c := m.inner().Checker(ctx)
	defer c.Release()
	result := program.NewResult(p, o)
	var memory []program.Value
	var fault error
	n := enumerator{wild: m.inner().Wild()}
	n.visit = func(x *graph.Execution) bool {
		if c.Load(&x.Graph); c.Judge(result) {
			result.Guessed = result.Guessed || x.Guessed
			memory = x.AppendMemory(memory[:0])
			fault = result.Record(x.Status, x.Stores, memory)
		}
		return fault == nil
	}
	// A cycle that the model allows is reported even if no guess fits it,
	// since a value outside the domain might.
	n.onCycle = func() {
		if !result.Guessed {
			n.Version.RF = version.Add(1)
			n.chooseMO(0, 0, func() bool {
				c.Load(&n.Graph)
				result.Guessed = c.Consistent()
				return !result.Guessed
			})
		}
	}
	if err := n.enumerate(ctx, p, o); err != nil {
		return nil, err
	}
	if fault != nil {
		return nil, fault
	}
	return result, nil
}

// version numbers the choices of all enumerators, for [graph.Graph.Version].
var version atomic.Uint64

type enumerator struct {
	*symbolic.Candidate
	wild    bool
	visit   func(*graph.Execution) bool
	onCycle func()
}

func (n *enumerator) enumerate(ctx context.Context, p *program.Program, o program.Options) error {
	codes, err := program.Compile(p, o.Iterations())
	if err != nil {
		return err
	}
	if n.Candidate, err = symbolic.New(ctx, p, codes, o, n.wild); err != nil {
		return err
	}
	n.OnCycle = n.onCycle
	n.chooseRuns(0)
	return lts.Interrupted(ctx)
}

// chooseRuns picks a run for thread i and each later one. Like the other
// choices, it returns false to stop the enumeration.
func (n *enumerator) chooseRuns(i int) bool {
	if i == len(n.Program.Threads) {
		n.LayOut()
		n.Version.Labels = version.Add(1)
		return n.chooseRF(0)
	}
	for k := range n.Runs(i) {
		if n.Choose(i, k); !n.chooseRuns(i + 1) {
			return false
		}
	}
	return true
}

// chooseRF picks a write for the i-th read and each later one.
func (n *enumerator) chooseRF(i int) bool {
	if i == len(n.Reads) {
		return n.Tick() && n.Solve(func() bool {
			n.Version.RF = version.Add(1)
			return n.chooseMO(0, 0, func() bool { return n.visit(&n.Execution) })
		})
	}
	read := &n.Events[n.Reads[i]]
	for _, w := range n.Writes[read.Loc] {
		if read.From = w; !n.chooseRF(i + 1) {
			return false
		}
	}
	return true
}

// chooseMO picks the write that follows timestamp t at location x, and so on
// through the later locations. The initial write has timestamp 0.
func (n *enumerator) chooseMO(x, t int, next func() bool) bool {
	switch {
	case x == len(n.Writes):
		return n.Tick() && next()
	case t == len(n.Writes[x])-1:
		return n.chooseMO(x+1, 0, next)
	}
	for _, w := range n.Writes[x] {
		if write := &n.Events[w]; write.Timestamp == graph.None {
			write.Timestamp = t + 1
			more := n.chooseMO(x, t+1, next)
			if write.Timestamp = graph.None; !more {
				return false
			}
		}
	}
	return true
}
