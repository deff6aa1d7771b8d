// Package flags has the flags that Lockstep's suites share with a user's. They are
// registered once, and only in a test binary.
package flags

import (
	"flag"
	"fmt"
	"strconv"
	"testing"
)

// The values of -depth, -size and -save.
var (
	Depth = 1
	Size  = 0
	Save  = ""
)

func init() {
	if !testing.Testing() {
		return
	}
	flag.Func("depth", "test each theorem on `N` times its usual number of programs (default 1)",
		between(&Depth, 1, 1_000_000))
	flag.Func("size", "the most memory `events` in a generated program (default 0: each theorem's own)",
		between(&Size, 0, 64))
	flag.StringVar(&Save, "save", "", "write each unexpected counterexample to this `folder`, as a regression file")
}

func between(to *int, least, most int) func(string) error {
	return func(text string) error {
		n, err := strconv.Atoi(text)
		if err != nil || n < least || n > most {
			return fmt.Errorf("want a whole number from %d to %d", least, most)
		}
		*to = n
		return nil
	}
}
