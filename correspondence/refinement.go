package correspondence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence/internal/endless"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

// Refinement is the shape of every theorem about a compiler: a target program
// has no outcome under Target that its source lacks under Source.
type Refinement struct {
	Source, Target Semantics
	// Transform returns each program that p may become. It must not change p.
	Transform func(p *program.Program) []*program.Program
}

// ErrNothingShared reports that two programs have no register or location in common.
var ErrNothingShared = errors.New("the programs share no register or location")

// Check returns how target fails to refine source, or nil. Only the registers
// and locations that both have are compared, by name, as are addresses. Both draw
// thin-air values from one domain. An undefined source permits anything. If a side
// finishes no run within the loop bound, or the loops of the target always wait
// for ever, the error is or wraps [program.ErrNoRunFinished].
func (r Refinement) Check(ctx context.Context, source, target *program.Program, o program.Options) (*Failure, error) {
	if shared, _ := sharedVars(source, target); len(shared) == 0 {
		return nil, ErrNothingShared
	}
	o.Filter = nil // it speaks of the variables of one program
	r.Source = withAddressesOf(target, r.Source)
	f, err := r.check(ctx, source, []*program.Program{target}, o)
	return f.Failure, err
}

// Theorem claims the refinement for every program of f and each of its
// transforms. Shrinking the source shrinks the target with it.
func (r Refinement) Theorem(name string, f generators.Fragment) Theorem {
	return Theorem{
		Name: name, Fragment: Proposing(f, cmp.Or(r.Source.Axioms, r.Target.Axioms)),
		Statement: fmt.Sprintf("The target has no outcome under %s that the source lacks under %s.",
			r.Target.Name, r.Source.Name),
		NonTrivial: "the transformation applies, and the source is defined and has several outcomes",
		Check: func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
			o.UnrollWaits = true // as in every theorem
			return r.check(ctx, p, r.Transform(p), o)
		},
	}
}

func (r Refinement) check(
	ctx context.Context, source *program.Program, targets []*program.Program, o program.Options,
) (Finding, error) {
	o.Constants = slices.Concat(o.Constants, source.Constants())
	for _, target := range targets {
		o.Constants = append(o.Constants, target.Constants()...)
	}
	r.Source.Name, r.Target.Name = words.SourceUnder+r.Source.Name, words.TargetUnder+r.Target.Name
	var before *side // of the source, kept while the targets share the same variables with it
	var bounded, finished bool
	var doubt error // stands unless a later target fails
	for _, target := range targets {
		sourceVars, targetVars := sharedVars(source, target)
		if before == nil || !slices.Equal(before.Vars, sourceVars) {
			o.Observe = sourceVars
			var err error
			if before, err = runSide(ctx, r.Source, source, o); err != nil {
				return Finding{}, err
			}
			if before.Race != nil {
				return Finding{}, nil // an undefined source permits anything
			}
			if err := before.Conclusive(); err != nil {
				return Finding{}, cmp.Or(before.stuck, err)
			}
		}
		o.Observe = targetVars
		after, err := runSide(ctx, r.Target, target, o)
		if err != nil {
			return Finding{}, err
		}
		failure, err := excess(ctx, after, before)
		if failure != nil {
			failure.Target = target
			if failure.Vars != nil {
				failure.Vars = sourceVars
			}
			return refuted(failure), nil
		}
		doubt = cmp.Or(after.stuck, doubt, err, endless.Err(after.Result))
		bounded = bounded || before.Bounded || after.Bounded
		finished = finished || after.Conclusive() == nil
	}
	switch {
	case before == nil: // the transformation does not apply
		return Finding{}, nil
	case doubt != nil:
		return Finding{}, doubt
	case !finished:
		return Finding{}, program.ErrNoRunFinished
	}
	f := Finding{NonTrivial: before.Len() > 1}
	if bounded {
		f.Counts = []string{words.Bounded}
	}
	return f, nil
}

// sharedVars pairs the variables of a and b that have one name. A register that
// has moved to another thread, as sequentialisation moves it, still pairs if
// its bare name is unique in both programs.
func sharedVars(a, b *program.Program) (inA, inB []program.Var) {
	inA, inB = []program.Var{}, []program.Var{} // not nil, which would observe everything
	varsA, varsB := a.Vars(), b.Vars()
	namesakes := func(p *program.Program, vars []program.Var, name string) []program.Var {
		return slices.DeleteFunc(slices.Clone(vars), func(v program.Var) bool { return bareName(p, v) != name })
	}
	for _, v := range varsA {
		name := bareName(a, v)
		others := namesakes(b, varsB, name)
		i := slices.IndexFunc(others, func(w program.Var) bool { return w.Thread == v.Thread })
		if i < 0 && len(others) == 1 && len(namesakes(a, varsA, name)) == 1 {
			i = 0
		}
		if i >= 0 {
			inA, inB = append(inA, v), append(inB, others[i])
		}
	}
	return inA, inB
}

// bareName names v without its thread. A location is in brackets, so that it
// is no register's namesake.
func bareName(p *program.Program, v program.Var) string {
	if v.Thread == program.Shared {
		return "[" + p.Locations[v.Index].Name + "]"
	}
	return p.Threads[v.Thread].Registers[v.Index]
}
