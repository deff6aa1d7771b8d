package child

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
)

func TestChild(t *testing.T) { suite.Run(t, "commands", "external") }

// soon is ample time for what takes a moment.
const soon = 10 * time.Second

func start(command ...string) *Process {
	GinkgoHelper()
	if _, err := exec.LookPath(command[0]); err != nil {
		Skip(err.Error())
	}
	p, err := Start(command)
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(p.Stop)
	return p
}

// firstLine is the number of a process, which p prints.
func firstLine(p *Process) int {
	GinkgoHelper()
	line, _ := bufio.NewReader(p.Out).ReadString('\n')
	pid, err := strconv.Atoi(strings.TrimSpace(line))
	Expect(err).NotTo(HaveOccurred())
	return pid
}

func isRunning(pid int) bool {
	stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	return err == nil && !strings.Contains(string(stat), ") Z")
}

var _ = DescribeTableSubtree("A command", func(sh string) {
	BeforeEach(func() {
		DeferCleanup(func(usual string) { shell = usual }, shell)
		shell = sh
	})

	It("gets its words as they are", func() {
		Expect(io.ReadAll(start("echo", "$HOME;", "*", "`id`").Out)).To(BeEquivalentTo("$HOME; * `id`\n"))
	})

	DescribeTable("is stopped with", func(command ...string) {
		if _, err := os.Stat("/proc/thread-self/children"); err != nil {
			Skip(err.Error())
		}
		p := start(command...)
		pid := firstLine(p)
		p.Stop()
		Eventually(isRunning, soon).WithArguments(pid).Should(BeFalse())
	},
		Entry("its child", "sh", "-c", "sleep 60 & echo $!; wait"),
		Entry("a group that it makes", "timeout", "60", "sh", "-c", "sleep 60 & echo $!"),
		Entry("a group that its child makes", "sh", "-c", `timeout 60 sh -c 'echo $$; exec sleep 60'; :`),
	)

	It("has a folder that is removed", func() {
		GinkgoT().Setenv("TMPDIR", GinkgoT().TempDir())
		s, err := NewScratch("a b")
		Expect(err).NotTo(HaveOccurred())
		Expect(s.Write("file", "text")).To(BeAnExistingFile())
		s.Remove()
		Expect(os.ReadDir(os.TempDir())).To(BeEmpty())
	})
}, Entry("with a guard", shell), Entry("where there is no shell", "/no/such/shell"))

var _ = It("The output of a command ends though a daemon holds it open", func() {
	if _, err := exec.LookPath("setsid"); err != nil {
		Skip(err.Error())
	}
	p := start("sh", "-c", `setsid sh -c 'echo $$; exec sleep 60' & read line`)
	daemon := firstLine(p)
	DeferCleanup(func() { _ = syscall.Kill(daemon, syscall.SIGKILL) })
	Expect(p.In.Close()).To(Succeed())
	_, _ = io.ReadAll(p.Out)
	Expect(isRunning(daemon)).To(BeTrue())
})
