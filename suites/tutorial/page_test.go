package tutorial_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

const module = "github.com/lockstep-mm/lockstep"

func read(path string) string {
	GinkgoHelper()
	text, err := os.ReadFile(path)
	Expect(err).NotTo(HaveOccurred())
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// blocks returns the page's code blocks in one language.
func blocks(language string) (found []string) {
	fenced := regexp.MustCompile("(?s)```" + language + "\n(.*?)```")
	for _, match := range fenced.FindAllStringSubmatch(read("../../docs/your-own-model.md"), -1) {
		found = append(found, match[1])
	}
	return found
}

var _ = Describe("the page", func() {
	It("shows the whole of the tested code", func() {
		Expect(strings.Join(blocks("go"), "\n")).To(Equal(read("pso_test.go") + "\n" + read("steps_test.go")))
	})

	It("says what becomes of the relation without its clause memory", func(ctx context.Context) {
		test, err := litmus.Parse("test.wm", []byte("shared x\n{ x := 1 } || { x := 2 }"))
		Expect(err).NotTo(HaveOccurred())
		less := steps
		less.Relation = steps.Relation[1:]
		d, err := less.Check(ctx, test.Program, program.Options{})
		Expect(err).NotTo(HaveOccurred())
		opening, _, _ := strings.Cut(d.Summary(test.Program), ",")
		Expect(read("../../docs/your-own-model.md")).To(ContainSubstring(`starts with "` + opening + `"`))

		less.ReachedTogether = true
		Expect(less.Check(ctx, test.Program, program.Options{})).To(BeNil())
	})

	It("shows what its mistake prints in another module", func(ctx context.Context) {
		diff := regexp.MustCompile(`(?m)^-(.*)\n\+(.*)$`).FindStringSubmatch(blocks("diff")[0])
		rightLine, wrongLine := diff[1], diff[2]
		Expect(read("pso_test.go")).To(ContainSubstring(rightLine))
		root, err := filepath.Abs("../..")
		Expect(err).NotTo(HaveOccurred())

		// Starting from Lockstep's own requirements keeps the build offline.
		dir := GinkgoT().TempDir()
		files := map[string]string{
			"go.mod":        read("../../go.mod"),
			"go.sum":        read("../../go.sum"),
			"steps_test.go": read("steps_test.go"),
			"pso_test.go":   strings.Replace(read("pso_test.go"), rightLine, wrongLine, 1),
		}
		for name, text := range files {
			Expect(os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600)).To(Succeed())
		}
		runGo := func(args ...string) (string, error) {
			cmd := exec.CommandContext(ctx, "go", args...)
			cmd.Dir = dir
			cmd.Env = append(os.Environ(), "GOPROXY=off", "GOWORK=off")
			out, err := cmd.CombinedOutput()
			return string(out), err
		}
		require := "-require=" + module + "@v0.0.0"
		replace := "-replace=" + module + "=" + root
		Expect(runGo("mod", "edit", "-module=example.com/pso", require, replace)).To(BeEmpty())
		out, err := runGo("test", "-vet=off", "-ginkgo.seed=1", "-ginkgo.no-color")
		Expect(err).To(HaveOccurred(), out)
		for line := range strings.Lines(strings.Join(blocks("text"), "")) {
			for part := range strings.SplitSeq(line, "…") {
				Expect(out).To(ContainSubstring(strings.TrimSpace(part)))
			}
		}
	})
})
