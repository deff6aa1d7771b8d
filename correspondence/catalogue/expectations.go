package catalogue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence/internal/endless"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/remark"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// ErrUnmet is wrapped by the error for an expectation that is false.
var ErrUnmet = errors.New("expectation not met")

// Verify is [Catalogue.Verify] with the built-in models and theorems.
func Verify(ctx context.Context, file string, test *litmus.Test, e litmus.Expect, o program.Options) error {
	return builtIn.Verify(ctx, file, test, e, o)
}

// VerifyBounded is [Catalogue.VerifyBounded] with the built-in models and theorems.
func VerifyBounded(
	ctx context.Context, file string, test *litmus.Test, e litmus.Expect, o program.Options,
) (bounded bool, err error) {
	return builtIn.VerifyBounded(ctx, file, test, e, o)
}

// Verify checks one expectation of the test that was read from file: a model's
// in the semantics that it names, or else in every one but a narrow machine that
// [MemoryModel.Refuses] the program or needs more than 20,000 states for it. A .cat or
// .cfg file is looked for beside the test. The error gives file, line and column, and
// wraps [ErrUnmet] or [program.ErrUndecided] unless the expectation makes no sense.
func (c *Catalogue) Verify(
	ctx context.Context, file string, test *litmus.Test, e litmus.Expect, o program.Options,
) error {
	_, err := c.VerifyBounded(ctx, file, test, e, o)
	return err
}

// VerifyBounded is [Catalogue.Verify], and also reports whether the expectation is
// met only within the loop bound: a run that was cut might have gone against it.
func (c *Catalogue) VerifyBounded(
	ctx context.Context, file string, test *litmus.Test, e litmus.Expect, o program.Options,
) (bounded bool, err error) {
	if err := c.Err(); err != nil {
		return false, err
	}
	verify := c.verifyModel
	if e.Verdict == "holds" || e.Verdict == "refutes" {
		verify = c.verifyTheorem
	} else if isFile(strings.TrimSuffix(e.Name, "@"+string(ViaDeclarative))) && !filepath.IsAbs(e.Name) {
		e.Name = filepath.Join(filepath.Dir(file), e.Name)
	}
	if bounded, err = verify(ctx, test, e, o); err != nil {
		return false, atExpect(file, e, err)
	}
	return bounded, nil
}

// VerifyBounded is [Catalogue.VerifyBounded] for an expectation that is taken to be about m, whatever it names.
func (m *MemoryModel) VerifyBounded(
	ctx context.Context, file string, test *litmus.Test, e litmus.Expect, o program.Options,
) (bounded bool, err error) {
	if bounded, err = m.withoutBorrowedMachine().verify(ctx, "", test, e, o); err != nil {
		return false, atExpect(file, e, err)
	}
	return bounded, nil
}

func atExpect(file string, e litmus.Expect, err error) error {
	return fmt.Errorf("%s:%d:%d: %w", file, e.Line, e.Column, err)
}

func (c *Catalogue) verifyModel(
	ctx context.Context, test *litmus.Test, e litmus.Expect, o program.Options,
) (bounded bool, _ error) {
	m, via, err := c.Lookup(e.Name)
	if err != nil {
		return false, err
	}
	return m.verify(ctx, via, test, e, o)
}

// maxOptionalStates bounds a narrow machine that an expectation does not name. It
// may take minutes over a program that the axioms have decided at once.
const maxOptionalStates = 20_000

