//go:build unix

package child

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// A group is a process with all that it starts.
type group struct{ kill func() }

// shell runs the guards. It never sees a command.
var shell = "/bin/sh"

// A guard is a script that waits for its standard input to end, and then cleans up. That
// input ends when this program does, even by SIGKILL. It leads a process group of its own.
type guard struct {
	*exec.Cmd
	input io.Writer
}

// startGuard returns nil if there is no shell.
func startGuard(script string, args ...string) *guard {
	cmd := exec.Command(shell, append([]string{"-c", script, "lockstep-guard"}, args...)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	input, err := cmd.StdinPipe() // cmd holds it open until Wait
	if err != nil || cmd.Start() != nil {
		return nil
	}
	return &guard{cmd, input}
}

// dismiss kills g, if there is one, and its group.
func (g *guard) dismiss() {
	if g != nil {
		_ = syscall.Kill(-g.Process.Pid, syscall.SIGKILL)
		_ = g.Wait()
	}
}

func guardFolder(dir string) (dismiss func()) {
	return startGuard(`read line; command -p rm -rf -- "$1"`, dir).dismiss
}

// startGroup starts cmd in a process group that is led by a guard, or by cmd if there is no shell.
func startGroup(cmd *exec.Cmd) (*group, error) {
	g := startGuard(`read pid && { read line; kill -s KILL -- "-$pid" "$pid"; }; kill -s KILL 0`)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if g != nil {
		cmd.SysProcAttr.Pgid = g.Process.Pid
	}
	if err := cmd.Start(); err != nil {
		g.dismiss()
		return nil, err
	}
	if g != nil {
		_, _ = fmt.Fprintln(g.input, cmd.Process.Pid) // it fails only if g was killed
	}
	return &group{kill: sync.OnceFunc(func() {
		// Any of these may have made a group of its own, as timeout(1) does.
		for _, pid := range family(cmd.Process.Pid) {
			_ = syscall.Kill(-pid, syscall.SIGKILL) // which fails if it has not
		}
		_ = cmd.Process.Kill()
		g.dismiss()
	})}, nil
}

// family returns pid and, where /proc lists them, its living descendants.
func family(pid int) []int {
	all := []int{pid}
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list) // the thread may have ended
		for word := range strings.FieldsSeq(string(text)) {
			if child, err := strconv.Atoi(word); err == nil && child > 1 {
				all = append(all, family(child)...)
			}
		}
	}
	return all
}
