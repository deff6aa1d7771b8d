package cli

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/program/litmus"
)

func (a *app) convertCommand() *cobra.Command {
	var to testFormat
	cmd := &cobra.Command{
		Use:   "convert --to c|wm FILE",
		Short: "Print a test as C litmus or as .wm",
		Example: `  lockstep convert --to wm SB.litmus
  lockstep convert --to c MP.wm > MP.litmus`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if to == "" {
				return usageError(cmd, "name a format with --to")
			}
			test := a.load(args[0])
			if test == nil {
				return nil
			}
			text, err := to.text(test)
			a.printf("%s", text)
			return inFile(args[0], err)
		},
	}
	choiceFlag(cmd, &to, "to", "the format to print", "c", "wm")
	return cmd
}

// testFormat is a file format in which a test can be written.
type testFormat string

const (
	cFormat  testFormat = "c"
	wmFormat testFormat = "wm"
)

func (f testFormat) text(test *litmus.Test) (string, error) {
	if f == cFormat {
		return test.C()
	}
	return test.WM(), nil
}
