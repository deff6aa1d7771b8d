//go:build unix

package child

import (
	"os/exec"
	"sync"
	"syscall"
)

// A group is a process with all that it starts.
type group struct{ kill func() }

// guardScript waits for its standard input to end, which it does when this program
// ends in any way, even by SIGKILL. Then it cleans up, and kills its process group.
const guardScript = `read line; rm -rf -- "$@"; kill -s KILL 0`

// startGroup starts cmd in a process group that is led by a guard, or by cmd if there is no shell.
func startGroup(cmd *exec.Cmd, scratch []string) (*group, error) {
	guard := exec.Command("/bin/sh", append([]string{"-c", guardScript, "lockstep-guard"}, scratch...)...)
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	_, err := guard.StdinPipe() // guard holds it open until Wait
	leader := 0
	if err == nil && guard.Start() == nil {
		leader = guard.Process.Pid
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: leader}
	err = cmd.Start()
	if err == nil && leader == 0 {
		leader = cmd.Process.Pid
	}
	g := &group{kill: sync.OnceFunc(func() {
		// Each of these fails only if there is nothing left to do.
		if leader != 0 {
			_ = syscall.Kill(-leader, syscall.SIGKILL)
		}
		if cmd.Process != nil {
			_ = cmd.Process.Kill() // it may have left the group
		}
		_ = guard.Wait()
	})}
	if err != nil {
		g.kill()
	}
	return g, err
}
