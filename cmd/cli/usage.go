package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// arguments accepts from least to most arguments.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return usageError(cmd, "too few arguments")
		case len(args) > most:
			return usageError(cmd, fmt.Sprintf("unexpected argument %q", args[most]))
		}
		return nil
	}
}

func usageError(cmd *cobra.Command, cause string) error {
	return fmt.Errorf("%s\nusage: %s\nSee '%s --help'", cause, cmd.UseLine(), cmd.CommandPath())
}

// withTwoDashes lets a long flag have one dash, as in herd7: it turns -model into --model.
func withTwoDashes(root *cobra.Command, args []string) []string {
	cmd, _, _ := root.Find(args) // an unknown command is reported later
	for i, arg := range args {
		if arg == "--" {
			break
		}
		flag, dashed := strings.CutPrefix(arg, "-")
		name, _, _ := strings.Cut(flag, "=")
		if dashed && (name == "help" || name == "version" || cmd.Flags().Lookup(name) != nil) {
			args[i] = "-" + arg
		}
	}
	return args
}

// flagError adds the nearest known flag to an error about an unknown one.
func flagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	word := unknown.GetSpecifiedName()
	if short := unknown.GetSpecifiedShortnames(); short != "" {
		word = short
	}
	return usageError(cmd, err.Error()+source.Hint("--"+word, names))
}
