package cat_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestCat(t *testing.T) { suite.Run(t, "cat") }

func must[T any](value T, err error) T {
	GinkgoHelper()
	Expect(err).NotTo(HaveOccurred())
	return value
}

func model(text string) *declarative.Model {
	GinkgoHelper()
	return must(cat.Parse("m.cat", []byte(text)))
}

func refusal(text string) error {
	_, err := cat.Parse("m.cat", []byte(text))
	return err
}

func test(text string) *litmus.Test {
	GinkgoHelper()
	return must(litmus.Parse("t", []byte(text)))
}

func run(m *declarative.Model, t *litmus.Test) *program.Result {
	GinkgoHelper()
	return must(m.Run(context.Background(), t.Program, t.Options(program.Options{})))
}

func allows(m *declarative.Model, text string) bool {
	GinkgoHelper()
	t := test(text)
	return t.Judge(run(m, t)).Positive > 0
}

// answer is all that m says of p: its outcomes, their number of executions, and any race.
func answer(m *declarative.Model, p *program.Program) string {
	GinkgoHelper()
	t := &litmus.Test{Program: p}
	v := t.Judge(run(m, t))
	return fmt.Sprint(string(v.StatesJSON()), v.Positive, v.Negative, v.Undefined)
}

func randomPrograms(n int) []*program.Program {
	var programs []*program.Program
	for i := range n {
		programs = append(programs, generators.C11.Nth(GinkgoRandomSeed(), 1000+i, 6))
	}
	return programs
}

const (
	sb = `test SB
		shared x, y
		{ x := 1; a := y } || { y := 1; b := x }
		exists a = 0 /\ b = 0`
	fencedSB = `test SB+fences
		shared x, y
		{ x := 1; fence; a := y } || { y := 1; fence; b := x }
		exists a = 0 /\ b = 0`
	mp = `test MP
		shared x, y
		{ x := 1; y := 1 } || { a := y; b := x }
		exists a = 1 /\ b = 0`
	// mixed has every kind of event, and dependencies.
	mixed = `test mixed
		shared x, y
		{ x.rel := 1; fence; a := y.acq; y.na := a } || { b := FAA(x, 1); if b { y := 2 } }`
)

// inFolder makes a new folder with the given paths and texts the working directory, and unsets HERDLIB.
func inFolder(files ...string) {
	GinkgoHelper()
	GinkgoT().Chdir(GinkgoT().TempDir())
	GinkgoT().Setenv("HERDLIB", "")
	for i := 0; i < len(files); i += 2 {
		Expect(os.MkdirAll(filepath.Dir(files[i]), 0o755)).To(Succeed())
		Expect(os.WriteFile(files[i], []byte(files[i+1]), 0o644)).To(Succeed())
	}
}

func flags(m *declarative.Model, text string) []string {
	GinkgoHelper()
	return run(m, test(text)).Flags
}

func cautions(m *declarative.Model, text string) []string {
	GinkgoHelper()
	return (*algebra.Model)(m).Habits().Cautions(test(text).Program)
}

// nonEmpty is a flag for each of the sets, or relations, that is raised if it is not empty.
func nonEmpty(names ...string) string {
	var text string
	for _, name := range names {
		text += fmt.Sprintf("\nflag ~empty %[1]s as %[1]s", name)
	}
	return text
}

// assembly is a test of one thread.
func assembly(arch, state string, code ...string) string {
	return fmt.Sprintf("%s t\n{ %s }\nP0 ;\n%s ;\nexists (x=0)", arch, state, strings.Join(code, " ;\n"))
}
