package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/herd7"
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
// It refuses the flags of herd7 that the subcommand lacks, lest -mono be taken for -m ono.
func withTwoDashes(root *cobra.Command, args []string) ([]string, error) {
	cmd, _, _ := root.Find(args) // an unknown command is reported later
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		name, hasValue := flagName(args[i])
		flag := cmd.Flags().Lookup(name)
		if flag != nil || name == "help" || name == "version" {
			args[i] = "--" + strings.TrimLeft(args[i], "-")
		} else if len(name) == 1 {
			flag = cmd.Flags().ShorthandLookup(name)
		}
		refusal := herd7.Refusal(cmd.Name(), name)
		switch {
		case flag == nil && refusal != "" && !cmd.HasSubCommands():
			return nil, errors.New(refusal)
		case flag == nil && !cmd.HasParent() && isWord(name):
			args[i] = "--" + strings.TrimLeft(args[i], "-") // with no subcommand, -mode is not -m ode
		case flag != nil && flag.NoOptDefVal == "" && !hasValue:
			i++ // its value
		}
	}
	return args, nil
}

// isWord tells the name of a long flag from a short flag with its value, such as j4 or Ilib.
func isWord(name string) bool { return len(name) >= 2 && isLower(name[0]) && isLower(name[1]) }

func isLower(c byte) bool { return 'a' <= c && c <= 'z' }

// flagName is "model" for -model, --model and --model=sc, and "" for an argument that is no flag.
func flagName(arg string) (name string, hasValue bool) {
	flag, dashed := strings.CutPrefix(arg, "-")
	if !dashed {
		return "", false
	}
	name, _, hasValue = strings.Cut(strings.TrimPrefix(flag, "-"), "=")
	return name, hasValue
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
