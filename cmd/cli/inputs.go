package cli

import (
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// standardInput is read once, since "-" may be given more than once.
var standardInput = sync.OnceValues(func() ([]byte, error) { return source.Read("stdin", os.Stdin) })

// fileName is what messages call the file at path.
func fileName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// readTest reads a test from a file or, for "-", from standard input.
func readTest(path string) (*litmus.Test, error) {
	var test *litmus.Test
	err := limit.Protect(func() (err error) {
		if path == "-" {
			test, err = readStandardInput()
		} else {
			test, err = litmus.ReadFile(path)
		}
		return err
	})
	return test, inFile(path, err)
}

func readStandardInput() (*litmus.Test, error) {
	text, err := standardInput()
	if err != nil {
		return nil, err
	}
	return litmus.Parse("stdin", text)
}

// inFile makes err name the file, unless it names one already.
func inFile(path string, err error) error {
	if err == nil || namesFile(err) {
		return err
	}
	return fmt.Errorf("%s: %w", fileName(path), err)
}

func namesFile(err error) bool {
	_, ok := errors.AsType[*source.Error](err)
	return ok
}

// load reads a test and shows its warnings. If that fails, it reports why and
// returns nil.
func (a *app) load(path string) *litmus.Test {
	test, err := readTest(path)
	if err != nil {
		a.fail(err)
		return nil
	}
	a.showWarnings(test)
	return test
}

func (a *app) showWarnings(test *litmus.Test) {
	for _, warning := range test.Warnings {
		a.warn("%s", warning)
	}
}
