package correspondence

import (
	"context"
	"fmt"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

const mixedCandidates = "it has several threads, and both consistent and inconsistent candidate graphs"

// SameGraphs claims that a and b agree on every candidate graph of every
// program of f, the inconsistent ones too.
func SameGraphs(name string, f generators.Fragment, a, b *declarative.Model) Theorem {
	statement := fmt.Sprintf("A graph is consistent under %s exactly if it is under %s.", a.Name(), b.Name())
	return Theorem{Name: name, Statement: statement, Fragment: f, NonTrivial: mixedCandidates, Check: compareGraphs(a, b, true)}
}

// FewerGraphs claims that every candidate graph which is consistent under
// strong is so under weaker.
func FewerGraphs(name string, f generators.Fragment, strong, weaker *declarative.Model) Theorem {
	statement := fmt.Sprintf("Every graph that is consistent under %s is so under %s.", strong.Name(), weaker.Name())
	return Theorem{Name: name, Statement: statement, Fragment: f, NonTrivial: mixedCandidates, Check: compareGraphs(strong, weaker, false)}
}

func compareGraphs(a, b *declarative.Model, both bool) Check {
	return func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		var f Finding
		var consistent, inconsistent bool
		err := declarative.Candidates(ctx, p, o, func(x *graph.Execution) bool {
			switch inA, inB := a.ConsistentWithin(ctx, &x.Graph), b.ConsistentWithin(ctx, &x.Graph); {
			case inA && !inB:
				f.Failure = graphOnlyIn(a.Name(), b.Name(), &x.Graph)
			case inB && !inA && both:
				f.Failure = graphOnlyIn(b.Name(), a.Name(), &x.Graph)
			default:
				consistent, inconsistent = consistent || inA, inconsistent || !inB
			}
			return f.Failure == nil
		})
		f.NonTrivial = f.Failure != nil || consistent && inconsistent && len(p.Threads) > 1
		return f, err
	}
}

func graphOnlyIn(allows, forbids string, g *graph.Graph) *Failure {
	kind := fmt.Sprintf("a graph of %s, but not of %s", allows, forbids)
	return &Failure{Kind: kind, Detail: kind + ":\n" + words.Indent(g.String()), Allows: allows, Forbids: forbids}
}

// BuildsGraphs claims that the final graphs of s are exactly the consistent
// graphs of m, on every program of f.
func BuildsGraphs(name string, f generators.Fragment, s intermediate.Semantics, m *declarative.Model) Theorem {
	axioms, steps := Reference(m), m.Name()+"@intermediate"
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		var consistent []*graph.Graph
		built := map[string]bool{} // for each consistent graph
		result := program.NewResult(p, o)
		err := Executions(ctx, m, p, o, func(x *graph.Execution) bool {
			consistent, built[string(x.AppendKey(nil))] = append(consistent, x.Clone()), false
			return x.Status == program.Fault || result.Record(x.Status, x.Stores, x.AppendMemory(nil)) == nil
		})
		if err != nil {
			return Finding{}, err
		}
		var failure *Failure
		err = s.Executions(ctx, p, o, func(x *graph.Execution) bool {
			key := string(x.AppendKey(nil))
			if _, ok := built[key]; !ok {
				failure = graphOnlyIn(steps, axioms.Name, &x.Graph)
			}
			built[key] = true
			return failure == nil
		})
		for _, g := range consistent {
			if err == nil && failure == nil && !built[string(g.AppendKey(nil))] {
				failure = graphOnlyIn(axioms.Name, steps, g)
			}
		}
		if err != nil || failure != nil {
			return Finding{Failure: failure, NonTrivial: err == nil}, err
		}
		return weak(ctx, o, result)
	}
	statement := fmt.Sprintf("The final graphs of %s are exactly the consistent graphs.", steps)
	return Theorem{Name: name, Statement: statement, Fragment: f, NonTrivial: weakProgram, Check: check}
}
