package spinning

import (
	"context"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/program"
)

// Unrolling is plain unrolling under a model: a loop that waits is cut like any other that is not counted.
// It runs on the reference enumerator. But unrolled loops soon have too many candidates for that,
// and such a program goes to the fast engines, with waiting turned off.
type Unrolling struct {
	Model      *declarative.Model
	Iterations int
}

// maxCandidates keeps the reference enumerator to about a tenth of a second.
const maxCandidates = 50_000

// Run returns the result of p.
func (u Unrolling) Run(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	if o = u.options(o); u.TooLarge(p, o) {
		return fast.Run(ctx, (*algebra.Model)(u.Model), p, o)
	}
	return u.Model.Run(ctx, p, o)
}

// Find returns a consistent graph of p that does not finish and satisfies f, or nil.
func (u Unrolling) Find(
	ctx context.Context, p *program.Program, o program.Options, f func(*graph.Graph) bool,
) (found *graph.Graph, err error) {
	visit := func(x *graph.Execution) bool {
		if x.Status != program.Done && f(&x.Graph) && u.Model.ConsistentWithin(ctx, &x.Graph) {
			found = x.Clone()
		}
		return found == nil
	}
	if o = u.options(o); u.TooLarge(p, o) {
		err = fast.Executions(ctx, (*algebra.Model)(u.Model), p, o, visit)
	} else {
		err = u.Model.Candidates(ctx, p, o, visit)
	}
	return found, err
}

func (u Unrolling) options(o program.Options) program.Options {
	o.Unroll, o.UnrollUncounted, o.UnrollWaits = 0, u.Iterations, true
	return o
}

// TooLarge reports whether p goes to the fast engines. A wild read multiplies the candidates by its values.
func (u Unrolling) TooLarge(p *program.Program, o program.Options) bool {
	codes, _ := u.options(o).Compile(p) // either engine reports an error
	n := symbolic.Estimate(p, codes)
	for _, code := range codes {
		for _, in := range code.Instrs {
			if in.Reads() && in.Mode == program.NA && (*algebra.Model)(u.Model).Wild() {
				n *= float64(len(o.Domain(p)) + 1)
			}
		}
	}
	return n > maxCandidates
}
