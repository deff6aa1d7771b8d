package catalogue

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// ErrUnmet is wrapped by the error for an expectation that is false.
var ErrUnmet = errors.New("expectation not met")

// Verify checks one expectation of the test that was read from file: a model's
// in every semantics that it has, or in the one that it names. A .cat file is
// looked for beside the test. The error gives file, line and column, and wraps
// [ErrUnmet] or [program.ErrUndecided] unless the expectation makes no sense.
func Verify(ctx context.Context, file string, test *litmus.Test, e litmus.Expect, o program.Options) error {
	verify := verifyModel
	if e.Verdict == "holds" || e.Verdict == "refutes" {
		verify = verifyTheorem
	} else if isCat(e.Name) && !filepath.IsAbs(e.Name) {
		e.Name = filepath.Join(filepath.Dir(file), e.Name)
	}
	if err := verify(ctx, test, e, o); err != nil {
		return fmt.Errorf("%s:%d:%d: %w", file, e.Line, e.Column, err)
	}
	return nil
}

func verifyModel(ctx context.Context, test *litmus.Test, e litmus.Expect, o program.Options) error {
	m, via, err := Lookup(e.Name)
	if err != nil {
		return err
	}
	ways := m.Ways()
	if via != "" {
		ways = []Via{via}
	}
	for _, way := range ways {
		s, err := m.Semantics(way)
		if err != nil {
			return err
		}
		result, err := s.Run(ctx, test.Program, test.Options(o))
		if err != nil {
			return err
		}
		if err := result.Conclusive(); err != nil {
			return fmt.Errorf("%s: %w", s.Name, err)
		}
		got := "allowed"
		if v := test.Judge(result); v.Undefined {
			got = "undefined"
		} else if v.Positive == 0 {
			got = "forbidden"
		}
		if got == "allowed" && result.Sampled && e.Verdict != "undefined" {
			return program.ErrSampled
		}
		if got == e.Verdict {
			continue
		}
		under := s.Name
		if result.Bounded && result.Race == nil {
			under += words.WithinBound
		}
		return fmt.Errorf("%w: %s under %s, not %s", ErrUnmet, got, under, e.Verdict)
	}
	return nil
}

func verifyTheorem(ctx context.Context, test *litmus.Test, e litmus.Expect, o program.Options) error {
	t, err := Find(e.Name)
	if err != nil {
		return err
	}
	if !t.Applies(test.Program) {
		return fmt.Errorf("the program is outside the fragment of %s", t.Name)
	}
	f, err := t.Check(ctx, test.Program, o)
	if err != nil {
		return err
	}
	switch {
	case f.Failure != nil && e.Verdict == "holds":
		return fmt.Errorf("%w: the program refutes %s:\n%s", ErrUnmet, t.Name, f.Failure.Detail)
	case f.Failure == nil && e.Verdict == "refutes":
		return fmt.Errorf("%w: %s holds of the program", ErrUnmet, t.Name)
	}
	return nil
}
