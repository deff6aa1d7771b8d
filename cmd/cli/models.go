package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/cat"
)

// modelLine is what models --json prints for one model.
type modelLine struct {
	Name      string          `json:"name"`
	Semantics []catalogue.Via `json:"semantics"`
	Summary   string          `json:"summary"`
	Source    string          `json:"source"`
}

func (a *app) modelsCommand() *cobra.Command {
	var asJSON bool
	var name string
	cmd := &cobra.Command{
		Use:   "models",
		Short: "List the models, or print one as .cat",
		Long:  "List the models with the semantics that each has, the default first.",
		Example: `  lockstep models
  lockstep models --cat rc11 > mine.cat`,
		Args:              arguments(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("cat") {
				return a.printCat(name)
			}
			return a.listModels(asJSON)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one line of JSON for each model")
	a.modelFlag(cmd, &name, "cat", "", "print the axioms of this `MODEL` as a .cat file")
	cmd.MarkFlagsMutuallyExclusive("json", "cat")
	return cmd
}

func (a *app) listModels(asJSON bool) error {
	table := tabwriter.NewWriter(a, 0, 0, 2, ' ', 0)
	for _, m := range a.catalogue.Models() {
		if asJSON {
			printJSON(a, modelLine{m.Name, m.Ways(), m.Summary, m.Source})
		} else {
			fmt.Fprintf(table, "%s\t%s\t%s\n", m.Name, join(m.Ways(), " "), m.Summary)
		}
	}
	return table.Flush()
}

func (a *app) printCat(name string) error {
	m, _, err := a.catalogue.Lookup(name)
	if err != nil {
		return err
	}
	if m.Axioms == nil {
		return fmt.Errorf("%s is a machine, and has no axioms to print", m.Name)
	}
	text, err := cat.Print(m.Axioms)
	a.printf("%s", text)
	return err
}
