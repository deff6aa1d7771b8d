package mutants_test

import (
	"context"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
)

// Mistakes in the rules of the promising machine.

var _ = register(
	wrongViewRule("a relaxed read is bounded as a plain one", func(r *promising.Rules) {
		r.Readable = inMode(r.Readable, program.Rlx, program.NA)
		r.Read = inMode(r.Read, program.Rlx, program.NA)
	}),
	wrongViewRule("a relaxed read acquires",
		func(r *promising.Rules) { r.Read = inMode(r.Read, program.Rlx, program.Acq) }),
	wrongViewRule("a release write releases only what a fence did",
		func(r *promising.Rules) { r.Write = inMode(r.Write, program.Rel, program.Rlx) }),
	wrongViewRule("an update does not pass on the view that it read", func(r *promising.Rules) {
		released := r.Released
		r.Released = func(v promising.TView, a promising.Access) promising.View {
			a.Released = promising.View{}
			return released(v, a)
		}
	}),
	wrongViewRule("an SC fence leaves the global timemap alone", func(r *promising.Rules) {
		fence := r.Fence
		r.Fence = func(v promising.TView, sc promising.TimeMap, m program.Mode) (promising.TView, promising.TimeMap) {
			v, _ = fence(v, sc, m)
			return v, sc
		}
	}),

	wrongPromises("every write is like a release write to its promises", withRules(func(r *promising.Rules) {
		r.Nonsynch = func(program.Mode) bool { return true }
	})),
	wrongPromises("no write can be promised", promising.Machine{NoPromises: true}),

	stuckPromises("promises are never certified", promising.Never),
	stuckPromises("promises are certified only when made", promising.OnPromising),
	stuckPromises("promises are certified in the current memory only", promising.InCurrentMemory),
)

// An accessRule is a rule about a thread's view and one access.
type accessRule[T any] = func(promising.TView, promising.Access) T

// inMode makes a rule treat accesses of one mode as those of another.
func inMode[T any](rule accessRule[T], from, to program.Mode) accessRule[T] {
	return func(v promising.TView, a promising.Access) T {
		if a.Mode == from {
			a.Mode = to
		}
		return rule(v, a)
	}
}

func withRules(edit func(*promising.Rules)) promising.Machine {
	rules := promising.StandardRules()
	edit(rules)
	return promising.Machine{Rules: rules}
}

func promisingTheorem(name string) Theorem {
	t, err := catalogue.Find("promising/" + name)
	if err != nil {
		panic(err)
	}
	return t
}

// wrongViewRule holds the machine without promises against the axioms of promise-free.
func wrongViewRule(mistake string, edit func(*promising.Rules)) mutant {
	name := "promising machine: " + mistake
	right := promisingTheorem("no-promises")
	machine := withRules(edit)
	machine.NoPromises = true
	axioms := Declarative(builtIn("promise-free").Axioms)
	wrong := SameOutcomes(name, right.Fragment, Semantics{Name: "mutant", Run: machine.Run}, axioms)
	return mutant{name: name, wrong: wrong, right: right}
}

// wrongPromises holds a machine against the built-in one, which stands in for
// the naive explorer until the counterexample is small.
func wrongPromises(mistake string, machine promising.Machine) mutant {
	name := "promising machine: " + mistake
	right := promisingTheorem("reference")
	standard := *builtIn("promising").Machine
	wrong := SameOutcomes(name, right.Fragment, Semantics{Name: "mutant", Run: machine.Run}, standard)
	return mutant{name: name, wrong: wrong, right: right}
}

// stuckPromises claims that a machine never leaves a promise that cannot be fulfilled.
func stuckPromises(mistake string, certify promising.Certification) mutant {
	right := promisingTheorem("never-stuck")
	wrong := right
	wrong.Name = "promising machine: " + mistake
	wrong.Check = func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		run, err := promising.Machine{Certify: certify}.Stuck(ctx, p, o)
		if run == nil {
			return Finding{}, err
		}
		return Finding{Failure: &Failure{Kind: "stuck", Detail: "stuck after " + run[len(run)-1].Text}}, nil
	}
	return mutant{name: wrong.Name, wrong: wrong, right: right}
}
