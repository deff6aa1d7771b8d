// Package correspondence checks that two descriptions of a memory model agree:
// in their outcomes, in their graphs, and step by step. A claim about all
// programs is a [Theorem], and [Theorem.Search] looks for the smallest program
// that refutes it.
//
// Package catalogue has the built-in models and theorems, package relations
// their bisimulation relations, and package matchers the Gomega matchers.
package correspondence

import (
	"context"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Semantics is one way to work out what a program may do. A Run that builds its
// own result, and may guess at any read, sets [program.Result.GuessedAnywhere].
type Semantics struct {
	Name string // as reports print it, such as "ra@operational"
	Run  func(context.Context, *program.Program, program.Options) (*program.Result, error)
	// Axioms, if set, are those that Run is meant to agree with. They only suggest
	// which programs to try: see [Proposing].
	Axioms *declarative.Model

	// If Run is still made, it gives just the outcomes of the axioms exact.
	made  Run
	exact *declarative.Model
}

// Run works out what a program may do.
type Run = func(context.Context, *program.Program, program.Options) (*program.Result, error)

// Operational runs the machine of the named model.
func Operational[M any](model string, m operational.Machine[M]) Semantics {
	run := func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		return operational.Run(ctx, m, p, o)
	}
	return Semantics{Name: model + "@operational", Run: run}
}

// Intermediate runs the intermediate semantics of the named model.
func Intermediate(model string, s intermediate.Semantics) Semantics {
	return Semantics{Name: model + "@intermediate", Run: s.Run}
}

// Declarative runs axioms on the fast engine. Of a loop that waits it runs only the last
// iteration: see [program.Options.UnrollWaits].
func Declarative(m *declarative.Model) Semantics {
	run := func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		return fast.Run(ctx, (*algebra.Model)(m), p, o)
	}
	return Semantics{Name: m.Name() + "@declarative", Run: run, Axioms: m, made: run, exact: m}
}

// Reference runs axioms on the reference enumerator. A program that may have
// over a million candidate graphs goes to the fast engine instead. Like the
// enumerator, that then unrolls loops that wait.
func Reference(m *declarative.Model) Semantics {
	run := func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		o.UnrollWaits = true
		if !enumerable(p, o) {
			return fast.Run(ctx, (*algebra.Model)(m), p, o)
		}
		return m.Run(ctx, p, o)
	}
	return Semantics{Name: m.Name() + "@declarative", Run: run, Axioms: m}
}

// Executions calls visit on each consistent execution of p, until it returns
// false, choosing the engine and unrolling loops as [Reference] does. visit must not keep it.
func Executions(
	ctx context.Context, m *declarative.Model, p *program.Program, o program.Options, visit func(*graph.Execution) bool,
) error {
	o.UnrollWaits = true
	if !enumerable(p, o) {
		return fast.Executions(ctx, (*algebra.Model)(m), p, o, visit)
	}
	if err := m.Err(); err != nil {
		return err
	}
	axioms := (*algebra.Model)(m).Checker(ctx)
	defer axioms.Release()
	return m.Candidates(ctx, p, o, func(x *graph.Execution) bool {
		axioms.Load(&x.Graph)
		return !axioms.Consistent() || visit(x)
	})
}

// enumerable reports whether p has at most a million candidates, by an estimate.
func enumerable(p *program.Program, o program.Options) bool {
	codes, err := o.Compile(p)
	return err == nil && symbolic.Estimate(p, codes) <= 1e6 // either engine reports an error
}
