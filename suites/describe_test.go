package suites_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync/atomic"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/suites"
)

// slowOnce is a theorem whose first check lasts until it is stopped. The others pass, or return later.
func slowOnce(later error) correspondence.Theorem {
	var called atomic.Bool
	check := func(ctx context.Context, _ *program.Program, _ program.Options) (correspondence.Finding, error) {
		if !called.Swap(true) {
			<-ctx.Done()
			return correspondence.Finding{}, program.Undecided("%v", context.Cause(ctx))
		}
		return correspondence.Finding{NonTrivial: true}, later
	}
	return correspondence.Theorem{Name: "slow", Fragment: generators.Plain, Programs: 3, Check: check}
}

// greedy holds, but its check takes the given MiB, a little at a time, unless it is stopped.
func greedy(mib int) correspondence.Theorem {
	check := func(ctx context.Context, _ *program.Program, _ program.Options) (correspondence.Finding, error) {
		var held [][]byte
		for ; len(held) < mib && ctx.Err() == nil; time.Sleep(time.Millisecond) {
			held = append(held, make([]byte, 1<<20))
		}
		return correspondence.Finding{NonTrivial: true}, limit.Stopped(ctx)
	}
	return correspondence.Theorem{Name: "greedy", Fragment: generators.Plain, Programs: 1, Size: 1, Check: check}
}

// usersSuite is the variable that makes this test binary stand in for a user's suite.
const usersSuite = "LOCKSTEP_USERS_SUITE"

var _ = os.Getenv(usersSuite) != "" && Describe("a user's", Label("user"), func() {
	m := &catalogue.MemoryModel{Name: "mine", Fragment: generators.Plain, Axioms: models.TSO}
	var theorems []correspondence.Theorem
	switch os.Getenv(usersSuite) {
	case "sound":
		theorems = append(theorems, correspondence.FewerOutcomes("mine/in-ra", generators.Plain,
			correspondence.Declarative(models.TSO), correspondence.Declarative(models.RA)))
	case "slow":
		limit.SetDefaults(limit.Limits{Time: 300 * time.Millisecond, Memory: limit.DefaultMemory})
		theorems = append(theorems, slowOnce(nil))
	case "hasty":
		correspondence.SetDefaultLimits(50*time.Millisecond, 0)
		theorems = append(theorems, slowOnce(nil))
	case "faulty":
		limit.SetDefaults(limit.Limits{Time: 300 * time.Millisecond, Memory: limit.DefaultMemory})
		t := slowOnce(errors.New("the check broke"))
		t.Programs = 1 // so that only the second search meets the error
		theorems = append(theorems, t)
	case "greedy":
		limit.SetDefaults(limit.Limits{Time: limit.DefaultTime, Memory: 32 << 20})
		theorems = append(theorems, greedy(128))
	case "insatiable":
		limit.SetDefaults(limit.Limits{Time: limit.DefaultTime, Memory: 8 << 20})
		theorems = append(theorems, greedy(math.MaxInt))
	case "endless":
		limit.SetDefaults(limit.Limits{Time: 10 * time.Millisecond, Memory: limit.DefaultMemory})
		theorems = append(theorems, greedy(math.MaxInt))
	case "rationed":
		correspondence.SetDefaultLimits(0, 16<<20)
		theorems = append(theorems, greedy(math.MaxInt))
	case "unsound":
		m = catalogue.WithMachine(operational.SC{}, m)
	case "misnamed":
		m.Name = "tso"
	}
	suites.Describe(catalogue.New([]*catalogue.MemoryModel{m}, theorems...), "cases")
})

