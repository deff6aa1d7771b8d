package catalogue

// Forms of claim about every graph of a program.

import (
	"context"
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

// An enumeration visits some executions of a program, as [Candidates] does.
type enumeration func(context.Context, *program.Program, program.Options, func(*graph.Execution) bool) error

// An inspection says what is wrong with an execution, or returns "".
type inspection func(context.Context, *graph.Execution, program.Options) string

// threadsReadEachOther is when [inspectAll] finds a program non-trivial.
const threadsReadEachOther = "in some graph a thread reads from another"

// everyGraph claims that inspect finds nothing wrong with any of the graphs.
func everyGraph(name string, f generators.Fragment, graphs enumeration, inspect inspection) Theorem {
	return Theorem{Name: name, Fragment: f, NonTrivial: threadsReadEachOther, Check: inspectAll(graphs, inspect)}
}

// inspectAll is the check that fails at the first of the graphs that inspect finds fault with.
func inspectAll(graphs enumeration, inspect inspection) Check {
	return func(ctx context.Context, p *program.Program, o program.Options) (finding Finding, err error) {
		err = graphs(ctx, p, o, func(x *graph.Execution) bool {
			finding.NonTrivial = finding.NonTrivial || communicates(&x.Graph)
			if fault := inspect(ctx, x, o); fault != "" {
				finding.Failure = &Failure{Kind: fault, Detail: fault + ", in the graph\n" + x.String()}
			}
			return finding.Failure == nil
		})
		return finding, err
	}
}

// communicates reports whether a thread of g reads from another.
func communicates(g *graph.Graph) bool {
	initialWrites := len(g.Program.Locations) // they are the first events
	return slices.ContainsFunc(g.Events, func(ev graph.Event) bool {
		return ev.From >= initialWrites && g.Events[ev.From].Thread != ev.Thread
	})
}

// noGraph claims that no candidate is consistent under bad, whose name
// describes such a graph: "a cycle of rf⁻¹; mo; rf", say.
func noGraph(name string, f generators.Fragment, bad *Model) Theorem {
	return everyGraph(name, f, Candidates, func(ctx context.Context, x *graph.Execution, _ program.Options) string {
		if bad.ConsistentWithin(ctx, &x.Graph) {
			return "there is " + bad.Name()
		}
		return ""
	})
}

// nonEmpty is the axiom that r has an edge.
func nonEmpty(r Rel) Axiom {
	a := Empty("counterexample", r)
	a.Negated = true
	return a
}

// sameForSomeMO claims that a graph is consistent under a, which does not speak
// of mo, exactly if it is under b for some mo.
func sameForSomeMO(name string, f generators.Fragment, a, b *Model) Theorem {
	// A group is the candidates that differ only in mo. They are visited one after another.
	type group struct {
		first    *graph.Graph
		inA, inB bool
	}
	t := SameGraphs(name, f, a, b)
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		var groups []group
		var rfVersion uint64
		err := Candidates(ctx, p, o, func(x *graph.Execution) bool {
			if x.Version.RF != rfVersion {
				rfVersion = x.Version.RF
				groups = append(groups, group{first: x.Clone(), inA: a.ConsistentWithin(ctx, &x.Graph)})
			}
			last := &groups[len(groups)-1]
			last.inB = last.inB || b.Consistent(&x.Graph)
			return true
		})
		if err != nil {
			return Finding{}, err
		}
		consistent := 0
		for _, g := range groups {
			if g.inA != g.inB {
				const format = "consistent under %s: %t; under %s for some mo: %t"
				kind := fmt.Sprintf(format, a.Name(), g.inA, b.Name(), g.inB)
				failure := &Failure{Kind: kind, Detail: kind + "\n" + g.first.String()}
				return Finding{Failure: failure, NonTrivial: true}, nil
			}
			if g.inA {
				consistent++
			}
		}
		someButNotAll := 0 < consistent && consistent < len(groups)
		return Finding{NonTrivial: someButNotAll && len(p.Threads) > 1}, nil
	}
	return t
}
