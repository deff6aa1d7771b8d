package catalogue

// The event structures of the lecture on thin air.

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

func eventStructures() []Theorem {
	return []Theorem{
		entry(Theorem{Name: "event-structure/runs", Fragment: generators.C11, Check: overBits(configurationsAreRuns)}, ps,
			"The maximal conflict-free configurations of a program's event structure are exactly the choices of one run for each thread.",
			anywhere, budget(300, 5), nonTrivial("two threads have several runs")),
		entry(Theorem{Name: "event-structure/same-graph", Fragment: withRings(atomics), Check: overBits(graphDecidesStructure)}, ps,
			"If a program shares a load-buffering execution graph with its version in which every store writes 1, the two have the same event structure.",
			refutedBy(lbData), budget(0, 4), nonTrivial("the two share such a graph")),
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
	s, err := eventstructure.Build(ctx, p, o)
	if err != nil {
		return Finding{}, err
	}
	codes, err := program.Compile(p, o.Iterations())
	if err != nil {
		return Finding{}, err
	}
	// Distinct configurations of runs, as many as there are choices, are all of them.
	runs, choices, branching := make([][][]program.Step, len(codes)), 1, 0
	for i := range codes {
		runs[i] = runsFrom(&codes[i], i, codes[i].Entry, make([]program.Value, len(p.Threads[i].Registers)), o.Domain(p))
		choices, branching = min(choices*len(runs[i]), o.StateLimit()+1), branching+min(len(runs[i])-1, 1)
	}
	fail := func(detail string) (Finding, error) {
		return Finding{Failure: &Failure{Kind: "configurations are not runs", Detail: detail + " in:\n" + s.String()}, NonTrivial: true}, nil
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
	return Finding{NonTrivial: branching > 1}, nil
}

// runsFrom lists the labels of each run of thread i that goes on until it has no step.
func runsFrom(code *program.Code, i, pc int, store, domain []program.Value) (runs [][]program.Step) {
	in, answers := code.Instrs[pc], domain
	if status := code.Status(pc, store); status != program.Running && status != program.Waiting {
		answers = nil
	} else if !in.Reads() {
		answers = []program.Value{0}
	}
	for _, v := range answers {
		for _, l := range in.Labels(nil, store, v) {
			after := slices.Clone(store)
			for _, rest := range runsFrom(code, i, in.Take(after, l), after, domain) {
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

func graphDecidesStructure(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
	q := rewritten(p, func(_ int, s program.Stmt) []program.Stmt {
		if s.Command == program.Store {
			s.Expr = program.Const(1)
		}
		return []program.Stmt{s}
	})
	var cyclic [2][]string
	var structures [2]*eventstructure.Structure
	for i, version := range []*program.Program{p, q} {
		err := Executions(ctx, models.Cpp20, version, o, func(x *graph.Execution) bool {
			if !models.StrongCOH.Consistent(&x.Graph) {
				cyclic[i] = append(cyclic[i], x.String())
			}
			return true
		})
		if err == nil {
			structures[i], err = eventstructure.Build(ctx, version, o)
		}
		if err != nil {
			return Finding{}, err
		}
	}
	shared := slices.IndexFunc(cyclic[0], func(g string) bool { return slices.Contains(cyclic[1], g) })
	if shared < 0 || structures[0].Equal(structures[1]) {
		return Finding{NonTrivial: shared >= 0}, nil
	}
	detail := fmt.Sprintf("both have the graph\n%s\nbut their event structures are\n%sand\n%s", strings.TrimSpace(cyclic[0][shared]), structures[0], structures[1])
	return Finding{Failure: &Failure{Kind: "one graph, two event structures", Detail: detail, Target: q}, NonTrivial: true}, nil
}
