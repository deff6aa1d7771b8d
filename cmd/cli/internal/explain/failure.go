package explain

import (
	"context"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Side is what one side of a difference makes of it.
type Side struct {
	Title string
	*Explanation
}

// Sides explains a difference in outcomes, or in being undefined: first on the
// side that allows it, then on the other. It leaves out a side that is not a
// built-in model or a .cat file, or that does not behave as f says, as a
// variant under a built-in name may not.
func Sides(ctx context.Context, p *program.Program, f *correspondence.Failure, o program.Options) (sides []Side, err error) {
	if strings.HasPrefix(f.Kind, "a graph of ") {
		return graphSides(ctx, p, f, o)
	}
	if f.Target != nil {
		o.Constants = slices.Concat(o.Constants, p.Constants(), f.Target.Constants())
	}
	for i, name := range []string{f.Allows, f.Forbids} {
		spec, isTarget := strings.CutPrefix(strings.TrimPrefix(name, "the source under "), "the target under ")
		m, via, unknown := catalogue.Lookup(spec)
		if unknown != nil || via == "" {
			continue
		}
		t, vars := &litmus.Test{Program: p}, f.Vars
		if isTarget {
			t.Program, vars = f.Target, namesakes(p, vars, f.Target)
		}
		if vars != nil {
			t.Condition = litmus.Exists(vars, f.Outcome)
		} else if f.Vars != nil {
			continue
		}
		x, err := Why(ctx, m, via, t, o)
		if err != nil {
			return sides, err
		}
		allows := i == 0
		switch {
		case f.Vars != nil && x.Allowed == allows && x.Race == nil:
			sides = append(sides, Side{[]string{"Allowed by ", "Forbidden by "}[i] + name, x})
		case f.Vars == nil && allows && x.Race != nil:
			sides = append(sides, Side{"Undefined: " + name, &Explanation{Test: t, Verdict: "undefined under " + x.Model, Race: x.Race}})
		case f.Vars == nil && !allows && x.Race == nil && sides != nil:
			sides = append(sides, Side{"Defined: " + name, &Explanation{Test: t, Verdict: "no consistent execution has a race under " + x.Model}})
		}
	}
	return sides, nil
}

// graphSides draws the graph that f prints, with the axiom that it fails if the
// side that forbids it is known.
func graphSides(ctx context.Context, p *program.Program, f *correspondence.Failure, o program.Options) (sides []Side, err error) {
	err = declarative.Candidates(ctx, p, o, func(x *graph.Execution) bool {
		if !strings.HasSuffix(f.Detail, ":\n"+words.Indent(x.String())) {
			return true
		}
		c := &Case{Graph: x.Clone()}
		if m, via, err := catalogue.Lookup(f.Forbids); err == nil && via != catalogue.ViaIntermediate && m.Axioms != nil {
			j := newJudge(ctx, m.Axioms)
			defer j.Release()
			if j.Load(&x.Graph); !j.Consistent() && ctx.Err() == nil {
				c, _ = j.against(&x.Graph, j.failing(false))
			}
		}
		sides = []Side{{"The graph", &Explanation{Test: &litmus.Test{Program: p}, Verdict: f.Kind, Refuted: []*Case{c}}}}
		return false
	})
	return sides, err
}

// namesakes finds the variables of source in target, or returns nil. A register
// may have moved to another thread.
func namesakes(source *program.Program, vars []program.Var, target *program.Program) (found []program.Var) {
	bare := func(p *program.Program, v program.Var) string {
		if v.Thread == program.Shared {
			return "[" + p.Name(v) + "]"
		}
		return p.Threads[v.Thread].Registers[v.Index]
	}
	for _, v := range vars {
		same := slices.DeleteFunc(target.Vars(), func(w program.Var) bool { return bare(target, w) != bare(source, v) })
		if len(same) == 0 {
			return nil
		}
		found = append(found, same[max(0, slices.IndexFunc(same, func(w program.Var) bool { return w.Thread == v.Thread }))])
	}
	return found
}
