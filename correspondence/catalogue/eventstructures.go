package catalogue

// Event structures, which tell apart programs that have the same execution graph.

import (
	"context"
	"fmt"
	"slices"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/eventstructure"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/program"
)

func eventStructures() []entry {
	return []entry{
		{
			claim: Theorem{
				Name:       "event-structure/runs",
				Fragment:   generators.C11,
				NonTrivial: "two threads have several runs",
				Check:      overBits(configurationsAreRuns),
			},
			statement: "The maximal conflict-free configurations of a program's event structure " +
				"are exactly the choices of one run for each thread.",
			source: promisingLecture,
			budget: budget{programs: 300, size: 5},
			twin: twin{
				mistake: "a weak CAS has no run in which it fails on the expected value",
				check:   func() Check { return overBits(configurationsAreStrongRuns) },
			},
			anywhere: true,
		},
		{
			claim: Theorem{
				Name:       "event-structure/same-graph",
				Fragment:   withRings(atomics),
				NonTrivial: "the two share such a graph",
				Check:      overBits(graphDecidesStructure),
			},
			statement: "If a program shares a load-buffering execution graph with its version " +
				"in which every store writes 1, the two have the same event structure.",
			source:    promisingLecture,
			budget:    budget{size: 4},
			refutedBy: lbData,
		},
	}
}

// overBits holds reads to 0 and 1, unless other values are asked for.
func overBits(check Check) Check {
	return func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if o.Values == nil {
			o.Values = []program.Value{0, 1}
		}
		return check(ctx, p, o)
	}
}

func configurationsAreRuns(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
	return matchConfigurations(ctx, p, p, o)
}

// configurationsAreStrongRuns takes each weak CAS for a strong one when it lists the runs.
func configurationsAreStrongRuns(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
	strong := p.Clone()
	for _, s := range strong.Stmts() {
		s.Weak = false
	}
	return matchConfigurations(ctx, p, strong, o)
}

// matchConfigurations checks that each maximal configuration of p is a choice of one run
// for each thread of q, that no two are the same choice, and that none is missing.
func matchConfigurations(ctx context.Context, p, q *program.Program, o program.Options) (Finding, error) {
	s, err := eventstructure.Build(ctx, p, o)
	if err != nil {
		return Finding{}, err
	}
	codes, err := o.Compile(q)
	if err != nil {
		return Finding{}, err
	}
	runs := make([][][]program.Step, len(codes)) // of each thread
	choices := 1                                 // of one run for each thread, counted only as far as the limit
	branchingThreads := 0
	for i := range codes {
		store := make([]program.Value, len(p.Threads[i].Registers))
		runs[i] = runsFrom(&codes[i], i, codes[i].Entry, store, o.Domain(p))
		choices = min(choices*len(runs[i]), o.StateLimit()+1)
		if len(runs[i]) > 1 {
			branchingThreads++
		}
	}
	fail := func(detail string) (Finding, error) {
		failure := &Failure{Kind: "configurations are not runs", Detail: detail + " in:\n" + s.String()}
		return Finding{Failure: failure, NonTrivial: true}, nil
	}
	seen := lts.Seen{}
	for c := range s.Maximal() {
		if err := lts.Within(ctx, choices, o.StateLimit()); err != nil {
			return Finding{}, err
		}
		steps := s.Steps(c)
		for i := range runs {
			own := slices.DeleteFunc(slices.Clone(steps), func(step program.Step) bool { return step.Thread != i })
			if !slices.ContainsFunc(runs[i], func(run []program.Step) bool { return slices.Equal(run, own) }) {
				return fail(fmt.Sprintf("the configuration %v is no run of thread %d", c, i))
			}
		}
		if !seen.Add(fmt.Append(nil, steps)) {
			return fail(fmt.Sprintf("the configuration %v repeats the runs of another", c))
		}
	}
	if len(seen) != choices {
		return fail(fmt.Sprintf("%d choices of runs, but %d configurations", choices, len(seen)))
	}
	return Finding{NonTrivial: branchingThreads > 1}, nil
}

// runsFrom lists the labels of each run of thread i that goes on until it has no step.
func runsFrom(code *program.Code, i, pc int, store, domain []program.Value) (runs [][]program.Step) {
	if status := code.Status(pc, store); status != program.Running && status != program.Waiting {
		return [][]program.Step{nil}
	}
	in := code.Instrs[pc]
	answers := domain
	if !in.Reads() {
		answers = []program.Value{0}
	}
	for _, v := range answers {
		for _, l := range in.Labels(nil, store, v) {
			after := slices.Clone(store)
			next := in.Take(after, l)
			for _, rest := range runsFrom(code, i, next, after, domain) {
				if l.Kind != program.Silent {
					rest = append([]program.Step{{Thread: i, Label: l}}, rest...)
				}
				runs = append(runs, rest)
			}
		}
	}
	if runs == nil {
		return [][]program.Step{nil}
	}
	return runs
}

// graphDecidesStructure compares p with its version in which every store writes 1.
// If they share a graph with a cycle of po ∪ rf, their event structures must be equal.
func graphDecidesStructure(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
	q := rewritten(p, func(_ int, s program.Stmt) []program.Stmt {
		if s.Command == program.Store {
			s.Expr = program.Const(1)
		}
		return []program.Stmt{s}
	})
	graphsOfP, structureOfP, err := cyclesAndStructure(ctx, p, o)
	if err != nil {
		return Finding{}, err
	}
	graphsOfQ, structureOfQ, err := cyclesAndStructure(ctx, q, o)
	if err != nil {
		return Finding{}, err
	}
	shared := slices.IndexFunc(graphsOfP, func(g string) bool { return slices.Contains(graphsOfQ, g) })
	if shared < 0 || structureOfP.Equal(structureOfQ) {
		return Finding{NonTrivial: shared >= 0}, nil
	}
	const format = "both have the graph\n%s\nbut their event structures are\n%sand\n%s"
	detail := fmt.Sprintf(format, strings.TrimSpace(graphsOfP[shared]), structureOfP, structureOfQ)
	failure := &Failure{Kind: "one graph, two event structures", Detail: detail, Target: q}
	return Finding{Failure: failure, NonTrivial: true}, nil
}

// cyclesAndStructure returns, as text, the graphs of p under cpp20 that have a
// cycle of po ∪ rf. It also returns the event structure of p.
func cyclesAndStructure(
	ctx context.Context, p *program.Program, o program.Options,
) (cyclic []string, s *eventstructure.Structure, err error) {
	err = Executions(ctx, models.Cpp20, p, o, func(x *graph.Execution) bool {
		if !models.StrongCOH.Consistent(&x.Graph) {
			cyclic = append(cyclic, x.String())
		}
		return true
	})
	if err != nil {
		return nil, nil, err
	}
	s, err = eventstructure.Build(ctx, p, o)
	return cyclic, s, err
}
