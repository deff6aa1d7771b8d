package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/herd7"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// chosenModel is a model, with the one of its semantics that the user chose.
type chosenModel struct {
	correspondence.Semantics
	model *catalogue.MemoryModel
	via   catalogue.Via
	// viaDefault says that the user named no way, so via is the model's first.
	viaDefault bool
	// isCommand says that the model is exec:COMMAND or log:COMMAND.
	isCommand bool
	// macros are what its tests are read with, or nil.
	macros *litmus.Macros
	// file is where the .cat or .cfg file that names the model was found, if flags chose one.
	file string
	// standsFor is the stock file of herd7 that this built-in model runs in place of, or "".
	standsFor string
}

// viaLog is the way of log:COMMAND, which does not say how it finds its outcomes.
const viaLog catalogue.Via = "log"

var errNoModel = errors.New("name a model with -m, such as -m rc11 or -m mine.cat; 'lockstep models' lists them")

// chooseModel finds the semantics that a MODEL argument and --via name together.
// If neither names a way, it is the model's first. It starts the command of a model that
// is one, so spec must not come from a file.
func (a *app) chooseModel(spec string, via catalogue.Via) (chosenModel, error) {
	if spec == "" {
		return chosenModel{}, errNoModel
	}
	known, err := a.catalogue.Start(spec)
	if err != nil {
		return chosenModel{}, err
	}
	if known != a.catalogue { // never so for a default model, which is chosen while other tests run
		a.catalogue = known // where a page looks for the sides of a difference
	}
	m, way, err := known.Lookup(spec)
	if err != nil {
		return chosenModel{}, withStandIn(err, cat.Config{}, spec)
	}
	if strings.HasPrefix(spec, "log:") {
		way = viaLog
	}
	return a.chooseWay(spec, m, way, via)
}

// chooseWay picks the semantics of m, which spec names with the given way.
func (a *app) chooseWay(spec string, m *catalogue.MemoryModel, way, via catalogue.Via) (_ chosenModel, err error) {
	a.heedUnroll(m.Unroll)
	if way != "" && via != "" && way != via {
		return chosenModel{}, fmt.Errorf("%s and --via %s disagree", spec, via)
	}
	if way == viaLog || strings.HasPrefix(spec, "exec:") {
		return chosenModel{Semantics: *m.Machine, model: m, via: way, viaDefault: true, isCommand: true}, nil
	}
	c := chosenModel{model: m, macros: m.Macros, via: cmp.Or(way, via, m.Ways()[0]), viaDefault: way == "" && via == ""}
	c.Semantics, err = m.Semantics(c.via)
	return c, err
}

// isModelFile reports whether a MODEL argument is the path of a file.
func isModelFile(name string) bool {
	isCommand := strings.HasPrefix(name, "log:") || strings.HasPrefix(name, "exec:")
	return !isCommand && (extension(name) == "cat" || extension(name) == "cfg")
}

// withStandIn adds advice to err, if that is because config finds no file of a stock model's name.
func withStandIn(err error, config cat.Config, file string) error {
	builtIn, isStock := herd7.StandIn(file)
	if !isStock || finds(config, file) {
		return err
	}
	advice := "It comes with herd7: set HERDLIB to the folder that has it"
	if builtIn != "" {
		advice += ", or name the built-in model " + builtIn + ", which stands for it"
	}
	return fmt.Errorf("%w\n%s", err, advice)
}

func finds(config cat.Config, file string) bool {
	_, err := config.Find(file)
	return err == nil
}

// modelFlag adds a flag that takes a model.
func (a *app) modelFlag(cmd *cobra.Command, to *string, name, short, usage string) {
	cmd.Flags().StringVarP(to, name, short, "", usage)
	_ = cmd.RegisterFlagCompletionFunc(name, a.completeModels)
}

// completeModels offers the built-in models and, after an @, their ways. If none
// matches, the shell offers files.
func (a *app) completeModels(
	_ *cobra.Command, _ []string, prefix string,
) (names []string, _ cobra.ShellCompDirective) {
	for _, m := range a.catalogue.Models() {
		if strings.HasPrefix(m.Name, prefix) {
			names = append(names, cobra.CompletionWithDesc(m.Name, m.Summary))
		}
		for _, way := range m.Ways() {
			name := m.Name + "@" + string(way)
			if strings.Contains(prefix, "@") && strings.HasPrefix(name, prefix) {
				names = append(names, name)
			}
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

func (a *app) completeTheorems(
	_ *cobra.Command, _ []string, prefix string,
) (names []string, _ cobra.ShellCompDirective) {
	for _, t := range a.catalogue.Theorems() {
		if strings.HasPrefix(t.Name, prefix) {
			names = append(names, t.Name)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
