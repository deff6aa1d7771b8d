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
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/program/litmus"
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

	macrosFile string         // --macros, of a subcommand that takes no model
	macros     *litmus.Macros // those of that file
}

func execute(c Config, args []string) int {
	a := &app{console: newConsole(os.Stdout, os.Stderr), catalogue: c.Catalogue, command: c.command()}
	if err := c.Catalogue.Err(); err != nil {
		a.fail(fmt.Errorf("%s: %w", a.command.name, err))
		return a.finish()
	}
	err := limit.Protect(func() error { return a.dispatch(c, args) })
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

// dispatch runs the subcommand that args name or, if they are a command line of herd7, that.
func (a *app) dispatch(c Config, args []string) error {
	root := a.rootCommand(c)
	if isHerd7Line(root, args) {
		root = a.herd7Command()
		a.makeRoot(root, c)
	}
	args, err := withTwoDashes(root, args)
	if err != nil {
		return err
	}
	root.SetArgs(args)
	return root.ExecuteContext(context.Background())
}

func (a *app) rootCommand(c Config) *cobra.Command {
	root := &cobra.Command{
		Use:   "lockstep",
		Short: "Test weak memory models against each other",
		Long: `Lockstep runs litmus tests under weak memory models, and looks for a small
program on which two descriptions of a model part. With no subcommand, it takes
herd7's flags and tests, as in the last example.

Exit status: 0 all as expected; 1 a counterexample, a difference, a failed expect
line or assertion; 2 bad input or usage; 3 undecided, because a limit was reached.`,
		Example: `  lockstep run -m tso SB.litmus     the outcomes of a test, as herd7 prints them
  lockstep compare tso ra           a small program that tells two models apart
  lockstep check 'ra/*'             test theorems on generated programs
  lockstep -conf linux-kernel.cfg MP.litmus`,
	}
	root.AddCommand(
		a.runCommand(),
		a.withMacrosFlag(a.checkCommand()),
		a.compareCommand(),
		a.withMacrosFlag(a.shrinkCommand()),
		a.refinesCommand(),
		a.explainCommand(),
		a.withMacrosFlag(a.convertCommand()),
		a.newCommand(),
		a.mergeCommand(),
		a.modelsCommand(),
		a.theoremsCommand(),
	)
	a.makeRoot(root, c)
	requireShell(root)
	return root
}

// makeRoot gives root what a command needs in order to be run as the process's own.
func (a *app) makeRoot(root *cobra.Command, c Config) {
	root.Version = c.version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.PersistentPreRunE = func(*cobra.Command, []string) (err error) {
		watchSignals(a.cleanUp) // it starts two threads, which --version and --help can do without
		a.imposeLimits()
		a.macros, err = readMacros(cat.Config{Macros: a.macrosFile})
		return err
	}
	root.SetOut(a.console)
	root.SetFlagErrorFunc(flagError)
	a.command.rename(root)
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
