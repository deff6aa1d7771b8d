package correspondence

// Errors that a program brings out. A breach of a machine's contract, or a panic, is
// a fault in the code under test, and is shrunk as a counterexample is.

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// programError is an error that a theorem gave on one program.
type programError struct {
	err     error
	program *program.Program
	stage   stage
	prefix  string // names the theorem, once the error is ready for a user
}

// A stage is what was being done with a program.
type stage int

const (
	checking stage = iota
	walking
	admitting
)

func (e *programError) Error() string {
	cause, in := e.err.Error(), ", in:"
	if strings.Contains(cause, "\n") { // its last line is a place in the code, or what a child printed
		in = "\nin:"
	}
	return e.prefix + cause + in + "\n" + litmus.Format(e.program)
}

func (e *programError) Unwrap() error { return e.err }

// GomegaString keeps Gomega from printing the whole syntax tree.
func (e *programError) GomegaString() string { return "" }

// errorIn is err with its program, unless it has one.
func errorIn(p *program.Program, at stage, err error) *programError {
	if e, ok := errors.AsType[*programError](err); ok {
		return e
	}
	return &programError{err: err, program: p, stage: at}
}

// faultKind is what shrinking keeps of a fault. It is "" for any other error.
func faultKind(err error) string {
	if breach, ok := errors.AsType[*contract.Breach](err); ok {
		return breach.Kind
	}
	if p, ok := errors.AsType[*limit.Panic](err); ok {
		return "a panic at " + p.Place
	}
	return ""
}

// discredits reports whether err, on one program, means that a counterexample on another may be false.
// A machine that is merely stuck on some has true counterexamples, which show the missing rule better.
func discredits(err error) bool {
	kind := faultKind(err)
	return kind != "" && kind != contract.Stuck
}

// watched returns f with an Admits whose panic is an error that has the program.
func watched(f generators.Fragment) generators.Fragment {
	if admits := f.Admits; admits != nil {
		f.Admits = func(p *program.Program) (ok bool) {
			if err := limit.Protect(func() error { ok = admits(p); return nil }); err != nil {
				panic(errorIn(p.Clone(), admitting, err))
			}
			return ok
		}
	}
	return f
}

// blame returns the error to report for err. If that has a fault's program, it is shrunk.
func (t Theorem) blame(ctx context.Context, err error, o program.Options, l limit.Limits) error {
	if mistake, ok := errors.AsType[*algebra.Fault](err); ok {
		return fmt.Errorf("%s: %w", t.Name, mistake) // no program is to blame
	}
	e, ok := errors.AsType[*programError](err)
	if !ok {
		if faultKind(err) != "" { // of the fragment's Shape or Propose
			return fmt.Errorf("%s: %w", t.Name, err)
		}
		return err
	}
	small := *t.shrinkFault(ctx, e, o, l)
	small.prefix = t.Name + ": "
	return &small
}

// shrinkFault returns the same kind of fault on as small a program as it finds in the time
// that one program has by default. It leaves any other error as it is.
func (t Theorem) shrinkFault(ctx context.Context, e *programError, o program.Options, l limit.Limits) *programError {
	ctx, cancel := context.WithTimeout(ctx, max(l.Time, limit.DefaultTime))
	defer cancel()
	f, budget := t.Fragment, limit.NewBudget(l, 1)
	if t.walks() && e.program.Size() > explorable {
		o = withFewStates(o)
	}
	try := func(q *program.Program) error {
		check := t.Check
		if e.stage == walking && q.Size() > explorable {
			check = t.walker.walk
		}
		_, err := within(budget)(check)(ctx, q, o)
		return err
	}
	smallest := *e
	if e.stage == admitting {
		f.Admits, try = nil, t.admitsError
		if err := try(e.program); err != nil {
			smallest.err = err
		}
	}
	kind := faultKind(smallest.err)
	if kind == "" {
		return e
	}
	// An Admits that panics on the way ends this, and the first fault stands.
	_ = limit.Protect(func() error {
		f.Shrink(e.program, func(q *program.Program) bool {
			if ctx.Err() != nil || budget.Spent() {
				return false
			}
			err := try(q)
			if faultKind(err) != kind {
				return false
			}
			smallest.program, smallest.err = q.Clone(), err
			return true
		})
		return nil
	})
	return &smallest
}

// admitsError is the panic of the fragment's or the machine's Admits on p, or nil.
func (t Theorem) admitsError(p *program.Program) error {
	err := limit.Protect(func() error {
		_ = t.Fragment.Contains(p) && t.walks() && t.walker.admits(p)
		return nil
	})
	if e, ok := errors.AsType[*programError](err); ok {
		err = e.err
	}
	if err != nil {
		return fmt.Errorf("the Admits of the fragment or of the machine panics: %w", err)
	}
	return nil
}
