package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence"
)

func (a *app) shrinkCommand() *cobra.Command {
	to := wmFormat
	cmd := &cobra.Command{
		Use:   "shrink THEOREM FILE",
		Short: "Shrink a counterexample to a theorem",
		Long: `Shrink a program that refutes a theorem until no single step makes it simpler, and
print it as a regression file. The exit status is 1 if the program is a
counterexample, and 0 if the theorem holds of it.`,
		Example: `  lockstep shrink ra/steps large.wm > small.wm`,
		Args:    arguments(2, 2),
		ValidArgsFunction: func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveDefault
			}
			return a.completeTheorems(cmd, args, prefix)
		},
		RunE: func(cmd *cobra.Command, args []string) error { return a.shrink(cmd.Context(), args[0], args[1], to) },
	}
	formatFlag(cmd, &to, "the format to print (default wm)")
	a.limitFlags(cmd)
	return cmd
}

func (a *app) shrink(ctx context.Context, name, path string, to testFormat) error {
	t, err := a.catalogue.Find(name)
	if err != nil {
		return err
	}
	test := a.load(path)
	if test == nil {
		return nil
	}
	if !t.Applies(test.Program) {
		return inFile(path, fmt.Errorf("the program is outside the fragment of %s", t.Name))
	}
	ctx = interruptible(ctx)
	small, failure, err := a.limitedTheorem(t).Shrink(ctx, test.Program, a.options)
	if err != nil {
		return inFile(path, err)
	}
	if failure == nil {
		a.printf("%s holds of %s, so there is nothing to shrink\n", t.Name, fileName(path))
		return nil
	}
	a.raise(unexpected)
	report := correspondence.Report{
		Theorem: t, Search: correspondence.Search{Options: a.options},
		Counterexample: &correspondence.Counterexample{Program: small, Failure: failure},
	}
	regression := report.Regression(test.Name)
	text, err := to.text(regression, a.macros)
	if err != nil {
		text, err = regression.WM(), fmt.Errorf("printed as .wm, since %w", err)
	}
	a.printf("%s", text)
	if ctx.Err() != nil {
		a.warn("%s: interrupted, so the program may shrink further", a.command.name)
	}
	return inFile(path, err)
}
