// Package standin_test tests exec: and log: through the catalogue. The test binary is also
// the machine and the tool, each of which can be told to have a fault.
package standin_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// TestMain is a stand-in if its arguments are "ROLE FAULT DIARY ...". A stand-in notes what it does in the diary.
func TestMain(m *testing.M) {
	roles := map[string]func(fault string, args []string){"machine": machine, "tool": tool, "parent": parent}
	if len(os.Args) > 3 && roles[os.Args[1]] != nil {
		roles[os.Args[1]](os.Args[2], os.Args[4:])
		os.Exit(0)
	}
	os.Exit(m.Run())
}

func TestExternal(t *testing.T) { suite.Run(t, "models that are not in Go", "external") }

// note adds a line to the diary of a stand-in.
func note(format string, args ...any) {
	f, err := os.OpenFile(os.Args[3], os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
	if err != nil {
		panic(err)
	}
	fmt.Fprintf(f, format+"\n", args...)
	_ = f.Close()
}

// misbehave has the faults that both stand-ins can have.
func misbehave(fault string) {
	switch fault {
	case "crash":
		fmt.Fprintln(os.Stderr, strings.Repeat("noise\n", 1000)+"my last words")
		os.Exit(7)
	case "quit":
		os.Exit(0)
	case "nonsense":
		fmt.Fprintln(os.Stderr, "my last words")
		fmt.Println("hello, world")
		os.Exit(0)
	case "flood":
		for junk := make([]byte, 1<<20); ; {
			_, _ = os.Stdout.Write(junk)
		}
	case "hang":
		fmt.Fprintln(os.Stderr, "my last words")
		sleeper := exec.Command(os.Args[0], "machine", "sleep", os.Args[3])
		sleeper.Stdout = os.Stdout
		if sleeper.Start() == nil {
			note("pid %d\npid %d", os.Getpid(), sleeper.Process.Pid)
		}
		time.Sleep(time.Minute)
	}
}

// diary is the file of the spec under way.
var diary string

var _ = BeforeEach(func() {
	diary = filepath.Join(GinkgoT().TempDir(), "a diary@home.cat") // none of which may confuse Lookup
	GinkgoT().Setenv("GORACE", "atexit_sleep_ms=0")
})

// noted returns the rest of each line of the diary that begins with word.
func noted(word string) (rests []string) {
	text, _ := os.ReadFile(diary)
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(strings.TrimSpace(line), word+" "); ok {
			rests = append(rests, rest)
		}
	}
	return rests
}

func command(role, fault string) string {
	return fmt.Sprintf(`'%s' %s %s "%s"`, os.Args[0], role, fault, diary)
}

func machineWith(fault string) string { return "exec:" + command("machine", fault) }

func toolWith(model, fault string) string {
	return "log:" + command("tool", fault) + " " + model + " {}"
}

func lookup(spec string) *catalogue.MemoryModel {
	GinkgoHelper()
	m, _, err := catalogue.Lookup(spec)
	Expect(err).NotTo(HaveOccurred())
	return m
}

func parse(text string) *program.Program {
	GinkgoHelper()
	test, err := litmus.Parse("test", []byte(text))
	Expect(err).NotTo(HaveOccurred())
	return test.Program
}

const storeBuffering = "shared x, y\n{ x := 1; a := y } || { y := 1; b := x }"

func run(ctx context.Context, m *catalogue.MemoryModel, text string) (*program.Result, error) {
	s, err := m.Semantics("")
	Expect(err).NotTo(HaveOccurred())
	return s.Run(ctx, parse(text), program.Options{UnrollWaits: true}) // as a comparison does
}

// outcomes are those of a program under a model.
func outcomes(spec, text string) []program.Outcome {
	GinkgoHelper()
	r, err := run(context.Background(), lookup(spec), text)
	Expect(err).NotTo(HaveOccurred())
	return r.Outcomes()
}

// compare searches for a difference, with one worker.
func compare(a, b string, programs int) (*correspondence.Report, error) {
	left := lookup(a)
	right, err := lookup(b).Against(left)
	Expect(err).NotTo(HaveOccurred())
	first, err := left.Semantics("")
	Expect(err).NotTo(HaveOccurred())
	s := correspondence.Search{Seed: 1, Programs: programs, Size: 4, Workers: 1}
	f := catalogue.Common(left, right)
	return correspondence.Comparison(f, first, *right.Machine).Search(context.Background(), s)
}

func agree(a, b string, programs int) {
	GinkgoHelper()
	r, err := compare(a, b, programs)
	Expect(err).NotTo(HaveOccurred())
	Expect(r.Counterexample).To(BeNil(), r.String())
	Expect(r.Tally).To(And(HaveField("Programs", programs), HaveField("Undecided", 0)))
}

func mention(parts ...string) OmegaMatcher {
	all := []OmegaMatcher{Not(MatchError(program.ErrUndecided))}
	for _, part := range parts {
		all = append(all, MatchError(ContainSubstring(part)))
	}
	return And(HaveOccurred(), And(all...))
}
