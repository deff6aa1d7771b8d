package cli

import (
	"context"
	"fmt"
	"iter"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/upcoming"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// runner is the run subcommand.
type runner struct {
	*app
	chosenModel
	modelSpec string
	expect    string // which expect lines to check; "" is "model"
	reference bool
	json      bool
}

func (a *app) runCommand() *cobra.Command {
	r := &runner{app: a}
	cmd := &cobra.Command{
		Use:   "run -m MODEL FILE|DIR...",
		Short: "Print the outcomes of litmus tests under a model",
		Long: `Print the outcomes of each test under a model, in herd7's log format, and check
the test's expect lines for that model.

A FILE is a .wm or .litmus test, an index such as @all, or - for standard input.
A DIR stands for the tests below it.`,
		Example: `  lockstep run -m tso SB.litmus
  lockstep run -m ra@operational MP.wm
  lockstep run -m mine.cat --json --timeout 10s tests/`,
		Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, args []string) error { return r.run(cmd.Context(), args) },
	}
	a.modelFlag(cmd, &r.modelSpec, "model", "m", "the `MODEL`: a name, NAME@way, a .cat file, exec:... or log:...")
	choiceFlag(cmd, &r.via, "via", "the semantics to run", "operational", "declarative", "intermediate")
	cmd.Flags().BoolVar(&r.reference, "reference", false, "run the axioms on the plain reference enumerator")
	cmd.Flags().BoolVar(&r.json, "json", false, "print one line of JSON for each file")
	choiceFlag(cmd, &r.expect, "expect", "which expect lines to check (default model)", "model", "all", "none")
	a.valuesFlag(cmd)
	a.limitFlags(cmd)
	return cmd
}

func (r *runner) run(ctx context.Context, args []string) error {
	chosen, err := r.chooseModel(r.modelSpec, r.via)
	if err != nil {
		return err
	}
	r.chosenModel = chosen
	if r.reference {
		if r.via != catalogue.ViaDeclarative {
			return fmt.Errorf("--reference runs axioms, and %s has none", r.Name)
		}
		r.Run = r.runReference
	}
	files := litmus.Files(args)
	r.options.Workers = max(1, r.workers()/len(files)) // with fewer files than workers, each file gets several

	remaining := make([][]litmus.File, len(files)) // each file, with those after it
	for i := range files {
		remaining[i] = files[i:]
	}
	runFirst := func(rest []litmus.File) *answer { return r.runFile(upcoming.With(ctx, r.programsOf(rest)), rest[0]) }
	for a := range inOrder(remaining, r.workers(), runFirst) {
		r.print(a)
	}
	return nil
}

// programsOf reads ahead, for a tool that takes many programs at once. It leaves out
// what cannot be read twice, such as a pipe.
func (r *runner) programsOf(files []litmus.File) iter.Seq2[*program.Program, program.Options] {
	return func(yield func(*program.Program, program.Options) bool) {
		for _, f := range files {
			if info, err := os.Stat(f.Path); err != nil || !info.Mode().IsRegular() {
				continue
			}
			if test, err := readTest(f.Path); err == nil && !yield(test.Program, test.Options(r.options)) {
				return
			}
		}
	}
}

// runReference runs the model's axioms on the reference enumerator.
func (r *runner) runReference(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	if err := r.model.Admits(p); err != nil {
		return nil, err
	}
	return r.model.Axioms.Run(ctx, p, o)
}

// answer is what came of one file.
type answer struct {
	path    string
	test    *litmus.Test // nil if it could not be read
	result  *program.Result
	verdict litmus.Verdict
	err     error   // why there is no result
	unmet   []error // what is wrong with its expect lines

	metWithinBound []string // the expect lines that a run past a cut might go against
}

func (r *runner) runFile(ctx context.Context, f litmus.File) *answer {
	if f.Err != nil {
		return &answer{path: f.Path, err: f.Err}
	}
	test, err := readTest(f.Path)
	a := &answer{path: f.Path, test: test, err: err}
	if err != nil {
		return a
	}
	err = r.within(ctx, func(ctx context.Context) (err error) {
		a.result, err = r.Run(ctx, test.Program, test.Options(r.options))
		if err != nil {
			return err
		}
		a.verdict = test.Judge(a.result)
		return a.result.Conclusive()
	})
	if err != nil {
		a.err = inFile(f.Path, err)
		return a
	}
	r.verify(ctx, a)
	return a
}
