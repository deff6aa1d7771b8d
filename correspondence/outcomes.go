package correspondence

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

const weakProgram = "the model allows an outcome that sc does not"

// SameOutcomes claims that the semantics have the same whole outcomes on every
// program of f, and agree on whether it is undefined.
func SameOutcomes(name string, f generators.Fragment, first Semantics, others ...Semantics) Theorem {
	names := first.Name
	for _, s := range others {
		names += ", " + s.Name
	}
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		results, err := runAll(ctx, p, o, append([]Semantics{first}, others...))
		if err != nil {
			return Finding{}, err
		}
		for i, s := range others {
			if failure := differ(first.Name, results[0], s.Name, results[i+1]); failure != nil {
				return refuted(failure), nil
			}
		}
		for _, r := range results[1:] {
			if err := cmp.Or(inDoubt(results[0], r), inDoubt(r, results[0])); err != nil {
				return Finding{}, err
			}
		}
		return classify(ctx, o, results[0])
	}
	statement := "The outcomes are the same under " + names + "."
	return Theorem{Name: name, Statement: statement, Fragment: f, NonTrivial: weakProgram, Check: check}
}

// FewerOutcomes claims that on every program of f, each outcome under strong is
// one under weaker, unless weaker makes the program undefined.
func FewerOutcomes(name string, f generators.Fragment, strong, weaker Semantics) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		results, err := runAll(ctx, p, o, []Semantics{strong, weaker})
		if err != nil {
			return Finding{}, err
		}
		if failure := exceeds(strong.Name, results[0], weaker.Name, results[1]); failure != nil {
			return refuted(failure), nil
		}
		if err := inDoubt(results[0], results[1]); err != nil {
			return Finding{}, err
		}
		return classify(ctx, o, results[1])
	}
	statement := fmt.Sprintf("Every outcome under %s is one under %s.", strong.Name, weaker.Name)
	return Theorem{Name: name, Statement: statement, Fragment: f, NonTrivial: weakProgram, Check: check}
}

// runAll runs p under each semantics. If one of them guessed values at reads
// where the others would not, it starts again with every read held to the domain.
func runAll(ctx context.Context, p *program.Program, o program.Options, all []Semantics) ([]*program.Result, error) {
	results := make([]*program.Result, len(all))
	for i, s := range all {
		var err error
		if results[i], err = s.Run(ctx, p, o); err != nil {
			return nil, err
		}
		if results[i].GuessedAnywhere && o.Values == nil {
			o.Values = o.Domain(p)
			return runAll(ctx, p, o, all)
		}
	}
	return results, nil
}

// classify is the finding for a program of which a claim holds, given its result.
// The program is non-trivial if it is defined and has an outcome that SC lacks.
func classify(ctx context.Context, o program.Options, r *program.Result) (Finding, error) {
	if r.Race != nil {
		return Finding{Counts: []string{"racy"}}, nil
	}
	var f Finding
	if r.Program.Has(func(s *program.Stmt) bool { return s.Accesses() && s.Mode == program.NA }) {
		f.Counts = []string{"race-free with non-atomics"}
	}
	sc, err := operational.Run(ctx, operational.SC{}, r.Program, o)
	if err != nil {
		return f, err
	}
	f.NonTrivial = len(r.Beyond(sc)) > 0
	return f, nil
}

// differ returns how two results on one program differ, or nil.
func differ(aName string, a *program.Result, bName string, b *program.Result) *Failure {
	onlyA, onlyB := exceeds(aName, a, bName, b), exceeds(bName, b, aName, a)
	if onlyA == nil {
		return onlyB
	}
	if onlyB != nil {
		onlyA.Detail += "\n" + onlyB.Detail
	}
	return onlyA
}

// inDoubt returns [program.ErrSampled] if a may exceed b although [exceeds] finds nothing.
func inDoubt(a, b *program.Result) error {
	if b.Race == nil && (b.Sampled && a.Len() > 0 || a.Sampled && len(a.Beyond(b)) > 0) {
		return program.ErrSampled
	}
	return nil
}

// exceeds returns what a surely allows and b does not, or nil. An undefined
// program may do anything.
func exceeds(aName string, a *program.Result, bName string, b *program.Result) *Failure {
	switch {
	case b.Race != nil:
		return nil
	case a.Race != nil:
		race := a.Race.Format(a.Program)
		detail := fmt.Sprintf("undefined under %s, but not under %s: a race between %s", aName, bName, race)
		return &Failure{Kind: "undefined only under " + aName, Detail: detail, Allows: aName, Forbids: bName}
	}
	extra := a.Beyond(b)
	if len(extra) == 0 || a.Sampled {
		return nil
	}
	const shown = 8
	detail := fmt.Sprintf("allowed by %s, forbidden by %s:", aName, bName)
	for _, o := range extra[:min(len(extra), shown)] {
		detail += "\n  " + a.Format(o)
	}
	if len(extra) > shown {
		detail += fmt.Sprintf("\n  and %d more", len(extra)-shown)
	}
	return &Failure{
		Kind: "allowed by " + aName + ", not by " + bName, Detail: detail,
		Vars: slices.Clone(a.Vars), Outcome: extra[0], Allows: aName, Forbids: bName,
	}
}
