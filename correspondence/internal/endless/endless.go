// Package endless keeps a check from passing just because its program waits for ever.
package endless

import "github.com/lockstep-mm/lockstep/program"

// Err returns an error if r has a loop that waits, and no outcome because its threads wait for ever.
// That is exact, but any claim about outcomes would hold. The error wraps [program.ErrNoRunFinished],
// which is what cutting the loop gives.
func Err(r *program.Result) error {
	if r.Awaited && r.Deadlock != nil && r.Len() == 0 && r.Race == nil {
		return noOutcome{}
	}
	return nil
}

type noOutcome struct{}

func (noOutcome) Error() string {
	return program.Undecided("a thread waits for ever, and there is no outcome to check").Error()
}

func (noOutcome) Unwrap() error { return program.ErrNoRunFinished }
