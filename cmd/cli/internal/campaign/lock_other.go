//go:build !(linux || darwin || freebsd || netbsd || openbsd)

package campaign

import (
	"errors"
	"os"
)

func flock(*os.File) error { return errors.New("this system has no flock") }
