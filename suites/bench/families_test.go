package main

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
	"github.com/lockstep-mm/lockstep/suites/bench/internal/families"
)

func TestBench(t *testing.T) { suite.Run(t, "bench") }

var _ = DescribeTable("a family has the executions that its formula gives",
	func(ctx SpecContext, name string, executions int) {
		p, err := families.Named(name)
		Expect(err).NotTo(HaveOccurred())
		test, err := litmus.Parse(name, p.Litmus())
		Expect(err).NotTo(HaveOccurred())
		result, err := models.RC11.Run(ctx, test.Program, test.Options(program.Options{}))
		Expect(err).NotTo(HaveOccurred())
		v := test.Judge(result)
		Expect(v.Positive + v.Negative).To(Equal(executions))
		Expect(p.Executions).To(Equal(executions))
	},
	Entry(nil, "readers5", 32), Entry(nil, "writers4", 120), Entry(nil, "counter3", 6),
	Entry(nil, "fences4", 15), Entry(nil, "chain3", 15), Entry(nil, "fib1", 3),
)

var _ = DescribeTable("the comparison of ticket3", func(ours, peers, complaint string) {
	answers := func(log string) []answer {
		found, _, err := parseLog(strings.NewReader(log))
		Expect(err).NotTo(HaveOccurred())
		return found
	}
	p, err := families.Named("ticket3")
	Expect(err).NotTo(HaveOccurred())
	err = errors.Join(row{family: p}.check(answers(ours)), confirm(answers(peers), answers(ours)))
	if complaint == "" {
		Expect(err).NotTo(HaveOccurred())
	} else {
		Expect(err).To(MatchError(ContainSubstring(complaint)))
	}
},
	Entry("passes on GenMC's complete executions", "No\nObservation ticket3 Never 0 6",
		"Number of complete executions explored: 6\nNumber of blocked executions seen: 9", ""),
	Entry("fails if a run was cut", "Loop No\nObservation ticket3 Never 0 6", "", "cut a run"),
	Entry("fails on another count than the formula's", "No\nObservation ticket3 Never 0 5", "", "formula gives 6"),
	Entry("fails on a race", "Undef\nObservation ticket3 Never 0 6", "", "formula gives 6"),
	Entry("fails on another count than GenMC's", "No\nObservation ticket3 Never 0 6",
		"Number of complete executions explored: 7", "counts 7 executions"),
)

var _ = Describe("A measurement", func() {
	It("keeps Go's runtime to one core", func(ctx SpecContext) {
		if _, err := exec.LookPath("sh"); err != nil {
			Skip("there is no shell")
		}
		GinkgoT().Setenv("GOMAXPROCS", "2")
		output := filepath.Join(GinkgoT().TempDir(), "output")
		r, err := execute(ctx, time.Minute, output, "sh", []string{"-c", "echo Observation cores Never 0 $GOMAXPROCS"})
		Expect(r.answers, err).To(Equal([]answer{{name: "cores", executions: 1}}))
	})

	It("does not grow with the log, since a tool's peak memory is at least that of its parent", func() {
		log := strings.Repeat("0:r0=1;\n", 1000) + "Observation t Never 0 6"
		Expect(testing.AllocsPerRun(5, func() {
			_, _, err := parseLog(strings.NewReader(log))
			Expect(err).NotTo(HaveOccurred())
		})).To(BeNumerically("<", 100))
	})
})
