// Package matchers holds Gomega matchers for theorems and litmus tests.
package matchers

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/onsi/gomega/gcustom"
	"github.com/onsi/gomega/types"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/internal/endless"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Hold matches a [correspondence.Theorem] to which the search finds no
// counterexample. A failure prints the shrunk program and the evidence. A search
// that is vacuous or undecided is an error, so it fails under NotTo as well. So is a program
// of Search.On that is outside the fragment, and a machine that breaks its contract.
func Hold(s correspondence.Search) types.GomegaMatcher {
	return verdict(s, "hold", func(r *correspondence.Report) bool { return r.Counterexample == nil })
}

// BeRefuted matches a [correspondence.Theorem] to which the search finds a
// counterexample that shrinks to at most size memory events.
func BeRefuted(s correspondence.Search, size int) types.GomegaMatcher {
	return verdict(s, fmt.Sprintf("be refuted by at most %d events", size), func(r *correspondence.Report) bool {
		return r.Counterexample != nil && r.Counterexample.Program.Size() <= size
	})
}

func verdict(s correspondence.Search, claim string, ok func(*correspondence.Report) bool) types.GomegaMatcher {
	var evidence string
	return gcustom.MakeMatcher(func(t correspondence.Theorem) (bool, error) {
		if err := allInside(t, s.On); err != nil {
			return false, err
		}
		r, err := t.Search(context.Background(), s)
		if err != nil {
			return false, err
		}
		evidence = r.String()
		stuck := r.Counterexample != nil && r.Counterexample.Failure.Stuck
		if stuck || r.Verdict != correspondence.Holds && r.Verdict != correspondence.Refuted {
			return false, fmt.Errorf("no answer: %s", evidence)
		}
		return ok(r), nil
	}).WithTemplate("Expected the theorem {{.To}} "+claim+", but\n{{.Data}}", &evidence)
}

// BeAllowedBy matches the text of a test, in any dialect, if s gives an outcome
// that satisfies its condition. An undefined program is an error, and so is one
// whose loops let no run finish, or that exceeds [correspondence.SetDefaultLimits].
func BeAllowedBy(s correspondence.Semantics) types.GomegaMatcher {
	var by string
	return gcustom.MakeMatcher(func(text string) (bool, error) {
		test, err := litmus.Parse("test", []byte(text))
		if err != nil {
			return false, err
		}
		result, err := run(s, test)
		if err != nil {
			return false, fmt.Errorf("%s: %w, in:\n%s", s.Name, err, text)
		}
		if err := cmp.Or(result.Conclusive(), endless.Err(result)); err != nil {
			return false, fmt.Errorf("%s: %w", s.Name, err)
		}
		if result.Race != nil {
			return false, fmt.Errorf("undefined under %s: a race between %s", s.Name, result.Race.Format(test.Program))
		}
		by = s.Name + words.Within(result)
		allowed := test.Judge(result).Positive > 0
		if allowed && result.Sampled {
			return false, program.ErrSampled
		}
		return allowed, nil
	}).WithTemplate("Expected\n{{.Actual}}\n{{.To}} be allowed by {{.Data}}", &by)
}

func run(s correspondence.Semantics, test *litmus.Test) (*program.Result, error) {
	return limit.Do(context.Background(), limit.Defaults(), func(ctx context.Context) (*program.Result, error) {
		result, err := s.Run(ctx, test.Program, test.Options(program.Options{}))
		if result == nil && err == nil {
			err = errors.New("its Run gives neither a result nor an error")
		}
		return result, err
	})
}
