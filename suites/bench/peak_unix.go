//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peak is the most memory that the process had resident, in bytes, with the pages of its executable.
// Linux reports no less than this process had when it started that one, which is about 4 MiB.
func peak(state *os.ProcessState) int64 {
	size := state.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS != "darwin" {
		size *= 1024
	}
	return int64(size) //nolint:unconvert // Maxrss has 32 bits on some systems
}
