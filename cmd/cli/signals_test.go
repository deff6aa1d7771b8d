//go:build unix

package cli

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"

	"github.com/lockstep-mm/lockstep/internal/atexit"
)

// With SUBCOMMAND set, the test binary stands for a subcommand that has a child, and waits for a signal.
func init() {
	kind := os.Getenv("SUBCOMMAND")
	if kind == "" {
		return
	}
	c, ctx := newConsole(os.Stdout, os.Stderr), context.Background()
	watchSignals(c.cleanUp)
	atexit.Add(func() { fmt.Println("child killed") })
	if kind != "plain" {
		ctx = interruptible(ctx)
	}
	fmt.Println("ready")
	<-ctx.Done()
	fmt.Println("stopping")
	if kind == "stuck" {
		select {}
	}
	os.Exit(c.finish())
}

var _ = Describe("A signal", Label("command"), func() {
	// send runs a script that starts the subcommand, and gives it the signals. It returns how that ended.
	send := func(ctx context.Context, script, kind string, signals ...syscall.Signal) string {
		GinkgoHelper()
		self, err := os.Executable()
		Expect(err).NotTo(HaveOccurred())
		out := gbytes.NewBuffer()
		cmd := exec.CommandContext(ctx, "sh", "-c", script, self)
		cmd.Env, cmd.Stdout = append(os.Environ(), "SUBCOMMAND="+kind, "GORACE=atexit_sleep_ms=0"), out
		Expect(cmd.Start()).To(Succeed())
		for i, s := range signals {
			Eventually(out, "1m", "1ms").Should(gbytes.Say([]string{"ready", "stopping"}[i]))
			Expect(cmd.Process.Signal(s)).To(Succeed())
		}
		Eventually(out, "1m", "1ms").Should(gbytes.Say("child killed"))
		return fmt.Sprint(cmd.Wait())
	}
	const plainly = `exec "$0"`

	It("ends a subcommand that does not handle it", func(ctx context.Context) {
		Expect(send(ctx, plainly, "plain", syscall.SIGTERM)).To(Equal("signal: terminated"))
	})

	It("leaves one that does undecided, even if it had nothing more to say", func(ctx context.Context) {
		Expect(send(ctx, plainly, "heeds", syscall.SIGINT)).To(Equal("exit status 3"))
	})

	It("ends a stuck one the second time, even if the shell ignores it", func(ctx context.Context) {
		Expect(send(ctx, plainly, "stuck", syscall.SIGINT, syscall.SIGTERM)).To(Equal("signal: terminated"))
		Expect(send(ctx, `trap "" INT; exec "$0"`, "stuck", syscall.SIGINT, syscall.SIGINT)).
			To(Equal("exit status 130"))
	})
})
