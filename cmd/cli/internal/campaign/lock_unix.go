//go:build linux || darwin || freebsd || netbsd || openbsd

package campaign

import (
	"errors"
	"os"
	"syscall"
)

// tryLock takes the lock on f. It fails only if another process holds the lock: a
// file system without locks is no reason to refuse a record.
func tryLock(f *os.File) bool {
	err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	return !errors.Is(err, syscall.EWOULDBLOCK)
}
