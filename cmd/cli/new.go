package cli

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/scaffold"
)

func (a *app) newCommand() *cobra.Command {
	var clone string
	cmd := &cobra.Command{
		Use:   "new DIR --from CLONE",
		Short: "Start a Go module with a model of your own",
		Long: `Write a Go module to start from: partial store order as a machine, axioms and a
relation, under the name of DIR, with a main, a suite and one regression case.
The module builds against CLONE, a clone of Lockstep. No file is overwritten.`,
		Example:           `  lockstep new ../pso --from .`,
		Args:              arguments(1, 1),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case args[0] == "":
				return usageError(cmd, "DIR is empty")
			case clone == "":
				return usageError(cmd, "name your clone of Lockstep with --from")
			}
			name, err := scaffold.Write(args[0], clone)
			if err != nil {
				return err
			}
			a.printf("Wrote the model %s to %s. In that directory, try:\n", name, args[0])
			if scaffold.InWorkspace(args[0]) {
				a.printf("  go work use .\n")
			}
			a.printf("  go tool ginkgo -r\n  go run . compare %s@operational tso\n", name)
			return nil
		},
	}
	cmd.Flags().Var(pathname(&clone), "from", "the `CLONE` of Lockstep to build against")
	_ = cmd.MarkFlagDirname("from")
	return cmd
}
