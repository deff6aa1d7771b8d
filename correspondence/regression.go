package correspondence

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Save writes the counterexample of r to a .wm file in dir, named after the
// theorem and the program, and returns its path. The file expects what the
// theorem expects, so an unexpected counterexample fails until its fault is
// fixed. Saving the same one again returns the same path.
func (r *Report) Save(dir string) (string, error) {
	if r.Counterexample == nil {
		return "", fmt.Errorf("%s: there is no counterexample to save", r.Theorem.Name)
	}
	sum := sha256.Sum256([]byte(litmus.Format(r.Counterexample.Program)))
	parts := regexp.MustCompile(`[\w+]+`).FindAllString(r.Theorem.Name, -1)
	name := strings.Join(append(parts, fmt.Sprintf("%x", sum[:4])), "-")
	text := r.Regression(name).WM()

	// If another file has the name, try NAME-2.wm, NAME-3.wm and so on.
	path := filepath.Join(dir, name+".wm")
	for n := 2; ; n++ {
		err := source.Create(path, text)
		if err == nil {
			return path, nil
		}
		if !errors.Is(err, source.ErrDifferent) {
			return "", err
		}
		path = filepath.Join(dir, fmt.Sprintf("%s-%d.wm", name, n))
	}
}

// Regression returns the counterexample of r, which must have one, as a test:
// the evidence is its comment, and it has an expect line for the theorem.
func (r *Report) Regression(name string) *litmus.Test {
	c := r.Counterexample
	test := c.Test(name)
	test.Comment = "A counterexample to " + r.Theorem.Name + ": " + r.Theorem.Statement + "\n"
	if unroll := r.Search.Options.Unroll; unroll != 0 {
		test.Comment += fmt.Sprintf("It was found with --unroll %d.\n", unroll)
	}
	if c.Failure.Target != nil {
		test.Comment += "The program becomes\n" + litmus.Format(c.Failure.Target) + "\n"
	}
	test.Comment += c.Failure.Detail
	test.Expects = []litmus.Expect{{Verdict: "holds", Name: r.Theorem.Name}}
	if r.Theorem.Refuted {
		test.Expects[0].Verdict = "refutes"
	}
	return test
}
