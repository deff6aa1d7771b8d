//go:build !(linux || darwin || freebsd || netbsd || openbsd)

package campaign

import "os"

// tryLock always succeeds, since this system has no flock.
func tryLock(*os.File) bool { return true }
