package cli

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func (a *app) convertCommand() *cobra.Command {
	var to testFormat
	cmd := &cobra.Command{
		Use:   "convert --to c|wm|x86|aarch64|ppc|riscv FILE",
		Short: "Print a test as C litmus, as .wm or in assembly",
		Long: `Print a test in another notation, with the same states. This is no compiler: a mode,
a barrier or an operator that the notation lacks is refused.`,
		Example: `  lockstep convert --to wm SB.litmus
  lockstep convert --to c MP.wm > MP.litmus
  lockstep convert --to aarch64 MP.wm > MP.litmus`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if to == "" {
				return usageError(cmd, "name a format with --to")
			}
			test := a.load(args[0])
			if test == nil {
				return nil
			}
			text, err := to.text(test, a.macros)
			a.printf("%s", text)
			return inFile(args[0], err)
		},
	}
	formatFlag(cmd, &to, "the format to print")
	return cmd
}

// testFormat is a file format in which a test can be written.
type testFormat string

const (
	cFormat  testFormat = "c"
	wmFormat testFormat = "wm"
)

var assemblyFormats = map[testFormat]program.Arch{
	"x86": program.X86, "aarch64": program.AArch64, "ppc": program.PPC, "riscv": program.RISCV,
}

// assemblyFormat is the format of an architecture, or "" if it has none.
func assemblyFormat(arch program.Arch) testFormat {
	for format, its := range assemblyFormats {
		if its == arch {
			return format
		}
	}
	return ""
}

// formatFlag adds --to.
func formatFlag(cmd *cobra.Command, to *testFormat, usage string) {
	choiceFlag(cmd, to, "to", usage, "c", "wm", "x86", "aarch64", "ppc", "riscv")
}

// text is test in the format f. C is written with the macros, unless they are nil.
func (f testFormat) text(test *litmus.Test, macros *litmus.Macros) (string, error) {
	switch {
	case f == cFormat && macros != nil:
		return macros.Write(test)
	case f == cFormat:
		return test.C()
	case f == wmFormat:
		return test.WM(), nil
	}
	return test.Assembly(assemblyFormats[f])
}