// verify checks e in the given way or, if that is "", in each that defines the program. If the
// axioms run its loops exactly, they settle e, and the others must agree as far as they get.
func (m *MemoryModel) verify(
	ctx context.Context, via Via, test *litmus.Test, e litmus.Expect, o program.Options,
) (bounded bool, _ error) {
	o.Unroll = cmp.Or(o.Unroll, m.Unroll)
	ways := slices.DeleteFunc(m.Ways(), func(way Via) bool { return m.Refuses(way, test.Program) != nil })
	if via != "" {
		ways = []Via{via}
	}
	settled := false
	for _, way := range ways {
		s, err := m.Semantics(way)
		if err != nil {
			return false, err
		}
		options, optional := test.Options(o), via == "" && way == ViaOperational && m.narrow != nil
		if optional {
			options.MaxStates = min(o.StateLimit(), maxOptionalStates)
		}
		result, err := s.Run(ctx, test.Program, options)
		if optional && errors.Is(err, linked.ErrFilteredRace) {
			continue // a refusal too, which only a run can show
		}
		if optional && errors.Is(err, program.ErrUndecided) && ctx.Err() == nil {
			remark.Add(ctx, fmt.Sprintf("expect %s %s was not checked on %s (%v)", e.Verdict, e.Name, s.Name, err))
			continue
		}
		if err != nil {
			return false, err
		}
		settled = settled || result.Awaited && !result.Bounded
		if err := result.Conclusive(); err != nil {
			return false, fmt.Errorf("%s: %w", s.Name, err)
		}
		got := "allowed"
		if v := test.Judge(result); v.Undefined {
			got = "undefined"
		} else if v.Positive == 0 {
			got = "forbidden"
		}
		if got == "allowed" && result.Sampled && e.Verdict != "undefined" {
			return false, program.ErrSampled
		}
		if got == e.Verdict {
			if err := endless.Err(result); err != nil {
				return false, fmt.Errorf("%s: %w", s.Name, err)
			}
			// A longer run may have the outcome that was forbidden, or a race.
			couldChange := got == "forbidden" || got == "allowed" && m.mayLeaveUndefined(test.Program)
			bounded = bounded || couldChange && result.Bounded && !settled
			continue
		}
		under := s.Name
		if result.Race == nil {
			under += words.Within(result)
		}
		return false, fmt.Errorf("%w: %s under %s, not %s", ErrUnmet, got, under, e.Verdict)
	}
	return bounded, nil
}

// mayLeaveUndefined reports whether some execution of p could be undefined under m.
// The built-in models need a non-atomic access for that; a user's own may not.
func (m *MemoryModel) mayLeaveUndefined(p *program.Program) bool {
	isRaceAxiom := func(a declarative.Axiom) bool { return a.Role == algebra.UndefinedUnless }
	hasRaces := func(axioms *declarative.Model) bool {
		return axioms != nil && slices.ContainsFunc(axioms.Axioms(), isRaceAxiom)
	}
	if isBuiltIn(m) {
		isNonAtomic := func(s *program.Stmt) bool { return s.Accesses() && mayBeIn(s, program.NA) }
		return hasRaces(m.Axioms) && p.Has(isNonAtomic)
	}
	return hasRaces(m.Axioms) || m.Graphs != nil && hasRaces(m.Graphs.Guard) || m.Machine != nil && !m.raceless
}

func (c *Catalogue) verifyTheorem(
	ctx context.Context, test *litmus.Test, e litmus.Expect, o program.Options,
) (bounded bool, _ error) {
	t, err := c.Find(e.Name)
	if err != nil {
		return false, err
	}
	if !t.Applies(test.Program) {
		return false, fmt.Errorf("the program is outside the fragment of %s", t.Name)
	}
	f, err := t.Check(ctx, test.Program, o)
	if err != nil {
		return false, err
	}
	switch {
	case f.Failure != nil && e.Verdict == "holds":
		return false, fmt.Errorf("%w: the program refutes %s:\n%s", ErrUnmet, t.Name, f.Failure.Detail)
	case f.Failure != nil && f.Failure.Stuck:
		return false, fmt.Errorf("%w: the program refutes %s only by a machine that is stuck:\n%s",
			ErrUnmet, t.Name, f.Failure.Detail)
	case f.Failure == nil && e.Verdict == "refutes":
		return false, fmt.Errorf("%w: %s holds of the program", ErrUnmet, t.Name)
	case f.Failure != nil:
		return f.Failure.Bounded, nil
	}
	mayBeCut := o.MayCut(test.Program) != nil && !slices.Contains(f.Counts, words.ForAnyBound)
	return mayBeCut || slices.Contains(f.Counts, words.Bounded), nil
}
