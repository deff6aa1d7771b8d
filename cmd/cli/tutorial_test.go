package cli

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
)

func readText(path string) string {
	GinkgoHelper()
	text, err := os.ReadFile(path)
	Expect(err).NotTo(HaveOccurred())
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

const tutorialPage = "../../docs/your-own-model.md"

// codeBlocks returns the language and the text of each code block of a page.
func codeBlocks(page string) (blocks [][2]string) {
	fenced := regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")
	for _, match := range fenced.FindAllStringSubmatch(readText(page), -1) {
		blocks = append(blocks, [2]string{match[1], match[2]})
	}
	return blocks
}

// terminal runs a user's commands, with no network.
type terminal struct {
	dir   string
	clone string // stands for the argument of --from; a copy or a link would miss the build cache
}

// run returns the standard output of a command, and all that it printed.
func (t *terminal) run(ctx context.Context, line string) (stdout, both string) {
	words := seeded(strings.Fields(line))
	if words[0] == "cd" {
		t.dir = filepath.Join(t.dir, words[1])
		return "", ""
	}
	if from := slices.Index(words, "--from"); from >= 0 {
		words[from+1] = t.clone
	}
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Dir = t.dir
	cmd.Env = append(cmd.Environ(), "GOPROXY=off", "GOWORK=off", "GINKGO_NO_COLOR=TRUE")
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, _ := cmd.Output()
	return string(out), string(out) + stderr.String()
}

// seeded gives this suite's seed to a Ginkgo command that names none, and would take one from the clock.
func seeded(command []string) []string {
	ginkgo := slices.Index(command, "ginkgo")
	if ginkgo < 0 || slices.Contains(command, "--seed") {
		return command
	}
	return slices.Insert(command, ginkgo+1, "--seed", strconv.FormatInt(GinkgoRandomSeed(), 10))
}

// follow runs each command of a console block, and wants its output. There … stands for any text.
func (t *terminal) follow(ctx context.Context, block string) {
	GinkgoHelper()
	for _, session := range strings.Split("\n"+block, "\n$ ")[1:] {
		line, shown, _ := strings.Cut(session, "\n")
		stdout, both := t.run(ctx, line)
		want := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(shown)), "…", ".*")
		Expect(strings.TrimSpace(stdout)).To(MatchRegexp("(?s)^%s$", want), "%s\n%s", line, both)
		if strings.Contains(line, "ginkgo") && !strings.Contains(line, "--seed") {
			Expect(stdout).To(MatchRegexp(`Random Seed: %d\b`, GinkgoRandomSeed()), line)
		}

		// The command's replay line, when pasted, finds the same.
		if before, after, ok := strings.Cut(stdout, "  replay: "); ok && !strings.Contains(line, "ginkgo") {
			replay, _, _ := strings.Cut(after, "\n")
			_, both = t.run(ctx, replay)
			Expect(both).To(HavePrefix(before), replay)
		}
	}
}

// patch changes one line of a file, as a diff block says.
func (t *terminal) patch(file, diff string) {
	GinkgoHelper()
	lines := regexp.MustCompile(`^-(.*)\n\+(.*)\n$`).FindStringSubmatch(diff)
	path := filepath.Join(t.dir, file)
	text := readText(path)
	Expect(strings.Count(text, lines[1])).To(Equal(1))
	Expect(os.WriteFile(path, []byte(strings.Replace(text, lines[1], lines[2], 1)), 0o666)).To(Succeed())
}

var _ = Describe("The tutorial", Label("command", "tutorial"), func() {
	It("shows the code as it is, and the whole of the model", func() {
		var shown []string
		for _, block := range codeBlocks(tutorialPage) {
			if block[0] == "go" {
				shown = append(shown, block[1])
			}
		}
		files := []string{"machine.go", "axioms.go", "relation.go", "catalogue.go", "main.go", "suite_test.go"}
		Expect(shown).To(HaveLen(len(files)))
		for i, file := range files[:4] {
			_, afterImports, _ := strings.Cut(readText("../tutorial/"+file), "\n)\n\n")
			Expect(shown[i]).To(Equal(afterImports))
		}
		for i, file := range files[4:] {
			Expect(readText("../tutorial/" + file)).To(ContainSubstring(shown[4+i]))
		}
	})

	It("shows what each of its commands prints, in a new module", func(ctx context.Context) {
		if !*suite.Full {
			Skip("it builds a module again and again: run make tutorial")
		}
		t := &terminal{dir: GinkgoT().TempDir()}
		root, err := filepath.Abs("../..")
		Expect(err).NotTo(HaveOccurred())
		t.clone = root
		for _, block := range codeBlocks(tutorialPage) {
			switch block[0] {
			case "console":
				t.follow(ctx, block[1])
			case "diff":
				t.patch("machine.go", block[1])
			}
		}
		Expect(readText(filepath.Join(t.dir, "bug.html"))).To(ContainSubstring("R x 1"))
		_, complaints := t.run(ctx, "go vet")
		Expect(complaints).To(BeEmpty())
	})
})
