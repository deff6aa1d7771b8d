package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// verify checks the expect lines that --expect selects, and returns what is wrong.
func (r *runner) verify(ctx context.Context, path string, test *litmus.Test) (errs []error) {
	if r.expect == "none" {
		return nil
	}
	for _, e := range test.Expects {
		at := &source.Error{File: fileName(path), Line: e.Line, Column: e.Column}
		ours, err := r.concerns(path, e)
		if err != nil {
			at.Cause = err.Error()
			errs = append(errs, at)
			continue
		} else if !ours && r.expect != "all" {
			continue
		}
		err = r.within(ctx, func(ctx context.Context) error { return catalogue.Verify(ctx, at.File, test, e, r.options) })
		if errors.Is(err, program.ErrUndecided) && !strings.HasPrefix(err.Error(), at.Error()) {
			err = fmt.Errorf("%v%s: %w", at.Error(), e.Name, err)
		}
		if err != nil {
			errs = append(errs, err)
		}
	}
	return errs
}

// concerns reports whether e is about the model that is run. A misspelt name is
// an error, since no run would ever check it.
func (r *runner) concerns(path string, e litmus.Expect) (bool, error) {
	if e.Verdict == "holds" || e.Verdict == "refutes" {
		_, err := catalogue.Find(e.Name)
		return false, err
	}
	if name := strings.TrimSuffix(e.Name, "@declarative"); strings.EqualFold(filepath.Ext(name), ".cat") {
		if !filepath.IsAbs(name) {
			name = filepath.Join(filepath.Dir(path), name)
		}
		return sameFile(name, r.model.Name), nil
	}
	c, err := choose(e.Name, "")
	return c.model == r.model, err
}

func sameFile(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y)
}
