//go:build !unix

package child

import (
	"os/exec"
	"strconv"
	"sync"
)

// A group is a process with all that it starts.
type group struct{ kill func() }

func guardFolder(string) (dismiss func()) { return func() {} }

func startGroup(cmd *exec.Cmd) (*group, error) {
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return &group{kill: sync.OnceFunc(func() {
		// The handle keeps the number from passing to another process, and there is none after Wait.
		_ = cmd.Process.WithHandle(func(uintptr) {
			_ = exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run()
		})
		_ = cmd.Process.Kill()
	})}, nil
}
