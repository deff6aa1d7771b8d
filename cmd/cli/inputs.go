package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

var standardInput = sync.OnceValues(func() ([]byte, error) { return source.Read("stdin", os.Stdin) })

// fileName is what messages call the file at path.
func fileName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// readTest reads a test from a file or, for "-", from standard input.
func readTest(path string) (test *litmus.Test, err error) {
	err = safely(func() error {
		if path != "-" {
			test, err = litmus.ReadFile(path)
			return err
		}
		src, err := standardInput()
		if err == nil {
			test, err = litmus.Parse(fileName(path), src)
		}
		return err
	})
	return test, inFile(path, err)
}

// inFile makes err name the file, unless it names one already.
func inFile(path string, err error) error {
	if _, named := errors.AsType[*source.Error](err); err == nil || named {
		return err
	}
	return fmt.Errorf("%s: %w", fileName(path), err)
}

// load reads a test and shows its warnings. If that fails, it reports why and
// returns nil.
func (a *app) load(path string) *litmus.Test {
	test, err := readTest(path)
	if err != nil {
		a.fail(err)
		return nil
	}
	for _, warning := range test.Warnings {
		a.warn("%s", warning)
	}
	return test
}

// chosen is one semantics of a model.
type chosen struct {
	correspondence.Semantics
	model *catalogue.MemoryModel
	via   catalogue.Via
}

// choose finds the semantics that a MODEL argument and --via name together.
func choose(spec string, via catalogue.Via) (chosen, error) {
	if spec == "" {
		return chosen{}, errors.New("name a model with -m, such as -m rc11 or -m mine.cat; 'lockstep models' lists them")
	}
	m, way, err := catalogue.Lookup(spec)
	if err != nil {
		return chosen{}, err
	}
	if way != "" && via != "" && way != via {
		return chosen{}, fmt.Errorf("%s and --via %s disagree", spec, via)
	}
	c := chosen{model: m, via: cmp.Or(way, via, m.Ways()[0])}
	c.Semantics, err = m.Semantics(c.via)
	return c, err
}

// modelFlag adds a flag that takes a model.
func modelFlag(cmd *cobra.Command, to *string, name, short, usage string) {
	cmd.Flags().StringVarP(to, name, short, "", usage)
	_ = cmd.RegisterFlagCompletionFunc(name, completeModels)
}

// completeModels offers the built-in models. With none left, the shell offers files.
func completeModels(_ *cobra.Command, _ []string, prefix string) (names []string, _ cobra.ShellCompDirective) {
	for _, m := range catalogue.Models() {
		if strings.HasPrefix(m.Name, prefix) {
			names = append(names, cobra.CompletionWithDesc(m.Name, m.Summary))
		}
		for _, way := range m.Ways() {
			if name := m.Name + "@" + string(way); strings.Contains(prefix, "@") && strings.HasPrefix(name, prefix) {
				names = append(names, name)
			}
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

func completeTheorems(_ *cobra.Command, _ []string, prefix string) (names []string, _ cobra.ShellCompDirective) {
	for _, t := range catalogue.Theorems() {
		if strings.HasPrefix(t.Name, prefix) {
			names = append(names, t.Name)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