var _ = Describe("Describe gives a suite that", Label("describe"), func() {
	const sb = "shared x, y\n{ x := 1; a := y } || { y := 1; b := x }\nexists a = 0 /\\ b = 0\n"
	var dir string
	BeforeEach(func() { dir = GinkgoT().TempDir() })

	// run writes the case, unless it is "", and returns what the suite printed and whether it passed.
	run := func(ctx context.Context, kind, regression string, args ...string) (string, bool) {
		if regression != "" {
			Expect(source.Create(filepath.Join(dir, "cases/SB.wm"), regression)).To(Succeed())
		}
		self, err := os.Executable()
		Expect(err).NotTo(HaveOccurred())
		seed := fmt.Sprint("-ginkgo.seed=", GinkgoRandomSeed()) // unless args name another
		usual := []string{"-test.run=TestSuites", "-ginkgo.label-filter=user", "-ginkgo.no-color", seed}
		cmd := exec.CommandContext(ctx, self, append(usual, args...)...)
		cmd.Dir = dir
		cmd.Env = append(os.Environ(), usersSuite+"="+kind)
		out, err := cmd.CombinedOutput()
		return string(out), err == nil
	}

	It("passes, as deep as the flags say", func(ctx context.Context) {
		out, passed := run(ctx, "sound", sb+"expect allowed mine\nexpect holds mine/in-ra, tso/outcomes",
			"-depth=2", "-size=5", "-ginkgo.json-report=report.json", "-ginkgo.seed=1")
		Expect(passed).To(BeTrue(), out)
		Expect(out).To(ContainSubstring("2 Passed"))
		Expect(os.ReadFile(filepath.Join(dir, "report.json"))).
			To(ContainSubstring("mine/in-ra: holds (400 programs of up to 5 events from seed 1"))
	})

	It("searches again, with more time, after a slow program", func(ctx context.Context) {
		out, passed := run(ctx, "slow", sb+"expect allowed mine", "-ginkgo.focus=theorem", "-ginkgo.v")
		Expect(passed).To(BeTrue(), out)
		Expect(out).To(ContainSubstring("slow: holds (3 programs"))
	})

	It("searches again, with more memory, after a large program", func(ctx context.Context) {
		out, passed := run(ctx, "greedy", sb+"expect allowed mine", "-ginkgo.focus=theorem")
		Expect(passed).To(BeTrue(), out)
	})

	DescribeTable("is undecided, and says how to raise the limit,",
		func(ctx context.Context, kind, reached string) {
			out, passed := run(ctx, kind, sb+"expect allowed mine", "-ginkgo.focus=theorem")
			Expect(passed).To(BeFalse())
			Expect(out).To(MatchRegexp(`: undecided \(.* from seed %d;.*%s`, GinkgoRandomSeed(), reached))
			Expect(out).To(MatchRegexp("neither confirmed nor refuted.*\n.*\n.*correspondence.SetDefaultLimits"))
		},
		Entry("if the second search runs out of memory too", "insatiable", "memory ran out at 64 MiB"),
		Entry("or runs out of time", "endless", "time ran out after 100ms"),
		Entry("at a time that the user set", "hasty", "time ran out after 50ms"),
		Entry("at a memory limit that the user set", "rationed", "memory ran out at 16 MiB"),
	)

	It("saves a counterexample, and says how to find it again", func(ctx context.Context) {
		out, passed := run(ctx, "unsound", sb+"expect forbidden sc", "-save=cases", "-ginkgo.seed=7")
		Expect(passed).To(BeFalse())
		Expect(out).To(ContainSubstring("1 Passed | 1 Failed"))
		Expect(out).NotTo(ContainSubstring("neither confirmed"))
		replay := regexp.MustCompile(`replay: go test \S+ (\S+)'(.*)' (\S+) (\S+) (\S+)\n`).FindStringSubmatch(out)
		Expect(replay).NotTo(BeNil(), out)
		again, _ := run(ctx, "unsound", "", replay[1]+replay[2], replay[3], replay[4], replay[5])
		Expect(again).To(ContainSubstring(regexp.MustCompile(`refuted \(.*?\)`).FindString(out)))
		Expect(again).To(ContainSubstring("0 Passed | 1 Failed"))

		saved, _ := run(ctx, "unsound", "", "-ginkgo.focus=regression")
		Expect(saved).To(ContainSubstring("the program refutes mine/outcomes"))
	})

	DescribeTable("fails",
		func(ctx context.Context, kind, regression, flag, cause string) {
			out, passed := run(ctx, kind, regression, flag)
			Expect(passed).To(BeFalse())
			Expect(out).To(ContainSubstring(cause))
		},
		Entry("with no theorem", "empty", sb+"expect allowed mine", "-depth=1", "no theorem of its own"),
		Entry("on a wrong catalogue", "misnamed", sb+"expect allowed tso", "-depth=1", "name of a built-in model"),
		Entry("without its folder", "sound", "", "-depth=1", "[FAILED] cases: "),
		Entry("on an unknown name", "sound", sb+"expect allowed mien", "-depth=1", `unknown model "mien"`),
		Entry("on a false expect line", "sound", sb+"expect forbidden mine", "-depth=1", "expectation not met"),
		Entry("on a case that expects nothing", "sound", sb, "-depth=1", "checks nothing"),
		Entry("on an error in the second search", "faulty", sb+"expect allowed mine", "-depth=1", "the check broke"),
		Entry("at depth 0", "sound", sb+"expect allowed mine", "-depth=0", "want a whole number from 1"),
	)
})
