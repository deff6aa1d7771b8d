package correspondence

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

// SameOutcomes claims that the semantics have the same whole outcomes on every
// program of f, and agree on whether it is undefined. With no others, its check is an error.
func SameOutcomes(name string, f generators.Fragment, first Semantics, others ...Semantics) Theorem {
	return sameResults(name, f, false, first, others...)
}

// sameResults is [SameOutcomes]. If flags, two sets of axioms must raise the same flags too.
func sameResults(name string, f generators.Fragment, flags bool, first Semantics, others ...Semantics) Theorem {
	names, axioms := first.Name, []*declarative.Model{first.Axioms}
	for _, s := range others {
		names += ", " + s.Name
		axioms = append(axioms, s.Axioms)
	}
	f = Proposing(f, axioms...)
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if len(others) == 0 {
			return Finding{}, contract.Breached(contract.Malformed,
				"SameOutcomes has only one semantics, %s, and nothing to compare it with", first.Name)
		}
		sides, err := runAll(ctx, p, o, append([]Semantics{first}, others...))
		if err != nil {
			return Finding{}, err
		}
		var doubt error
		for _, other := range sides[1:] {
			failure, err := differ(ctx, sides[0], other)
			if failure == nil && flags {
				failure = flagged(sides[0], other)
			}
			if failure != nil {
				return refuted(failure), nil
			}
			doubt = cmp.Or(other.stuck, doubt, err)
		}
		if doubt != nil {
			return Finding{}, doubt
		}
		return agreement(ctx, o, sides[0], sides)
	}
	statement := "The outcomes are the same under " + names + "."
	return Theorem{Name: name, Statement: statement, Fragment: f, NonTrivial: weakProgram, Check: check}
}

// FewerOutcomes claims that on every program of f, each outcome under strong is
// one under weaker, unless weaker makes the program undefined.
func FewerOutcomes(name string, f generators.Fragment, strong, weaker Semantics) Theorem {
	f = proposingBeyond(f, strong.Axioms, weaker.Axioms)
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		sides, err := runAll(ctx, p, o, []Semantics{strong, weaker})
		if err != nil {
			return Finding{}, err
		}
		failure, err := excess(ctx, sides[0], sides[1])
		if err != nil {
			return Finding{}, err
		}
		if failure != nil {
			return refuted(failure), nil
		}
		return agreement(ctx, o, sides[1], sides)
	}
	statement := fmt.Sprintf("Every outcome under %s is one under %s.", strong.Name, weaker.Name)
	return Theorem{Name: name, Statement: statement, Fragment: f, NonTrivial: weakProgram, Check: check}
}

// runAll runs p under each semantics. If one of them guessed values at reads
// where the others would not, it starts again with every read held to the domain.
// All unroll a loop that waits, so that no theorem rests on dropping its failed iterations.
func runAll(ctx context.Context, p *program.Program, o program.Options, all []Semantics) ([]*side, error) {
	o.UnrollWaits = true
	sides := make([]*side, len(all))
	for i, s := range all {
		var err error
		if sides[i], err = runSide(ctx, s, p, o); err != nil {
			return nil, err
		}
		if sides[i].GuessedAnywhere && o.Values == nil {
			o.Values = o.Domain(p)
			return runAll(ctx, p, o, all)
		}
	}
	return sides, nil
}

// agreement is the finding for a program on which no side exceeds weakest. Unless
// that is undefined, each side must have finished a run.
func agreement(ctx context.Context, o program.Options, weakest *side, sides []*side) (Finding, error) {
	all := *weakest.Result
	for _, s := range sides {
		if err := s.Conclusive(); err != nil && weakest.Race == nil {
			return Finding{}, err
		}
		all.Bounded = all.Bounded || s.Bounded
	}
	return classify(ctx, o, &all)
}

// differ returns how two results on one program differ, or nil.
func differ(ctx context.Context, a, b *side) (*Failure, error) {
	onlyA, errA := excess(ctx, a, b)
	onlyB, errB := excess(ctx, b, a)
	if onlyA != nil && onlyB != nil {
		onlyA.Detail += "\n" + onlyB.Detail
		onlyA.Bounded = onlyA.Bounded && onlyB.Bounded // one firm difference is enough
		onlyA.Stuck = onlyA.Stuck || onlyB.Stuck
	}
	if failure := cmp.Or(onlyA, onlyB); failure != nil {
		return failure, nil
	}
	return nil, cmp.Or(a.stuck, b.stuck, errA, errB)
}

// inDoubt returns [program.ErrSampled] if a may exceed b although [exceeds] finds nothing.
func inDoubt(a, b *program.Result) error {
	if b.Race == nil && (b.Sampled && a.Len() > 0 || a.Sampled && len(a.Beyond(b)) > 0) {
		return program.ErrSampled
	}
	return nil
}

// exceeds returns what a surely allows and the result of b lacks, or nil. An
// undefined program may do anything.
func exceeds(a, b *side) *Failure {
	switch {
	case b.Race != nil:
		return nil
	case a.Race != nil:
		detail := fmt.Sprintf("undefined under %s, but not under %s%s: a race between %s",
			a.Name, b.Name, b.withinBound(), a.Race.Format(a.Program))
		kind := words.UndefinedOnly + a.Name
		return &Failure{Kind: kind, Detail: detail, Allows: a.Name, Forbids: b.Name, Bounded: b.Bounded}
	}
	extra := a.Beyond(b.Result)
	if len(extra) == 0 || a.Sampled {
		return nil
	}
	const shown = 8
	detail := fmt.Sprintf("allowed by %s, forbidden by %s%s:", a.Name, b.Name, b.withinBound())
	for _, o := range extra[:min(len(extra), shown)] {
		detail += "\n  " + a.Format(o)
	}
	if len(extra) > shown {
		detail += fmt.Sprintf("\n  and %d more", len(extra)-shown)
	}
	return &Failure{
		Kind: "allowed by " + a.Name + ", not by " + b.Name, Detail: detail,
		Vars: slices.Clone(a.Vars), Outcome: extra[0], Allows: a.Name, Forbids: b.Name, Bounded: b.Bounded,
	}
}
