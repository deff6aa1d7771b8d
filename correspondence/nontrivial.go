package correspondence

// Which programs make a pass worth something.

import (
	"context"

	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

const weakProgram = "the model allows an outcome that sc does not"

// classify is the finding for a program of which a claim holds, given its result.
// The program is non-trivial if it is defined and has an outcome that SC lacks.
func classify(ctx context.Context, o program.Options, r *program.Result) (Finding, error) {
	if r.Race != nil {
		return Finding{Counts: []string{"racy"}}, nil
	}
	var f Finding
	if r.Bounded {
		f.Counts = []string{words.Bounded}
	}
	if r.Program.Has(func(s *program.Stmt) bool { return s.Accesses() && s.Mode == program.NA }) {
		f.Counts = append(f.Counts, "race-free with non-atomics")
	}
	sc, err := operational.Run(ctx, operational.SC{}, r.Program, o)
	if err != nil {
		return f, err
	}
	f.NonTrivial = len(r.Beyond(sc)) > 0
	return f, nil
}
