package declarative

// The reference enumerator. An outcome is allowed if some graph of the program
// has it and is consistent. So the enumerator tries each thread's runs, every rf
// and every mo, and then asks the axioms. It prunes nothing, so that it is
// plainly the definition.

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/program"
)

// Candidates calls visit on every complete graph of p with every modification
// order, consistent or not, until it returns false. The execution is reused:
// visit must not change or keep it.
func Candidates(ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool) error {
	return withoutAxioms.Candidates(ctx, p, o, visit)
}

var withoutAxioms = NewModel("")

// Candidates is like the function of that name, but adds the [Wild] reads of
// a model that has them.
func (m *Model) Candidates(
	ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool,
) error {
	e, err := m.newEnumerator(ctx, p, o)
	if err != nil {
		return err
	}
	e.eachCandidate(visit)
	return lts.Interrupted(ctx)
}

// Run returns the outcomes of the consistent graphs of p, by the reference
// enumerator. Each ⟨rf, mo⟩ counts as one execution.
func (m *Model) Run(ctx context.Context, p *program.Program, o program.Options) (_ *program.Result, err error) {
	defer algebra.CatchEndless(&err)
	if err := m.inner().Admits(p); err != nil {
		return nil, err
	}
	e, err := m.newEnumerator(ctx, p, o)
	if err != nil {
		return nil, err
	}
	checker := m.inner().Checker(ctx)
	defer checker.Release()
	result := program.NewResult(p, o)
	// A cycle of rf and data flow that the model allows is reported even if no
	// guess fits it, since a value outside the domain might.
	e.OnCycle = func() {
		if !result.Guessed {
			result.Guessed = e.consistentWithSomeMO(checker)
		}
	}

	var memory []program.Value
	var fault error
	e.eachCandidate(func(x *graph.Execution) bool {
		checker.Load(&x.Graph)
		if !checker.Consistent() {
			return true
		}
		result.Guessed = result.Guessed || x.Guessed
		memory = x.AppendMemory(memory[:0])
		checker.Report(result, x, memory)
		fault = result.Record(x.Status, x.Stores, memory)
		return fault == nil
	})
	if err := lts.Interrupted(ctx); err != nil {
		return nil, err
	}
	if fault != nil {
		return nil, fault
	}
	result.Bounded = result.Bounded || implied.MayHideCut(m.inner(), p, o)
	return result, nil
}

// enumerator goes through the candidates of a program by editing one graph.
//
// Its methods eachRun, eachRF, eachValuation and eachMO call next once for each
// way to choose their part of the graph. They stop and return false as soon as
// next returns false, or time is up.
type enumerator struct{ *symbolic.Candidate }

func (m *Model) newEnumerator(ctx context.Context, p *program.Program, o program.Options) (enumerator, error) {
	if err := m.Err(); err != nil {
		return enumerator{}, err
	}
	codes, err := o.Compile(p)
	if err != nil {
		return enumerator{}, err
	}
	candidate, err := symbolic.New(ctx, m.inner(), p, codes, o)
	return enumerator{candidate}, err
}

// eachCandidate calls visit on every complete graph with every mo.
func (e enumerator) eachCandidate(visit func(*graph.Execution) bool) {
	e.eachRun(0, func() bool {
		return e.eachRF(0, func() bool {
			return e.eachValuation(func() bool {
				return e.eachMO(0, func() bool {
					return visit(&e.Execution)
				})
			})
		})
	})
}

// eachRun chooses a run for thread i and for each later one. That gives the
// events and po, with the values left open.
func (e enumerator) eachRun(i int, next func() bool) bool {
	if i == len(e.Program.Threads) {
		e.LayOut()
		e.Version.Labels = newVersion()
		return next()
	}
	for run := range e.Runs(i) {
		e.Choose(i, run)
		if !e.eachRun(i+1, next) {
			return false
		}
	}
	return true
}

// eachRF chooses a write for the i-th read, and for each later one, to read from.
func (e enumerator) eachRF(i int, next func() bool) bool {
	if i == len(e.Reads) {
		return e.Tick() && next()
	}
	read := &e.Events[e.Reads[i]]
	for _, w := range e.Writes[read.Loc] {
		read.From = w
		if !e.eachRF(i+1, next) {
			return false
		}
	}
	return true
}

// eachValuation chooses values that agree with rf and keep each thread on its
// run. There is at most one choice, unless some value has to be guessed.
func (e enumerator) eachValuation(next func() bool) bool {
	return e.Solve(func() bool {
		e.Version.RF = newVersion()
		return next()
	})
}

// eachMO chooses a total order on the writes of location x, and of each later one.
func (e enumerator) eachMO(x int, next func() bool) bool {
	if x == len(e.Writes) {
		return e.Tick() && next()
	}
	var onStack [8]int
	order := append(onStack[:0], e.Writes[x][1:]...) // the initial write stays first, at timestamp 0
	more := true
	for changed := 0; more && changed >= 0; changed = nextPermutation(order) {
		for t := changed; t < len(order); t++ {
			e.Events[order[t]].Timestamp = t + 1
		}
		more = e.eachMO(x+1, next)
	}
	for _, w := range order {
		e.Events[w].Timestamp = graph.None
	}
	return more
}

// nextPermutation makes s the next of its permutations in lexicographic order, and returns the
// first index that has changed. If s is the last, that is -1.
func nextPermutation(s []int) int {
	i := len(s) - 2
	for i >= 0 && s[i] > s[i+1] {
		i--
	}
	if i < 0 {
		return -1
	}
	j := len(s) - 1
	for s[j] < s[i] {
		j--
	}
	s[i], s[j] = s[j], s[i]
	slices.Reverse(s[i+1:])
	return i
}

// consistentWithSomeMO reports whether some mo makes the chosen runs and rf consistent.
func (e enumerator) consistentWithSomeMO(checker *algebra.Checker) bool {
	e.Version.RF = newVersion()
	consistent := false
	e.eachMO(0, func() bool {
		checker.Load(&e.Graph)
		consistent = checker.Consistent()
		return !consistent
	})
	return consistent
}

var lastVersion atomic.Uint64

// newVersion returns a number for [graph.Graph.Version] that no enumerator has used.
func newVersion() uint64 { return lastVersion.Add(1) }
