package cli

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"lockstep": func() {
		if os.Getenv("FAULTY") != "" {
			addFaults()
		}
		Main(Config{})
	}, "mine": func() { Main(Config{Catalogue: mine()}) }})
}

func TestCommand(t *testing.T) { suite.Run(t, "lockstep") }

// addFaults makes the catalogue wrong, for scripts that set FAULTY.
func addFaults() {
	theorems := catalogue.Theorems() // the catalogue's own slice, not a copy
	for i := range theorems {
		t := &theorems[i]
		switch t.Name {
		case "hierarchy/sc-in-tso/converse":
			t.Refuted = false
		case "tso/steps":
			wrong := relations.TSO
			wrong.Machine = smallBuffers{}
			*t = wrong.Theorem(t.Name, t.Fragment)
		case "sc/modes":
			t.Check = func(context.Context, *program.Program, program.Options) (correspondence.Finding, error) {
				panic("a fault")
			}
		}
	}
}

// smallBuffers is the TSO machine, but a buffer holds only eleven writes.
type smallBuffers struct{ operational.TSO }

func (s smallBuffers) Step(m operational.TSOState, i int, l program.Label) []operational.TSOState {
	if l.Kind == program.Write && len(m.Buffers[i]) == 11 {
		return nil
	}
	return s.TSO.Step(m, i, l)
}

var _ = Describe("The command", Label("command"), func() {
	scripts, _ := filepath.Glob("testdata/*.txtar")
	for _, script := range scripts {
		It("follows "+script, func() {
			testscript.RunT(scriptT{GinkgoT()}, testscript.Params{
				Files: []string{script},
				Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "await": await},
				Setup: func(env *testscript.Env) error {
					env.Setenv("GORACE", "atexit_sleep_ms=0")
					env.Setenv("COMMANDS", filepath.SplitList(env.Getenv("PATH"))[0]) // those of TestMain alone
					docs, _ := filepath.Abs("../../docs")
					env.Setenv("DOCS", docs)
					return os.CopyFS(env.WorkDir, os.DirFS("testdata/programs"))
				},
			})
		})
	}
})

var _ = It("The version is the one that main gives", Label("command"), func() {
	Expect(Config{Version: "v9"}.version()).To(Equal("v9"))
})

// scriptT runs a script within a spec.
type scriptT struct{ FullGinkgoTInterface }

func (t scriptT) Run(_ string, f func(testscript.T)) { f(t) }
func (scriptT) Verbose() bool                        { return false }

// exits is "exits STATUS ARGS...": it runs lockstep, and wants that exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec("lockstep", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("the exit status is %d, not %s", status, args[0])
	}
}

// await is "await N FILE": it waits until the file has N lines.
func await(ts *testscript.TestScript, _ bool, args []string) {
	n, err := strconv.Atoi(args[0])
	ts.Check(err)
	Eventually(func() int {
		text, _ := os.ReadFile(ts.MkAbs(args[1]))
		return bytes.Count(text, []byte("\n"))
	}, time.Minute, time.Millisecond).Should(BeNumerically(">=", n))
}
