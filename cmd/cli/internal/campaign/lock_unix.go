//go:build linux || darwin || freebsd || netbsd || openbsd

package campaign

import (
	"errors"
	"os"
	"syscall"
)

// flock takes the lock on f, without waiting. The error is errLockHeld if another process has it.
func flock(f *os.File) error {
	err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return errLockHeld
	}
	return os.NewSyscallError("flock", err)
}
