package matchers

// Why a given program is outside a theorem's fragment.

import (
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// allInside returns an error for the first of the given programs that t is not about.
func allInside(t correspondence.Theorem, given []*program.Program) error {
	for i, p := range given {
		if p == nil {
			return fmt.Errorf("%s: On[%d] is nil", t.Name, i)
		}
		applies := true
		_ = limit.Protect(func() error { applies = t.Applies(p); return nil }) // the search reports a panic
		if !applies {
			return fmt.Errorf("%s: On[%d] is outside the fragment, and so cannot be tested: %s, in:\n%s",
				t.Name, i, whyOutside(t.Fragment, p), litmus.Format(p))
		}
	}
	return nil
}

// whyOutside names the first statement of p that f does not have, or else blames its Admits.
func whyOutside(f generators.Fragment, p *program.Program) string {
	f.Admits = nil
	for thread, s := range p.Stmts() {
		if !has(f, *s) {
			return fmt.Sprintf("thread %d has %s", thread, whatIsMissing(f, *s))
		}
	}
	return "its Admits turns the program down"
}

// has reports whether f has s, whatever its body.
func has(f generators.Fragment, s program.Stmt) bool {
	s.Then, s.Else = nil, nil
	return f.Contains(&program.Program{Threads: []program.Thread{{Body: []program.Stmt{s}}}})
}

func whatIsMissing(f generators.Fragment, s program.Stmt) string {
	withDependencies := f
	withDependencies.Dependencies = true
	switch {
	case s.Command == program.If:
		return "a branch, and Branches is not set"
	case s.Command == program.While:
		return "a loop, and Loops is not set"
	case (s.Command == program.Lock || s.Command == program.Unlock) && !f.Locks:
		return "a lock, and Locks is not set"
	case has(withDependencies, s):
		return "an access that uses a register, and Dependencies is not set"
	case s.Command == program.CAS && !slices.Contains(f.Reads, s.FailMode):
		return fmt.Sprintf("a CAS that fails with mode %v, which is not in Reads", s.FailMode)
	case s.Kind() == program.Read:
		return fmt.Sprintf("a read of mode %v, which is not in Reads", s.Mode)
	case s.Kind() == program.Write:
		return fmt.Sprintf("a write of mode %v, which is not in Writes", s.Mode)
	case s.Kind() == program.Update:
		return fmt.Sprintf("an update of mode %v, which is not in Updates", s.Mode)
	}
	return fmt.Sprintf("a fence of mode %v, which is not in Fences", s.Mode)
}
