package cli

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
)

func (a *app) mergeCommand() *cobra.Command {
	p := &reporter{app: a}
	cmd := &cobra.Command{
		Use:   "merge FILE...",
		Short: "Put the shards of a campaign together",
		Long: `Read the record of every shard of a campaign, and print what one run of check
would have. Missing, repeated, unfinished and mismatched shards are refused.`,
		Example: `  lockstep check ra --programs 100000 --shard 1/2 --out 1.jsonl
  lockstep check ra --programs 100000 --shard 2/2 --out 2.jsonl
  lockstep merge 1.jsonl 2.jsonl`,
		Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, paths []string) error {
			c, generatorChanged, err := campaign.Merge(paths, a.catalogue.Find)
			if err != nil {
				return err
			}
			build, err := build(c.Theorems)
			if err != nil {
				return err
			}
			for _, path := range paths {
				if err := a.checkBuild(path, build); err != nil {
					return err
				}
			}
			if generatorChanged {
				a.warn("%s: warning: this release generates other programs, so it cannot replay the search", paths[0])
			}
			return p.report(cmd.Context(), c)
		},
	}
	p.reportFlags(cmd)
	a.anyBuildFlag(cmd)
	return cmd
}
