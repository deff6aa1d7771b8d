package scaffold

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestScaffold(t *testing.T) { suite.Run(t, "scaffold", "command") }

func must[T any](v T, err error) T {
	GinkgoHelper()
	Expect(err).NotTo(HaveOccurred())
	return v
}

// tree lists what is below the working directory.
func tree() (paths []string) {
	Expect(filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	})).To(Succeed())
	return paths
}

func parseGoMod(dir string) *modfile.File {
	return must(modfile.Parse("go.mod", must(os.ReadFile(filepath.Join(dir, "go.mod"))), nil))
}

// The tutorial's spec, in cmd/cli, builds and runs such a module.
var _ = Describe("A new module", func() {
	const clone = "my clone"
	BeforeEach(func() {
		root := must(filepath.Abs("../../../.."))
		GinkgoT().Chdir(must(filepath.EvalSymlinks(GinkgoT().TempDir())))
		Expect(os.CopyFS(filepath.Join(clone, tutorial), os.DirFS(filepath.Join(root, tutorial)))).To(Succeed())
		for _, path := range []string{"go.mod", "go.sum"} {
			Expect(source.Create(filepath.Join(clone, path), must(read(root, path)))).To(Succeed())
		}
	})

	DescribeTable("is named after its directory",
		func(dir, name string) {
			Expect(Write(dir, clone)).To(Equal(name))
			Expect(read(dir, "catalogue.go")).To(ContainSubstring(`const name = "` + name + `"`))
			test := must(litmus.ReadFile(filepath.Join(dir, "regressions/MP.wm")))
			Expect(test.Expects[0].Name).To(Equal(name))
			f := parseGoMod(dir)
			Expect(module.CheckPath(f.Module.Mod.Path)).To(Succeed())
			Expect(filepath.Join(dir, f.Replace[0].New.Path)).To(Equal(clone))
		},
		EntryDescription("%q gives %s"),
		Entry(nil, "my-model", "my-model"),
		Entry(nil, "2pso/", "2pso"),
		Entry(nil, "a/b/main", "main"),
		Entry(nil, "my  model", "my-model"),
		Entry(nil, "ra+fences/.", "ra+fences"),
		Entry(nil, "modèle", "modèle"),
		Entry(nil, "v1", "v1"),
		Entry(nil, clone+"/inside", "inside"),
	)

	It("may go in the working directory, beside files that are not Go", func() {
		Expect(source.Create("here/README.md", "mine")).To(Succeed())
		GinkgoT().Chdir("here")
		Expect(Write(".", "../"+clone)).To(Equal("here"))
		Expect(read(".", "README.md")).To(Equal("mine"))
	})

	It("names the clone in full if it was given so, or if a link is in the way", func() {
		absolute := must(filepath.Abs(clone))
		must(Write("a", absolute))
		Expect(parseGoMod("a").Replace[0].New.Path).To(Equal(filepath.ToSlash(absolute)))
		if os.Symlink("a/regressions", "link") == nil {
			must(Write("link/b", clone))
			Expect(parseGoMod("link/b").Replace[0].New.Path).To(Equal(filepath.ToSlash(absolute)))
		}
	})

	It("takes .. after a link as the system does", func() {
		absolute := must(filepath.Abs(clone))
		Expect(os.MkdirAll("far/away", 0o777)).To(Succeed())
		if os.Symlink("far/away", "link") != nil {
			Skip("no symbolic links")
		}
		must(Write("link/../a", clone))
		Expect("far/a/go.mod").To(BeARegularFile())
		GinkgoT().Chdir("link")
		GinkgoT().Setenv("PWD", filepath.Join(filepath.Dir(absolute), "link")) // as a shell has it
		must(Write("b", "../../"+clone))
		Expect(parseGoMod("b").Replace[0].New.Path).To(Equal(filepath.ToSlash(absolute)))
	})

	It("is known to be in a workspace", func() {
		GinkgoT().Setenv("GOWORK", "")
		Expect(source.Create("work/go.work", "go 1.26")).To(Succeed())
		Expect(InWorkspace("work/models/a")).To(BeTrue())
		Expect(InWorkspace("a")).To(BeFalse())
		GinkgoT().Setenv("GOWORK", "off")
		Expect(InWorkspace("work/a")).To(BeFalse())
	})

	DescribeTable("is refused, with nothing changed,",
		func(dir, from, existing, cause string) {
			if existing != "" {
				Expect(source.Create(existing, "module other")).To(Succeed())
			}
			before := tree()
			Expect(Write(dir, from)).Error().To(MatchError(ContainSubstring(cause)))
			Expect(tree()).To(Equal(before))
			if existing != "" {
				Expect(read(".", existing)).To(Equal("module other"))
			}
		},
		Entry("under a built-in name", "tso", clone, "", "the name of a built-in model"),
		Entry("under a name that cannot be spelt", "a@b", clone, "", "cannot spell"),
		Entry("under the name of a .cat file", "a.cat", clone, "", ".cat file"),
		Entry("over a module", "a", clone, "a/go.mod", "has go.mod already"),
		Entry("over a regression case", "a", clone, "a/regressions/MP.wm", "has regressions/MP.wm already"),
		Entry("beside Go code", "a", clone, "a/other.go", "has other.go already"),
		Entry("in place of a file", "a", clone, "a", "a: "),
		Entry("if its last file cannot be written", "a", clone, "a/regressions", "nothing was written"),
		Entry("from nowhere", "a", "nowhere", "", "not a clone of Lockstep"),
		Entry("from another module", "a", "other", "other/go.mod", "not a clone of Lockstep"),
	)

	It("is refused from a clone that has no tutorial", func() {
		Expect(os.Remove(filepath.Join(clone, tutorial, "relation.go"))).To(Succeed())
		Expect(Write("a", clone)).Error().To(MatchError(ContainSubstring("cmd/tutorial/relation.go")))
		Expect("a").NotTo(BeAnExistingFile())
	})
})
