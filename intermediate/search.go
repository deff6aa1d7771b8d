package intermediate

import (
	"context"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Run returns the outcomes of p. Each final graph counts once, whatever order
// it holds.
func (s Semantics) Run(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	if err := s.mistake(); err != nil {
		return nil, err
	}
	guard := (*algebra.Model)(s.Guard).Checker(ctx)
	defer guard.Release()
	result := program.NewResult(p, o)
	var memory []program.Value
	var fault error
	err := s.Executions(ctx, p, o, func(x *graph.Execution) bool {
		guard.Load(&x.Graph)
		memory = x.AppendMemory(memory[:0])
		guard.Report(result, x, memory)
		fault = result.Record(x.Status, x.Stores, memory)
		return fault == nil
	})
	if err != nil {
		return nil, err
	}
	if fault != nil {
		return nil, fault
	}
	return result, nil
}

// Executions calls visit once on each final graph, until it returns false. In
// a final state no write is unplaced, and each thread is done, cut or at a
// lock. The execution is reused: visit must not change or keep it.
func (s Semantics) Executions(
	ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool,
) error {
	if err := s.mistake(); err != nil {
		return err
	}
	tracking := s.NeedsDependencies()
	pool, err := threads.StartTracking(p, o, tracking)
	if err != nil {
		return err
	}
	for i, t := range pool {
		pool[i] = t.Settled()
	}
	n := &search{
		Semantics: s, ctx: ctx, limit: o.StateLimit(), visit: visit, pool: pool, tracking: tracking,
		guard: (*algebra.Model)(s.Guard).Checker(ctx), seen: statekey.NewSet(), finals: statekey.NewSet(),
		workshop: workshops.Get().(*workshop), key: make([]byte, 0, 64),
	}
	defer workshops.Put(n.workshop)
	defer n.guard.Release()
	defer n.seen.Release()
	defer n.finals.Release()
	n.final.Stores = make([][]program.Value, len(pool))
	n.expand(s.Init(p), 0)
	pool.Release()
	if n.err != nil {
		return n.err
	}
	return lts.Interrupted(ctx) // the guard may have given up
}

// search is depth first. It takes a thread's silent steps at once, so a graph
// determines the state of each thread.
type search struct {
	Semantics
	ctx   context.Context
	limit int
	visit func(*graph.Execution) bool
	guard *algebra.Checker
	stale algebra.Stage // the first in which the candidate may differ from the last graph that guard loaded

	pool         threads.Pool
	tracking     bool // of dependencies
	workshop     *workshop
	seen, finals *statekey.Set   // the graphs expanded, and those given to visit
	final        graph.Execution // what visit is given
	key          []byte
	stopped      bool
	err          error
}

// expand searches on from g, with the threads as n.pool has them.
func (n *search) expand(g *graph.Graph, depth int) {
	n.err = lts.Within(n.ctx, n.seen.Len(), n.limit)
	if n.err != nil {
		n.stopped = true
		return
	}
	n.visitIfFinal(g)
	var onStack [8]program.Value
	for i, t := range n.pool {
		if n.Deferred && hasUnplaced(g, i) {
			n.step(g, depth, i, threads.Transition{To: t}) // silently place a write
		}
		if !t.Live() {
			continue
		}
		values := []program.Value{0} // a step that does not read ignores the value
		if t.Reads() {
			values = appendValues(onStack[:0], g, t.At)
		}
		for _, v := range values {
			for _, transition := range t.Steps(v) {
				n.step(g, depth, i, transition)
			}
		}
	}
}

// step searches on from each graph that thread i's transition t leads to from g.
func (n *search) step(g *graph.Graph, depth, i int, t threads.Transition) {
	h, from := n.workshop.graph(depth), n.pool[i]
	n.pool[i] = t.To.Settled()
	var d program.Dependencies
	if n.tracking {
		d = from.GraphDependencies()
	}
	n.candidates(g, program.Step{Thread: i, Label: t.Label}, d, h, func(changed algebra.Stage) {
		n.stale = min(n.stale, changed)
		if !n.stopped && n.admit(h) {
			n.expand(h, depth+1)
			n.stale = algebra.StageLabels
		}
	})
	n.pool[i] = from
}

// admit reports whether h is new and passes the guard, and remembers it.
func (n *search) admit(h *graph.Graph) bool {
	consistent := func() bool {
		n.guard.Reload(h, n.stale)
		n.stale = algebra.StageMO
		return n.guard.Consistent()
	}
	if n.orderBlindGuard == n.Guard && n.WritesLast {
		// This key leaves out the held order. So a graph that fails is not
		// remembered: with another order it might pass.
		if !consistent() {
			return false
		}
		n.key = h.AppendKey(n.key[:0])
		return n.seen.Add(n.key)
	}
	n.key = h.AppendOrderedKey(n.key[:0])
	isNew := n.seen.Add(n.key)
	return isNew && consistent()
}

func (n *search) visitIfFinal(g *graph.Graph) {
	status := n.pool.Status()
	if status == program.Running || !allPlaced(g) {
		return
	}
	n.key = g.AppendKey(n.key[:0])
	isNew := n.finals.Add(n.key)
	if isNew {
		n.final.Graph, n.final.Status = *g, status
		for i, t := range n.pool {
			n.final.Stores[i] = t.Store
		}
		n.stopped = !n.visit(&n.final)
	}
}
