//go:build linux || darwin || freebsd || netbsd || openbsd

package campaign

import (
	"errors"
	"os"
	"syscall"
)

// locked takes the lock on f, or reports that another process holds it. A file
// system without locks is no reason to refuse.
func locked(f *os.File) bool {
	return errors.Is(syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
