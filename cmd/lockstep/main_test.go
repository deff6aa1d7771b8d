package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/atexit"
	"github.com/lockstep-mm/lockstep/internal/suite"
)

// With AS_COMMAND set, the test binary is the command, and ends by saying which tables it has built.
func TestMain(m *testing.M) {
	if os.Getenv("AS_COMMAND") == "" {
		os.Exit(m.Run())
	}
	atexit.Add(func() {
		models := wasBuilt(catalogue.Models)
		fmt.Fprintf(os.Stderr, "models %t, theorems %t\n", models, wasBuilt(catalogue.Theorems))
	})
	main()
}

// wasBuilt reports whether a table is there already. To build one takes several allocations
// for each entry. Other goroutines, which get time to settle first, make only a few.
func wasBuilt[T any](table func() []T) bool {
	time.Sleep(10 * time.Millisecond)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	entries := len(table())
	runtime.ReadMemStats(&after)
	return after.Mallocs-before.Mallocs < 4*uint64(entries)
}

func TestLockstep(t *testing.T) { suite.Run(t, "lockstep") }

// stderrOf runs the command with a test on its standard input.
func stderrOf(godebug string, args ...string) string {
	GinkgoHelper()
	self, err := os.Executable()
	Expect(err).NotTo(HaveOccurred())
	var stderr strings.Builder
	cmd := exec.Command(self, args...)
	cmd.Env = append(os.Environ(), "AS_COMMAND=1", "GODEBUG="+godebug, "GORACE=atexit_sleep_ms=0")
	cmd.Stdin, cmd.Stderr = strings.NewReader("shared x\n{ x := 1 } || { a := x }\nexists a = 1\n"), &stderr
	Expect(cmd.Run()).To(Succeed(), stderr.String)
	return stderr.String()
}

var _ = Describe("Starting the command", Label("command"), func() {
	DescribeTable("builds only the tables that it needs",
		func(line, built string) { Expect(stderrOf("", strings.Fields(line)...)).To(Equal(built + "\n")) },
		Entry(nil, "--version", "models false, theorems false"),
		Entry(nil, "--help", "models false, theorems false"),
		Entry(nil, "convert --to c -", "models false, theorems false"),
		Entry(nil, "run -m rc11 -", "models true, theorems false"),
		Entry(nil, "explain -m tso -", "models true, theorems false"),
		Entry(nil, "theorems", "models true, theorems true"),
	)

	// Memory that is touched for the first time is most of what a package's variables cost.
	It("allocates little for the variables of a package", func() {
		const module = "github.com/lockstep-mm/lockstep/"
		allocated := map[string]int{}
		for line := range strings.Lines(stderrOf("inittrace=1", "--version")) {
			var (
				name      string
				at, clock float64
				bytes     int
			)
			_, err := fmt.Sscanf(line, "init %s @%f ms, %f ms clock, %d bytes", &name, &at, &clock, &bytes)
			if name, isOurs := strings.CutPrefix(name, module); err == nil && isOurs {
				allocated[name] = bytes
			}
		}
		// The axioms of the built-in models are exported variables, so they cannot wait.
		Expect(allocated).To(HaveKeyWithValue("declarative/models", BeNumerically("<", 512<<10)))
		delete(allocated, "declarative/models")
		for name, bytes := range allocated {
			Expect(bytes).To(BeNumerically("<", 80<<10), "put a large variable of %s behind sync.OnceValue", name)
		}
	})
})
