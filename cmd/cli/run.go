package cli

import (
	"context"
	"fmt"
	"iter"
	"math"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// runner is the run subcommand.
type runner struct {
	*app
	chosen
	spec, expect    string
	reference, json bool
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
	modelFlag(cmd, &r.spec, "model", "m", "the `MODEL`: a name, NAME@way or a .cat file")
	choice(cmd, &r.via, "via", "the semantics to run", "operational", "declarative", "intermediate")
	cmd.Flags().BoolVar(&r.reference, "reference", false, "run the axioms on the plain reference enumerator")
	cmd.Flags().BoolVar(&r.json, "json", false, "print one line of JSON for each file")
	choice(cmd, &r.expect, "expect", "which expect lines to check (default model)", "model", "all", "none")
	a.valuesFlag(cmd)
	a.limitFlags(cmd)
	return cmd
}

func (r *runner) run(ctx context.Context, args []string) (err error) {
	if r.chosen, err = choose(r.spec, r.via); err != nil {
		return err
	}
	if r.reference {
		if r.via != catalogue.ViaDeclarative {
			return fmt.Errorf("--reference runs axioms, and %s has none", r.Name)
		}
		r.Run = func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
			if err := r.model.Admits(p); err != nil {
				return nil, err
			}
			return r.model.Axioms.Run(ctx, p, o)
		}
	}
	files := litmus.Files(args)
	r.options.Workers = max(1, r.workers()/len(files))
	for a := range inOrder(files, r.workers(), func(f litmus.File) *answer { return r.answer(ctx, f) }) {
		r.print(a)
	}
	return nil
}

// answer is what came of one file.
type answer struct {
	path    string
	test    *litmus.Test // nil if it could not be read
	result  *program.Result
	verdict litmus.Verdict
	err     error   // why there is no result
	unmet   []error // of its expect lines
}

func (r *runner) answer(ctx context.Context, f litmus.File) *answer {
	a := &answer{path: f.Path, err: f.Err}
	if a.err == nil {
		a.test, a.err = readTest(f.Path)
	}
	if a.err != nil {
		return a
	}
	a.err = inFile(f.Path, r.within(ctx, func(ctx context.Context) (err error) {
		if a.result, err = r.Run(ctx, a.test.Program, a.test.Options(r.options)); err == nil {
			a.verdict = a.test.Judge(a.result)
		}
		return err
	}))
	if a.err == nil {
		a.unmet = r.verify(ctx, f.Path, a.test)
	}
	return a
}

// inOrder yields f of each item, in order. The workers keep only a bounded way ahead.
func inOrder[T, R any](items []T, workers int, f func(T) R) iter.Seq[R] {
	return func(yield func(R) bool) {
		if workers == 1 || len(items) == 1 {
			for i := 0; i < len(items) && yield(f(items[i])); i++ { //nolint:revive // the condition does the work
			}
			return
		}
		results, ahead := make([]chan R, len(items)), min(64*workers, len(items))
		todo := make(chan int, ahead+1)
		defer close(todo)
		for range min(workers, len(items)) {
			go func() {
				for i := range todo {
					results[i] <- f(items[i])
				}
			}()
		}
		for i, started := 0, 0; i < len(items); i++ {
			for ; started < min(i+ahead, len(items)); started++ {
				results[started] = make(chan R, 1)
				todo <- started
			}
			if !yield(<-results[i]) {
				return
			}
		}
	}
}
