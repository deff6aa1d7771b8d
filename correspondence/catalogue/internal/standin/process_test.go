package standin_test

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// soon is ample time for what takes a moment.
const soon = 10 * time.Second

// parent runs a program under the model that its argument names.
func parent(_ string, args []string) {
	m, _, err := catalogue.Lookup(args[0])
	if err != nil {
		panic(err)
	}
	test, _ := litmus.Parse("test", []byte(storeBuffering))
	_, _ = m.Machine.Run(context.Background(), test.Program, program.Options{})
}

// running lists the processes of the diary that have not ended. It sees them only on Linux.
func running() (pids []string) {
	for _, pid := range noted("pid") {
		stat, err := os.ReadFile("/proc/" + pid + "/stat")
		if err == nil && !strings.Contains(string(stat), ") Z") {
			pids = append(pids, pid)
		}
	}
	return pids
}

var _ = DescribeTableSubtree("A child that hangs", func(hanging func() string) {
	AfterEach(func() { Eventually(running, soon).Should(BeEmpty()) })

	It("is an error that is waited for once", func(ctx SpecContext) {
		GinkgoT().Setenv("LOCKSTEP_PATIENCE", "400ms")
		m, _, err := catalogue.Lookup(hanging())
		for range 3 {
			if m != nil { // on a busy machine, even its first line may be late
				_, err = run(ctx, m, storeBuffering)
			}
			Expect(err).To(mention("no answer in 400ms", "standard error"))
		}
		Expect(len(noted("pid"))).To(BeNumerically("<=", 2))
		if strings.HasPrefix(hanging(), "exec:") {
			Expect(err).To(mention("flush"))
		}
	})

	It("is stopped with its own children when its answer is no longer wanted", func() {
		ctx, cancel := context.WithCancel(context.Background())
		go func() {
			defer GinkgoRecover()
			defer cancel()
			Eventually(noted, soon).WithArguments("pid").Should(HaveLen(2))
		}()
		Expect(run(ctx, lookup(hanging()), storeBuffering)).Error().To(MatchError(program.ErrUndecided))
	})

	It("does not outlive a parent that is killed, nor do its files", func() {
		if runtime.GOOS != "linux" {
			Skip("processes are looked for in /proc")
		}
		scratch := GinkgoT().TempDir()
		p := exec.Command(os.Args[0], "parent", "none", diary, hanging())
		p.Env = append(os.Environ(), "TMPDIR="+scratch)
		Expect(p.Start()).To(Succeed())
		Eventually(running, soon).Should(HaveLen(2))
		Expect(p.Process.Kill()).To(Succeed())
		Expect(p.Wait()).NotTo(Succeed())
		Eventually(os.ReadDir, soon).WithArguments(scratch).Should(BeEmpty())
	})
},
	Entry("as a machine", func() string { return machineWith("hang") }),
	Entry("as a tool", func() string { return toolWith("sc", "hang") }),
)

var _ = It("A hang ends a search even if each program's own limit is shorter", func() {
	GinkgoT().Setenv("LOCKSTEP_PATIENCE", "100ms")
	m := lookup(toolWith("sc", "hang"))
	var err error
	for range 6 {
		ctx, cancel := context.WithTimeout(context.Background(), 25*time.Millisecond)
		_, err = run(ctx, m, storeBuffering)
		cancel()
	}
	Expect(err).To(mention("it gave no answer in"))
})
