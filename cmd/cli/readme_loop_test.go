package cli

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
)

var _ = Describe("The README's first screen", Label("command"), func() {
	It("shows a mistake that is found, shrunk and kept", Label("tutorial"), func(ctx context.Context) {
		if !*suite.Full {
			Skip("it builds the suites twice: run make tutorial")
		}
		blocks := codeBlocks("../../README.md")
		mistake := slices.IndexFunc(blocks, func(block [2]string) bool { return block[0] == "diff" })
		Expect(mistake).NotTo(Equal(-1))
		t := &terminal{dir: GinkgoT().TempDir()}
		copySources("../..", t.dir)
		GinkgoT().Setenv("GOFLAGS", "-trimpath") // so that the second build shares the work of the first

		const model = "declarative/models/tso.go"
		const savedCase = "go tool ginkgo --silence-skips --focus regression.tso-outcomes ./suites"
		right := readText(filepath.Join(t.dir, model))
		t.patch(model, blocks[mistake][1])
		t.follow(ctx, blocks[mistake+1][1])
		stdout, _ := t.run(ctx, savedCase)
		Expect(stdout).To(ContainSubstring("0 Passed | 1 Failed"))

		Expect(os.WriteFile(filepath.Join(t.dir, model), []byte(right), 0o666)).To(Succeed())
		stdout, _ = t.run(ctx, savedCase)
		Expect(stdout).To(ContainSubstring("1 Passed | 0 Failed"))
	})
})

// copySources copies what the suites are built from.
func copySources(from, to string) {
	GinkgoHelper()
	for _, file := range []string{"go.mod", "go.sum"} {
		Expect(os.WriteFile(filepath.Join(to, file), []byte(readText(filepath.Join(from, file))), 0o666)).To(Succeed())
	}
	for _, folder := range strings.Fields(
		"correspondence declarative generators intermediate internal operational program suites",
	) {
		Expect(os.CopyFS(filepath.Join(to, folder), os.DirFS(filepath.Join(from, folder)))).To(Succeed())
	}
}
