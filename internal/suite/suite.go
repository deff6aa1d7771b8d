// Package suite holds what the test suites share. Every suite starts through
// [Run], because "ginkgo -r -- FLAGS" gives the flags to all of them.
package suite

import (
	"flag"
	"os"
	"runtime/debug"
	"testing"

	"github.com/onsi/ginkgo/v2"
	"github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite/flags"
)

// The flags of the suites.
var (
	Depth  = &flags.Depth
	Size   = &flags.Size
	Full   = flag.Bool("full", false, "run every mutant and every false twin from five seeds, and the tutorial")
	Update = flag.Bool("update", false, "rewrite the generated docs instead of checking them")
)

// Run runs the specs of a package, under the given labels.
func Run(t *testing.T, name string, labels ...string) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(800) // searches make much garbage, and keep little
	}
	gomega.RegisterFailHandler(ginkgo.Fail)
	ginkgo.RunSpecs(t, name, ginkgo.Label(labels...))
}

// Current checks that a generated file holds text or, with -update, makes it so.
func Current(path, text string) {
	ginkgo.GinkgoHelper()
	if *Update {
		gomega.Expect(os.WriteFile(path, []byte(text), 0o644)).To(gomega.Succeed())
	}
	saved, err := os.ReadFile(path)
	gomega.Expect(string(saved), err).To(gomega.Equal(text), "%s is out of date: run make docs", path)
}
