package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

// refiner is the refines subcommand.
type refiner struct {
	*app
	sourceFlags modelFlags
	targetModel string
}

func (a *app) refinesCommand() *cobra.Command {
	r := &refiner{app: a}
	cmd := &cobra.Command{
		Use:   "refines -m MODEL [--target-model MODEL] SOURCE TARGET",
		Short: "Check that a program has no outcome that another lacks",
		Long: `Check that TARGET has no outcome that SOURCE lacks, and print the new outcomes if
it has. Only the registers and locations that both have are compared, by name.
A source with a race is undefined, and so is refined by anything.`,
		Example: `  lockstep refines -m rc11 before.wm after.wm
  lockstep refines -m rc11 --target-model tso source.wm compiled.wm`,
		Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error { return r.refines(cmd.Context(), args[0], args[1]) },
	}
	r.sourceFlags.add(a, cmd, "the `MODEL` of the source: a name, NAME@way, or a .cat or .cfg file")
	a.modelFlag(cmd, &r.targetModel, "target-model", "", "the `MODEL` of the target (default that of the source)")
	a.valuesFlag(cmd)
	a.limitFlags(cmd)
	return cmd
}

// refinementSide is the semantics of the source or of the target. It keeps what its
// runs gave, for the report. A source that was cut may run a second time, further.
type refinementSide struct {
	correspondence.Semantics
	result *program.Result
	bound  program.Options // of the last run
}

// newSide returns the side that runs the program at path under c.
func (r *refiner) newSide(c chosenModel, path string) *refinementSide {
	limited := r.limitedSemantics(c.Semantics)
	s := &refinementSide{Semantics: c.Semantics}
	s.Run = func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		result, err := limited.Run(ctx, p, o)
		if err != nil {
			return nil, inFile(path, err)
		}
		all := program.NewResult(p, o)
		all.Merge(result)
		if s.result != nil {
			all.Merge(s.result)
			all.Bounded = result.Bounded
		}
		s.result, s.bound = all, o
		return result, nil
	}
	return s
}

// chooseModels returns the models of the source and of the target.
func (r *refiner) chooseModels() (source, target chosenModel, _ error) {
	s, err := r.sourceFlags.settings()
	if err != nil {
		return source, target, err
	}
	if source, err = r.chooseConfigured(s, ""); err != nil {
		return source, target, err
	}
	r.announce(source)
	if r.targetModel == "" {
		return source, source, nil
	}
	if target, err = r.chooseModel(r.targetModel, ""); err == nil {
		target, err = target.withMacros(cmp.Or(target.macros, source.macros))
	}
	return source, target, err
}

// withinBound qualifies a verdict if s was cut.
func (s *refinementSide) withinBound() string { return words.Within(s.result) }

func (r *refiner) refines(ctx context.Context, sourcePath, targetPath string) error {
	sourceModel, targetModel, err := r.chooseModels()
	if err != nil {
		return err
	}
	from, to := r.newSide(sourceModel, sourcePath), r.newSide(targetModel, targetPath)
	source, target := r.loadFor(sourcePath, sourceModel), r.loadFor(targetPath, targetModel)
	if source == nil || target == nil {
		return nil
	}
	r.options.Workers = r.workers()
	o := target.Options(source.Options(r.options)) // for the constants of their conditions
	refinement := correspondence.Refinement{Source: from.Semantics, Target: to.Semantics}
	failure, err := refinement.Check(ctx, source.Program, target.Program, o)
	if errors.Is(err, program.ErrNoRunFinished) {
		if from.result.Conclusive() != nil {
			return inFile(sourcePath, err)
		}
		r.printTargetDeadlock(to)
		return inFile(targetPath, err)
	}
	if err != nil {
		return err
	}
	sourceName := fileName(sourcePath) + " under " + from.Name
	targetName := fileName(targetPath) + " under " + to.Name
	var faults []string
	for _, flag := range newFlags(from, to) {
		if fault := faultFlags[flag]; fault != "" {
			faults = append(faults, fault)
		}
	}
	switch {
	case failure != nil:
		r.raise(unexpected)
		r.printf("%s does not refine %s%s:\n%s\n", targetName, sourceName, from.withinBound(), indent(failure.Detail))
	case from.result.Race != nil:
		r.printf("%s refines %s, but only because the source is undefined:\n", targetName, sourceName)
		r.printf("  a race between %s\n", from.result.Race.Format(source.Program))
		return nil
	case faults != nil:
		r.raise(unexpected)
		r.printf("%s does not refine %s%s:\n", targetName, sourceName, from.withinBound())
		r.printf("%s\n", indent(strings.Join(faults, "\n")))
	case uncheckedAssertions(to.result, to.Name) != nil:
		return inFile(targetPath, uncheckedAssertions(to.result, to.Name))
	default:
		r.printf("%s refines %s%s: it has %d of the source's %s, and no other\n", targetName, sourceName,
			cmp.Or(from.withinBound(), to.withinBound()), to.result.Len(), words.Count(from.result.Len(), "outcome"))
	}
	r.printNotes(from, to)
	return nil
}

// faultFlags are those that the target must not raise alone, with what it means if it does.
var faultFlags = map[string]string{
	program.AssertionFlag: "an assertion can fail in the target, and none in the source",
	"data-race":           "the target raises the flag data-race, and the source does not", // the kernel's races
}

// newFlags are those that the target raises and the source does not.
func newFlags(from, to *refinementSide) []string {
	if to.result == nil { // it is not run if the source is undefined
		return nil
	}
	inSource := func(flag string) bool { return slices.Contains(from.result.Flags, flag) }
	return slices.DeleteFunc(slices.Clone(to.result.Flags), inSource)
}

func (r *refiner) printTargetDeadlock(to *refinementSide) {
	if d := explain.DeadlockOf(to.result); d != nil {
		r.printDeadlock("in the target, "+d.Summary(), d)
	}
}

func (r *refiner) printNotes(from, to *refinementSide) {
	r.printf("Compared:")
	for _, v := range from.result.Vars {
		r.printf(" %s", from.result.Program.Name(v))
	}
	r.printf("\n")
	for _, flag := range newFlags(from, to) {
		if faultFlags[flag] == "" {
			r.printf("Note: only the target raises the flag %s\n", flag)
		}
	}
	r.printTargetDeadlock(to)
	if from.result.Bounded {
		r.printf("Note: %s in the source\n", boundedNote(from.result, from.bound))
	}
	if to.result.Bounded {
		r.printf("Note: %s in the target\n", boundedNote(to.result, to.bound))
	}
	if from.result.Guessed || to.result.Guessed {
		r.printf("Note: %s\n", guessedNote(from.result.Program, from.bound))
	}
	if from.result.Sampled || to.result.Sampled {
		r.printf("Note: %s\n", sampledNote)
	}
}
