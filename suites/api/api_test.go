package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
)

func TestAPI(t *testing.T) { suite.Run(t, "api", "api") }

var _ = It("The module keeps every exported name and signature of each release", func() {
	current, err := load("../..")
	Expect(err).NotTo(HaveOccurred())
	folders, err := filepath.Glob("testdata/*")
	Expect(folders, err).NotTo(BeEmpty())
	for _, folder := range folders {
		released, err := read(folder)
		Expect(released, err).NotTo(BeEmpty())
		Expect(breaks(released, current)).To(BeEmpty(), "against %s", folder)
	}
})

// compile type-checks declarations as the package at a path within the module.
// They may import an internal package, which declares the types Op and Test.
// Each has a method, unless the package is in a folder called "without".
func compile(path, declarations string) *types.Package {
	GinkgoHelper()
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, "", "package "+filepath.Base(path)+"; "+declarations, 0)
	Expect(err).NotTo(HaveOccurred())
	p, err := (&types.Config{Importer: internalPackages{}}).Check(module+"/"+path, positions, []*ast.File{file}, nil)
	Expect(err).NotTo(HaveOccurred())
	return p
}

type internalPackages struct{}

func (internalPackages) Import(path string) (*types.Package, error) {
	declarations := "type Op int; type Test int"
	if !strings.Contains(path, "/without/") {
		declarations += "; func (Op) M() {}; func (Test) M() {}"
	}
	return compile(strings.TrimPrefix(path, module+"/"), declarations), nil
}

// after returns what breaks between a stored package and the current one.
func after(released, current *types.Package) []string {
	GinkgoHelper()
	folder := GinkgoT().TempDir()
	Expect(store(folder, []*types.Package{released})).To(Succeed())
	stored, err := read(folder)
	Expect(err).NotTo(HaveOccurred())
	return breaks(stored, []*types.Package{current})
}

const (
	oldAlgebra  = `import "` + module + `/internal/algebra"; `
	newAlgebra  = `import "` + module + `/internal/axioms/algebra"; `
	bareAlgebra = `import "` + module + `/internal/without/algebra"; `
)

var _ = Describe("The comparison with a release", func() {
	DescribeTable("fails on",
		func(released, current string) {
			Expect(after(compile("a/b", released), compile("a/b", current))).NotTo(BeEmpty())
		},
		Entry("a lost function", "func F() {}; func G() {}", "func G() {}"),
		Entry("a changed signature", "func F(int) {}", "func F(int, bool) {}"),
		Entry("a lost method", "type T int; func (T) M() {}", "type T int"),
		Entry("a lost field", "type T struct{ A, B int }", "type T struct{ A int }"),
		Entry("a changed constant", "const C = 1", "const C = 2"),
		Entry("a new method of an interface",
			"type I[M any] interface{ A(M) }", "type I[M any] interface{ A(M); B() }"),
		Entry("a narrower constraint", "func F[T int | bool]() {}", "func F[T int]() {}"),
		Entry("a new constraint", "type S[T any] []T", "type S[T ~int] []T"),
		Entry("a lost method of an internal type",
			oldAlgebra+"type S struct{ F []algebra.Op }", bareAlgebra+"type S struct{ F []algebra.Op }"),
		Entry("another internal type", oldAlgebra+"var V algebra.Op", newAlgebra+"var V algebra.Test"),
	)

	It("fails on a lost package", func() {
		Expect(after(compile("a/b", "const C = 1"), compile("a/c", "const C = 1"))).To(HaveLen(1))
	})

	DescribeTable("passes",
		func(released, current string) {
			Expect(after(compile("a/b", released), compile("a/b", current))).To(BeEmpty())
		},
		Entry("a new function", "func F() {}", "func F() {}; func G() {}"),
		Entry("a moved internal package", oldAlgebra+"var V algebra.Op", newAlgebra+"var V algebra.Op"),
	)
})
