//go:build !(linux || darwin || freebsd || netbsd || openbsd)

package campaign

import "os"

func locked(*os.File) bool { return false }
