package suites_test

import (
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/cat"
)

// listedAsProved are the globs in the first column of the manual's table of proved theorems.
var listedAsProved = sync.OnceValue(func() (globs []string) {
	page, err := os.ReadFile("../docs/proofs.md")
	Expect(err).NotTo(HaveOccurred())
	_, section, _ := strings.Cut(string(page), "\n## What is proved\n")
	section, _, _ = strings.Cut(section, "\n## ")
	for _, cell := range regexp.MustCompile(`(?m)^\|[^|]*`).FindAllString(section, -1) {
		for _, quoted := range regexp.MustCompile("`(.*?)`").FindAllStringSubmatch(cell, -1) {
			globs = append(globs, quoted[1])
		}
	}
	return globs
})

// expectProofAsListed fails unless a theorem is proved just if the manual says so.
func expectProofAsListed(r *correspondence.Report) {
	GinkgoHelper()
	listed := slices.ContainsFunc(listedAsProved(), func(glob string) bool {
		matches, _ := path.Match(glob, r.Theorem.Name)
		return matches
	})
	Expect(r.Proof != nil).To(Equal(listed), "whether it is proved, against docs/proofs.md. %s", r.Unproved)
}

var _ = Describe("a model is proved the same as its printed .cat:", Label("proof"), func() {
	for _, m := range catalogue.Models() {
		if m.Axioms == nil {
			continue
		}
		text, err := cat.Print(m.Axioms)
		if err != nil {
			continue // docs/models.md lists these
		}
		It(m.Name, func(ctx SpecContext) {
			printed, err := cat.Parse(m.Name+".cat", []byte(text))
			Expect(err).NotTo(HaveOccurred())
			r, err := correspondence.Compare(ctx, catalogue.Common(m, catalogue.FromAxioms(printed)),
				correspondence.Declarative(m.Axioms), correspondence.Declarative(printed),
				correspondence.Search{Seed: GinkgoRandomSeed(), Programs: 50, Size: 5})
			Expect(err).NotTo(HaveOccurred())
			Expect(r.Proof).NotTo(BeNil(), "%v\n%s", r, r.Unproved)
		})
	}
})
