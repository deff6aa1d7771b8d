package cli

// The command line of herd7: run, with no subcommand, and with a default model for each architecture.

import (
	"context"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/herd7"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
)

// isHerd7Line reports whether args name no subcommand, and begin with a flag or a file.
func isHerd7Line(root *cobra.Command, args []string) bool {
	if len(args) == 0 {
		return false
	}
	subcommands := []string{"help", cobra.ShellCompRequestCmd, cobra.ShellCompNoDescRequestCmd}
	for _, cmd := range root.Commands() {
		subcommands = append(subcommands, cmd.Name())
	}
	for i := 0; i < len(args); i++ {
		if slices.Contains(subcommands, args[i]) {
			return false
		}
		name, hasValue := flagName(args[i])
		if herd7.HasValue(name) && !hasValue {
			i++
		}
	}
	first := args[0]
	if name, _ := flagName(first); name != "" {
		return len(args) > 1 || !slices.Contains([]string{"help", "h", "version", "v"}, name)
	}
	_, err := os.Stat(first)
	return err == nil || first == "-" || first == "--" || strings.ContainsAny(first, "./@")
}

func (a *app) herd7Command() *cobra.Command {
	r := &runner{app: a, flags: modelFlags{library: herd7.Library()}}
	cmd := &cobra.Command{
		Use: "lockstep [flags] FILE|DIR...",
		Long: `With no subcommand, Lockstep takes the flags of herd7, and prints its log. A flag
may have one dash, and a later one overrides an earlier. If none names a model,
each test runs under herd7's default for its architecture or, if that file is not
found, under the built-in model that stands for it. With no FILE, the names of
the tests are read from standard input.`,
		Example: `  lockstep SB.litmus
  lockstep -c11 -cat rc11.cat MP.litmus
  lockstep -conf linux-kernel.cfg -skipcheck rcu tests/`,
		Args:              arguments(0, math.MaxInt),
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && term.IsTerminal(int(os.Stdin.Fd())) {
				return usageError(cmd, "name a test")
			}
			return r.runAsHerd7(cmd.Context(), args)
		},
	}
	r.addFlags(cmd)
	cmd.Flags().BoolP("quiet", "q", false, "does nothing, as it is herd7's default")
	// Here a later .cfg file overrides --unroll too.
	cmd.Flags().Lookup("unroll").Value = edit{&r.flags, "N", func(s *settings, text string) error {
		if err := count(&s.Unroll, maxUnroll).Set(text); err != nil {
			return usageError(cmd, "invalid argument "+strconv.Quote(text)+" for -unroll: "+err.Error())
		}
		return nil
	}}
	return cmd
}

func (r *runner) runAsHerd7(ctx context.Context, args []string) error {
	s, err := r.flags.settings()
	if err != nil {
		return err
	}
	if s.spec != "" {
		err = r.useOneModel(s)
	} else {
		err = r.useDefaultModels(s)
	}
	if err != nil {
		return err
	}
	if len(args) == 0 {
		if args, err = namesOnStandardInput(); err != nil {
			return err
		}
	}
	r.run(ctx, args)
	return nil
}

// useDefaultModels gives each test the default model of its architecture, which is loaded when first needed.
func (r *runner) useDefaultModels(s settings) (err error) {
	if r.macros, err = readMacros(s.Config); err != nil {
		return err
	}
	r.heedUnroll(s.Unroll)
	s.Unroll = 0 // the options must not change once tests run

	type loaded struct {
		chosenModel
		err error
	}
	var mu sync.Mutex
	models := map[program.Arch]loaded{}
	r.modelFor = func(arch program.Arch) (chosenModel, error) {
		mu.Lock()
		defer mu.Unlock()
		m, known := models[arch]
		if !known {
			s.setStock(herd7.DefaultModel(arch))
			m.chosenModel, m.err = r.choose(s)
			models[arch] = m
		}
		return m.chosenModel, m.err
	}
	return nil
}

// namesOnStandardInput reads a path from each line, less blank lines and comments.
func namesOnStandardInput() (paths []string, _ error) {
	text, err := standardInput()
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(string(text)) {
		if path := strings.TrimSpace(line); path != "" && path[0] != '#' {
			paths = append(paths, path)
		}
	}
	if paths == nil {
		return nil, &source.Error{File: "stdin", Cause: "no test is named here, nor on the command line"}
	}
	return paths, nil
}
