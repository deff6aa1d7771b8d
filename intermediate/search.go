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
	guard := (*algebra.Model)(s.Guard).Checker(ctx)
	defer guard.Release()
	result := program.NewResult(p, o)
	var memory []program.Value
	var fault error
	err := s.Executions(ctx, p, o, func(x *graph.Execution) bool {
		guard.Load(&x.Graph)
		guard.Report(result)
		memory = x.AppendMemory(memory[:0])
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
func (s Semantics) Executions(ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool) error {
	pool, err := threads.Start(p, o)
	if err != nil {
		return err
	}
	for i, t := range pool {
		pool[i] = t.Settled()
	}
	n := &search{
		Semantics: s, ctx: ctx, limit: o.StateLimit(), visit: visit, pool: pool,
		guard: (*algebra.Model)(s.Guard).Checker(ctx), seen: statekey.NewSet(), finals: statekey.NewSet(),
	}
	defer n.guard.Release()
	defer n.seen.Release()
	defer n.finals.Release()
	n.final.Stores = make([][]program.Value, len(pool))
	if n.expand(s.Init(p), 0); n.err != nil {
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

	pool         threads.Pool
	graphs       []*graph.Graph // one for each depth
	seen, finals *statekey.Set
	final        graph.Execution
	key          []byte
	stopped      bool
	err          error
}

func (n *search) expand(g *graph.Graph, depth int) {
	if n.err = lts.Within(n.ctx, n.seen.Len(), n.limit); n.err != nil {
		n.stopped = true
		return
	}
	n.finish(g)
	if depth == len(n.graphs) {
		n.graphs = append(n.graphs, &graph.Graph{Events: make([]graph.Event, 0, len(g.Events)+1)})
	}
	for i, t := range n.pool {
		if n.Deferred {
			n.step(g, depth, i, threads.Transition{To: t})
		}
		if !t.Live() {
			continue
		}
		values := []program.Value{0}
		if t.Reads() {
			values = n.Values(g, t.At)
		}
		for _, v := range values {
			for _, transition := range t.Steps(v) {
				n.step(g, depth, i, transition)
			}
		}
	}
}

func (n *search) step(g *graph.Graph, depth, i int, t threads.Transition) {
	h, from := n.graphs[depth], n.pool[i]
	n.pool[i] = t.To.Settled()
	n.candidates(g, program.Step{Thread: i, Label: t.Label}, h, func() {
		if !n.stopped && n.admit(h) {
			n.expand(h, depth+1)
		}
	})
	n.pool[i] = from
}

// admit reports whether h is new and passes the guard. A graph that fails it is
// remembered too, unless another order might pass.
func (n *search) admit(h *graph.Graph) bool {
	consistent := func() bool {
		n.guard.Reload(h, algebra.StageLabels)
		return n.guard.Consistent()
	}
	if n.forgetful == n.Guard && n.WritesLast {
		n.key = h.AppendKey(n.key[:0])
		return consistent() && n.seen.Add(n.key)
	}
	n.key = h.AppendOrderedKey(n.key[:0])
	return n.seen.Add(n.key) && consistent()
}

func (n *search) finish(g *graph.Graph) {
	status := n.pool.Status()
	if status == program.Running {
		return
	}
	if _, ok := n.Final(g); !ok {
		return
	}
	if n.key = g.AppendKey(n.key[:0]); n.finals.Add(n.key) {
		n.final.Graph, n.final.Status = *g, status
		for i, t := range n.pool {
			n.final.Stores[i] = t.Store
		}
		n.stopped = !n.visit(&n.final)
	}
}
