package correspondence

import (
	"context"
	"errors"
	"fmt"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

const mixedCandidates = "it has several threads, and both consistent and inconsistent candidate graphs"

// SameGraphs claims that a and b agree on every candidate graph of every
// program of f, the inconsistent ones too. A search that finds it to hold tries to prove it.
func SameGraphs(name string, f generators.Fragment, a, b *declarative.Model) Theorem {
	check := graphComparison{a: a, b: b}.check
	return Theorem{
		Name: name, Fragment: Proposing(f, a, b),
		Statement:  fmt.Sprintf("A graph is consistent under %s exactly if it is under %s.", a.Name(), b.Name()),
		NonTrivial: mixedCandidates,
		Check:      check, made: check, inclusions: bothWays(a, b),
	}
}

// FewerGraphs claims that every candidate graph which is consistent under
// strong is so under weaker. A search that finds it to hold tries to prove it.
func FewerGraphs(name string, f generators.Fragment, strong, weaker *declarative.Model) Theorem {
	check := graphComparison{a: strong, b: weaker, oneWay: true}.check
	return Theorem{
		Name: name, Fragment: proposingBeyond(f, strong, weaker),
		Statement: fmt.Sprintf("Every graph that is consistent under %s is so under %s.",
			strong.Name(), weaker.Name()),
		NonTrivial: mixedCandidates,
		Check:      check, made: check, inclusions: []inclusion{{strong, weaker}},
	}
}

// graphComparison asks two models about every candidate graph.
type graphComparison struct {
	a, b   *declarative.Model
	oneWay bool // b may allow graphs that a does not
}

func (c graphComparison) check(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
	var f Finding
	var someConsistent, someInconsistent bool
	err := declarative.Candidates(ctx, p, o, func(x *graph.Execution) bool {
		inA, inB := c.a.ConsistentWithin(ctx, &x.Graph), c.b.ConsistentWithin(ctx, &x.Graph)
		switch {
		case inA && !inB:
			f.Failure = graphOnlyIn(c.a.Name(), c.b.Name(), &x.Graph)
		case inB && !inA && !c.oneWay:
			f.Failure = graphOnlyIn(c.b.Name(), c.a.Name(), &x.Graph)
		case inA && inB:
			someConsistent = true
		case !inA && !inB:
			someInconsistent = true
		}
		return f.Failure == nil
	})
	f.NonTrivial = f.Failure != nil || (someConsistent && someInconsistent && len(p.Threads) > 1)
	return f, err
}

func graphOnlyIn(allows, forbids string, g *graph.Graph) *Failure {
	kind := words.GraphOf + allows + ", but not of " + forbids
	return &Failure{Kind: kind, Detail: kind + ":\n" + words.Indent(g.String()), Allows: allows, Forbids: forbids}
}

// BuildsGraphs claims that the final graphs of s are exactly the consistent
// graphs of m, on every program of f.
func BuildsGraphs(name string, f generators.Fragment, s intermediate.Semantics, m *declarative.Model) Theorem {
	graphs := func(ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Graph) bool) error {
		return s.Executions(ctx, p, o, func(x *graph.Execution) bool { return visit(&x.Graph) })
	}
	return GivesGraphs(name, f, Intermediate(m.Name(), s).Name, graphs, m)
}

// Graphs calls visit on the graph of each run of p that has ended, until it returns false. A run
// has ended if each thread is done, cut, at a bad index or at a lock. A graph may come more than once.
type Graphs func(ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Graph) bool) error

// GivesGraphs is [BuildsGraphs] for any semantics whose runs have graphs, such as a machine
// that knows which write each read reads. steps is its name.
func GivesGraphs(name string, f generators.Fragment, steps string, graphs Graphs, m *declarative.Model) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		o.UnrollWaits = true // as in every theorem
		failure, err := graphsDiffer(ctx, p, o, steps, graphs, m)
		if err != nil {
			return Finding{Failure: failure}, err
		}
		if failure != nil {
			return refuted(failure), nil
		}
		result, err := Declarative(m).Run(ctx, p, o)
		if errors.Is(err, program.ErrFault) { // its graphs were compared like any others
			return Finding{}, nil
		}
		if err != nil {
			return Finding{}, err
		}
		return classify(ctx, o, result)
	}
	statement := fmt.Sprintf("The final graphs of %s are exactly the consistent graphs.", steps)
	return Theorem{Name: name, Statement: statement, Fragment: Proposing(f, m), NonTrivial: weakProgram, Check: check}
}

// graphsDiffer returns a graph that only the runs have, or else one that only m has, or nil.
func graphsDiffer(
	ctx context.Context, p *program.Program, o program.Options, steps string, graphs Graphs, m *declarative.Model,
) (failure *Failure, err error) {
	consistent, built := statekey.NewSet(), statekey.NewSet()
	defer consistent.Release()
	defer built.Release()
	buf := make([]byte, 0, 64)
	key := func(g *graph.Graph) []byte {
		buf = g.AppendKey(buf[:0])
		return buf
	}
	err = Executions(ctx, m, p, o, func(x *graph.Execution) bool {
		consistent.Add(key(&x.Graph))
		return true
	})
	if err != nil {
		return nil, err
	}
	err = graphs(ctx, p, o, func(g *graph.Graph) bool {
		if k := key(g); built.Add(k) && !consistent.Has(k) {
			failure = graphOnlyIn(steps, Reference(m).Name, g)
		}
		return failure == nil
	})
	if err != nil || failure != nil || built.Len() == consistent.Len() {
		return failure, err
	}
	// Only keys were kept, so go through the graphs again for the one that no run has.
	err = Executions(ctx, m, p, o, func(x *graph.Execution) bool {
		if !built.Has(key(&x.Graph)) {
			failure = graphOnlyIn(Reference(m).Name, steps, &x.Graph)
		}
		return failure == nil
	})
	return failure, err
}
