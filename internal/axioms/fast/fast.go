// Package fast finds the consistent graphs of a program under any declarative
// model, as the reference enumerator does, but without building the others.
//
// It has two engines. The builder adds one event at a time, and is used where no
// consistent graph has a cycle of po ∪ rf. The solver handles the rest, and whatever
// needs a [graph.Flow]. All that they assume of a model comes from package implied.
package fast

import (
	"context"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/internal/axioms/waiting"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Run returns the same result as the reference enumerator, except that if [program.Options.Awaits]
// it leaves out the failed iterations of loops that wait, and looks for a deadlock. It stores at most
// o.StateLimit() outcomes, and shares a long search between o.Workers goroutines.
func Run(ctx context.Context, m *algebra.Model, p *program.Program, o program.Options) (*program.Result, error) {
	j, err := newJob(m, p, o)
	if err != nil {
		return nil, err
	}
	if o.Workers > 1 {
		return j.runShared(ctx, soloBudget)
	}
	return j.run(&search{ctx: ctx})
}

// Executions calls visit on each consistent graph of p, until it returns false.
// If [program.Options.Awaits], no thread goes on past a failed iteration of a loop that waits, and
// the graphs that end in one may be left out unless no thread could go on from there.
// The execution is reused: visit must not change or keep it.
func Executions(
	ctx context.Context, m *algebra.Model, p *program.Program, o program.Options, visit func(*graph.Execution) bool,
) error {
	j, err := newJob(m, p, o)
	if err != nil {
		return err
	}
	j.deps = true // the visitor may look at them, even if the model does not
	_, err = j.run(&search{ctx: ctx, visit: visit})
	return err
}

// job is a program to run under a model, with all that is worked out before the
// search. No search changes it, so workers share it.
type job struct {
	model   *algebra.Model
	program *program.Program
	options program.Options
	codes   []program.Code
	waits   *waiting.Program  // nil unless codes has the marks of loops that wait
	ahead   [][]threads.Ahead // by thread and instruction
	facts   *implied.Facts
	engine  implied.Engine
	plan    *implied.Plan
	deps    bool   // whether events need their dependencies
	bounded bool   // whether a cut may lose an execution, even if the search meets none
	lazy    bool   // whether a failed iteration need be built only if it reads the last writes
	steers  []bool // see steering; nil unless there are wild reads, and they must race
}

func newJob(m *algebra.Model, p *program.Program, o program.Options) (*job, error) {
	if err := m.Err(); err != nil {
		return nil, err
	}
	if err := m.Admits(p); err != nil {
		return nil, err
	}
	j := &job{model: m, program: p, options: o, waits: findWaits(m, p, o)}
	if err := j.compile(); err != nil {
		return nil, err
	}
	codes := j.codes
	j.ahead = make([][]threads.Ahead, len(codes))
	for i := range codes {
		j.ahead[i] = threads.LookAhead(&codes[i])
	}
	j.facts = implied.For(m, p)
	j.engine = implied.Forward
	if symbolic.NeedsFlow(m, p) || j.mayHaveCycle() {
		j.engine = implied.Symbolic
	}
	j.plan = j.facts.Plan(j.engine, j.facts.ClassesOf(codes))
	j.deps = j.plan.Deps
	if implied.HasWildReads(m, p) && implied.WildNeedsRace(m, p) {
		j.steers = steering(p)
	}
	return j, nil
}

// compile unrolls the threads, and works out what their loops mean for the search.
func (j *job) compile() (err error) {
	m, p, o := j.model, j.program, j.options
	if j.waits != nil {
		j.codes, p = j.waits.Codes, j.waits.Marked
		j.lazy = o.Values == nil && implied.Extends(m, p)
	} else if j.codes, err = o.Compile(p); err != nil {
		return err
	}
	j.bounded = implied.MayHideCut(m, p, o)
	return nil
}

// run carries out s, which has only its context, visitor and share set.
func (j *job) run(s *search) (_ *program.Result, err error) {
	defer algebra.CatchEndless(&err)
	s.job, s.result = j, program.NewResult(j.program, j.options)
	s.result.Bounded, s.result.Awaited = j.bounded, j.waits != nil
	if !j.plan.Trivial() || j.engine == implied.Symbolic {
		s.checker = j.model.Checker(s.ctx)
		defer s.checker.Release()
	}
	if j.engine == implied.Forward {
		build(s)
	} else {
		solve(s)
	}
	if err := s.failure(); err != nil {
		return nil, err
	}
	return s.result, nil
}
