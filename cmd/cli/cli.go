// Package cli is the lockstep command, for a main package to call.
// docs/command.md is its manual.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/limit"
)

// Config is what a main package tells the command. The zero value is ready to use.
type Config struct {
	// Version is what --version prints. By default it is the version that
	// go build recorded for the main module.
	Version string
	// Catalogue has the user's own models and theorems, if there are any. With one,
	// check tests its theorems by default, and the command goes by its own name.
	Catalogue *catalogue.Catalogue
}

// Main runs the command on the arguments of the process, and exits with its status.
func Main(c Config) { os.Exit(execute(c, os.Args[1:])) }

// app is what the subcommands share.
type app struct {
	*console
	limits
	catalogue *catalogue.Catalogue
	command   command
	anyBuild  bool // --any-build
}

func execute(c Config, args []string) int {
	a := &app{console: newConsole(os.Stdout, os.Stderr), catalogue: c.Catalogue, command: c.command()}
	if err := c.Catalogue.Err(); err != nil {
		a.fail(fmt.Errorf("%s: %w", a.command.name, err))
		return a.finish()
	}
	root := a.rootCommand(c)
	root.SetArgs(withTwoDashes(root, args))
	err := limit.Protect(func() error { return root.ExecuteContext(context.Background()) })
	if errors.Is(err, errNoModel) {
		err = errors.New(strings.Replace(err.Error(), "'lockstep ", "'"+a.command.typed+" ", 1))
	}
	if namesFile(err) {
		a.fail(err)
	} else if err != nil {
		a.fail(fmt.Errorf("%s: %w", a.command.name, err))
	}
	return a.finish()
}

func (a *app) rootCommand(c Config) *cobra.Command {
	root := &cobra.Command{
		Use:   "lockstep",
		Short: "Test weak memory models against each other",
		Long: `Lockstep runs litmus tests under weak memory models, and looks for the smallest
program on which two descriptions of a model part.

Exit status: 0 all as expected; 1 a counterexample, a difference or a failed
expect line; 2 bad input or usage; 3 undecided, because a limit was reached.`,
		Example: `  lockstep run -m tso SB.litmus     the outcomes of a test, as herd7 prints them
  lockstep compare tso ra           a smallest program that tells two models apart
  lockstep check 'ra/*'             test theorems on generated programs`,
		Version:       c.version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(*cobra.Command, []string) error {
			a.imposeLimits()
			return nil
		},
	}
	root.SetOut(a.console)
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(
		a.runCommand(),
		a.checkCommand(),
		a.compareCommand(),
		a.shrinkCommand(),
		a.refinesCommand(),
		a.explainCommand(),
		a.convertCommand(),
		a.newCommand(),
		a.mergeCommand(),
		a.modelsCommand(),
		a.theoremsCommand(),
	)
	a.command.rename(root)
	requireShell(root)
	return root
}

// requireShell adds cobra's completion subcommand, and makes it a usage error to
// call that without the name of a shell that it knows.
func requireShell(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Args = nil
		completion.RunE = func(cmd *cobra.Command, _ []string) error {
			return usageError(cmd, "name a shell: bash, zsh, fish or powershell")
		}
	}
}

func (c Config) version() string {
	if info, ok := debug.ReadBuildInfo(); ok && c.Version == "" {
		return strings.Trim(info.Main.Version, "()")
	}
	return c.Version
}
