package cli

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// sessionPattern matches a line "$ lockstep ARGS" and its output, which runs to the next
// command or to the end of the code block. In the output, … stands for any text.
var sessionPattern = regexp.MustCompile("(?m)^\\$ lockstep (.*)\n((?:(?:[^$`\n].*)?\n)*)")

var _ = Describe("The README", Label("command"), func() {
	It("shows what each of its commands prints", func(ctx context.Context) {
		readme, err := os.ReadFile("../../README.md")
		Expect(err).NotTo(HaveOccurred())
		dir := GinkgoT().TempDir()
		Expect(os.CopyFS(filepath.Join(dir, "suites/regressions"), os.DirFS("../../suites/regressions"))).To(Succeed())

		sessions := sessionPattern.FindAllStringSubmatch(strings.ReplaceAll(string(readme), "\r", ""), -1)
		Expect(sessions).NotTo(BeEmpty())
		for _, session := range sessions {
			args, shown := session[1], session[2]
			cmd := exec.CommandContext(ctx, "lockstep", strings.Fields(args)...)
			cmd.Dir = dir
			out, _ := cmd.Output()
			Expect(cmd.ProcessState.ExitCode()).To(BeElementOf(0, 1), args)
			if shown != "" {
				want := strings.ReplaceAll(regexp.QuoteMeta(shown), "…", ".*")
				Expect(string(out)).To(MatchRegexp("(?s)^%s\n?$", want), args)
			}
		}
		picture, err := os.ReadFile("../../docs/mp.svg")
		Expect(err).NotTo(HaveOccurred())
		stored := strings.ReplaceAll(string(picture), "\r", "")
		Expect(os.ReadFile(filepath.Join(dir, "MP.svg"))).To(BeEquivalentTo(stored),
			"docs/mp.svg is not what the README's command draws")
	})
})
