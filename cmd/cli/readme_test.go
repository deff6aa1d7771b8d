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

var _ = Describe("The README", Label("command"), func() {
	It("shows what each of its commands prints", func(ctx context.Context) {
		readme, err := os.ReadFile("../../README.md")
		Expect(err).NotTo(HaveOccurred())
		dir := GinkgoT().TempDir()
		Expect(os.CopyFS(filepath.Join(dir, "suites/regressions"), os.DirFS("../../suites/regressions"))).To(Succeed())

		// A command, and then its output, in which … stands for any text.
		sessions := regexp.MustCompile("(?m)^\\$ lockstep (.*)\n((?:(?:[^$`\n].*)?\n)*)").FindAllStringSubmatch(strings.ReplaceAll(string(readme), "\r", ""), -1)
		Expect(sessions).NotTo(BeEmpty())
		for _, s := range sessions {
			cmd := exec.CommandContext(ctx, "lockstep", strings.Fields(s[1])...)
			cmd.Dir = dir
			out, _ := cmd.Output()
			Expect(cmd.ProcessState.ExitCode()).To(BeElementOf(0, 1), s[1])
			if s[2] != "" {
				Expect(string(out)).To(MatchRegexp("(?s)^%s\n?$", strings.ReplaceAll(regexp.QuoteMeta(s[2]), "…", ".*")), s[1])
			}
		}
		Expect(filepath.Join(dir, "MP.svg")).To(BeARegularFile())
	})
})
