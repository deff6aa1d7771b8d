package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence"
)

// catalogueLine is what theorems --json prints for one theorem.
type catalogueLine struct {
	Name       string                 `json:"name"`
	Expected   correspondence.Verdict `json:"expected"`
	Statement  string                 `json:"statement"`
	Source     string                 `json:"source"`
	NonTrivial string                 `json:"nontrivial"`
	Size       int                    `json:"size"`
	Programs   int                    `json:"programs"`
	Witness    string                 `json:"witness,omitempty"`
}

func (a *app) theoremsCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "theorems [THEOREM|GLOB...]",
		Short: "List the theorems that check can test",
		Long:  "List the theorems, each with whether it is expected to hold or to be refuted.",
		Example: `  lockstep theorems
  lockstep theorems --json 'ra/*'`,
		ValidArgsFunction: a.completeTheorems,
		RunE:              func(_ *cobra.Command, patterns []string) error { return a.listTheorems(patterns, asJSON) },
	}
	if a.catalogue != nil {
		cmd.Long += "\nBy default they are this command's own; '*' adds Lockstep's."
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one line of JSON for each theorem")
	return cmd
}

func (a *app) listTheorems(patterns []string, asJSON bool) error {
	theorems, err := a.catalogue.Select(patterns...)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(a, 0, 0, 2, ' ', 0)
	for _, t := range theorems {
		expected := correspondence.Holds
		if t.Refuted {
			expected = correspondence.Refuted
		}
		if asJSON {
			defaults := t.Defaults(correspondence.Search{})
			printJSON(a, catalogueLine{
				Name: t.Name, Expected: expected, Statement: t.Statement, Source: t.Source, NonTrivial: t.NonTrivial,
				Size: defaults.Size, Programs: defaults.Programs, Witness: t.Witness,
			})
		} else {
			fmt.Fprintf(table, "%s\t%s\t%s\n", t.Name, expected, t.Statement)
		}
	}
	return table.Flush()
}
