// Package contract has the error for a semantics that is not what its interface
// asks for. Such an error is never a counterexample: it says that no result of
// that semantics can be relied on.
package contract

import (
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/program"
)

// The kinds of breach. Shrinking keeps the kind.
const (
	Omits     = "Values omits a value"
	Stuck     = "no run goes on"
	InPlace   = "a state is changed in place"
	Cyclic    = "a state is cyclic"
	Panics    = "a panic"
	Malformed = "a part is missing or malformed"
)

// Breach is how a semantics breaks its contract on one program.
type Breach struct {
	Kind string
	// Result is set if the kind is Stuck. It gives the outcomes of the runs that do end.
	// It is a function so that a failed assertion, which prints every field, stays short.
	Result func() *program.Result

	text string
}

// Breached returns a breach of the given kind.
func Breached(kind, format string, args ...any) *Breach {
	return &Breach{Kind: kind, text: fmt.Sprintf(format, args...)}
}

func (b *Breach) Error() string { return b.text }

// Survive turns a panic into a [Breach], when it is deferred. A panic with a Breach gives that one.
func Survive(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Breach:
		*err = cause
	default:
		calls, _ := limit.PanicSite("/internal/search/")
		*err = Breached(Panics, "the machine panics: %v\n  at %s", cause, strings.Join(calls, "\n  at "))
	}
}
