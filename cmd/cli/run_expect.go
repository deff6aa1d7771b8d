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
		if err := r.verifyExpect(ctx, path, test, e); err != nil {
			errs = append(errs, err)
		}
	}
	return errs
}

// verifyExpect checks e, if --expect selects it.
func (r *runner) verifyExpect(ctx context.Context, path string, test *litmus.Test, e litmus.Expect) error {
	file := fileName(path)
	aboutModel, err := r.isAboutModel(path, e)
	if err != nil {
		return &source.Error{File: file, Line: e.Line, Column: e.Column, Cause: err.Error()}
	}
	if !aboutModel && r.expect != "all" {
		return nil
	}
	err = r.within(ctx, func(ctx context.Context) error { return catalogue.Verify(ctx, file, test, e, r.options) })
	if errors.Is(err, program.ErrUndecided) {
		// The errors of Verify begin with the place of e, but those of the limits do not.
		place := (&source.Error{File: file, Line: e.Line, Column: e.Column}).Error()
		if !strings.HasPrefix(err.Error(), place) {
			return fmt.Errorf("%s%s: %w", place, e.Name, err)
		}
	}
	return err
}

// isAboutModel reports whether e is about the model that is run. A misspelt name is
// an error, since no run would ever check it.
func (r *runner) isAboutModel(path string, e litmus.Expect) (bool, error) {
	if e.Verdict == "holds" || e.Verdict == "refutes" {
		_, err := catalogue.Find(e.Name)
		return false, err
	}
	if name := strings.TrimSuffix(e.Name, "@declarative"); isCatFile(name) {
		if !filepath.IsAbs(name) {
			name = filepath.Join(filepath.Dir(path), name)
		}
		return sameFile(name, r.model.Name), nil
	}
	c, err := chooseModel(e.Name, "")
	return c.model == r.model, err
}

func sameFile(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y)
}
