package explain

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Side explains a difference between two semantics from the view of one of them.
type Side struct {
	Title string
	*Explanation
}

// Sides explains a difference in outcomes, in being undefined, in flags or in graphs:
// first on the side that allows it, then on the other. It leaves out a side that is not
// a model of known or a file. It also leaves out one whose model does not
// behave as f says, as when a variant of sc goes by the name "sc@operational".
func Sides(
	ctx context.Context, known *catalogue.Catalogue, p *program.Program, f *correspondence.Failure, o program.Options,
) ([]Side, error) {
	if strings.HasPrefix(f.Kind, words.GraphOf) {
		return graphSides(ctx, known, p, f, o)
	}
	if match := flagDifference.FindStringSubmatch(f.Kind); match != nil {
		x, err := explainSide(ctx, known, match[2], p, f, o)
		return flagSides(x, match[1]), err
	}
	if f.Target != nil {
		o.Constants = slices.Concat(o.Constants, p.Constants(), f.Target.Constants())
	}
	aboutOutcome := f.Vars != nil // and else about being undefined

	var sides []Side
	x, err := explainSide(ctx, known, f.Allows, p, f, o)
	if err != nil {
		return nil, err
	}
	if x != nil {
		switch {
		case aboutOutcome && x.Allowed && x.Race == nil:
			sides = append(sides, Side{"Allowed by " + f.Allows, x})
		case !aboutOutcome && x.Race != nil:
			undefined := &Explanation{Test: x.Test, Verdict: "undefined under " + x.Model, Race: x.Race}
			sides = append(sides, Side{"Undefined: " + f.Allows, undefined})
		}
	}

	x, err = explainSide(ctx, known, f.Forbids, p, f, o)
	if err != nil {
		return sides, err
	}
	if x != nil && x.Race == nil {
		switch {
		case aboutOutcome && !x.Allowed:
			sides = append(sides, Side{"Forbidden by " + f.Forbids, x})
		case !aboutOutcome && sides != nil:
			defined := &Explanation{Test: x.Test, Verdict: "no consistent execution has a race under " + x.Model}
			sides = append(sides, Side{"Defined: " + f.Forbids, defined})
		}
	}
	return sides, nil
}

// flagDifference matches the Kind of a difference in flags, and gives the flag and the side that raises it.
var flagDifference = regexp.MustCompile(`^the flag (\S+) is raised by (.+), but not by `)

// flagSides has the execution of x that raises the flag, as the only side. x may be nil.
func flagSides(x *Explanation, flag string) []Side {
	if x == nil {
		return nil
	}
	for _, c := range x.Cases() {
		if slices.ContainsFunc(c.Reasons, func(r Reason) bool { return r.Raised && r.Axiom == flag }) {
			flagged := &Explanation{Test: x.Test, Verdict: x.Model + " raises " + flag, Flagged: []*Case{c}}
			return []Side{{"Flagged by " + x.Model, flagged}}
		}
	}
	return nil
}

// explainSide asks about the outcome of f on the side of f that has the given
// name. It returns nil if the name is not that of a known semantics, or if the
// side's program lacks a variable of the outcome or finishes no run.
func explainSide(
	ctx context.Context, known *catalogue.Catalogue, name string,
	p *program.Program, f *correspondence.Failure, o program.Options,
) (*Explanation, error) {
	spec, isTarget := strings.CutPrefix(strings.TrimPrefix(name, words.SourceUnder), words.TargetUnder)
	m, via := knownModel(known, spec)
	if m == nil || via == "" {
		return nil, nil
	}
	t := &litmus.Test{Program: p}
	vars := f.Vars
	if isTarget {
		t.Program = f.Target
		vars = namesakes(p, f.Vars, f.Target)
	}
	if f.Vars != nil {
		if vars == nil {
			return nil, nil
		}
		t.Condition = litmus.Exists(vars, f.Outcome)
	}
	x, err := Why(ctx, m, via, t, o)
	if errors.Is(err, program.ErrNoRunFinished) {
		return nil, nil
	}
	return x, err
}

// knownModel is [catalogue.Catalogue.Lookup], with nil for a model that it cannot find.
func knownModel(known *catalogue.Catalogue, spec string) (*catalogue.MemoryModel, catalogue.Via) {
	m, via, err := known.Lookup(spec)
	if err != nil {
		return nil, ""
	}
	return m, via
}

// graphSides finds the candidate execution that the Detail of f prints, and
// returns it as the only side.
func graphSides(
	ctx context.Context, known *catalogue.Catalogue, p *program.Program, f *correspondence.Failure, o program.Options,
) (sides []Side, err error) {
	defer algebra.CatchEndless(&err)
	err = declarative.Candidates(ctx, p, o, func(x *graph.Execution) bool {
		if !strings.HasSuffix(f.Detail, ":\n"+words.Indent(x.String())) {
			return true
		}
		c := graphCase(ctx, known, x, f.Forbids)
		explanation := &Explanation{Test: &litmus.Test{Program: p}, Verdict: f.Kind, Refuted: []*Case{c}}
		sides = []Side{{"The graph", explanation}}
		return false
	})
	return sides, err
}

// graphCase is x with the axiom that it fails on the side named forbids, or x
// alone if the axioms of that side are not known.
func graphCase(ctx context.Context, known *catalogue.Catalogue, x *graph.Execution, forbids string) *Case {
	m, via := knownModel(known, forbids)
	if m == nil || via == catalogue.ViaIntermediate || m.Axioms == nil {
		return &Case{Graph: x.Clone()}
	}
	j := newJudge(ctx, m.Axioms)
	defer j.Release()
	j.Load(&x.Graph)
	if j.Consistent() || ctx.Err() != nil {
		return &Case{Graph: x.Clone()}
	}
	c, _ := j.against(&x.Graph, j.failingWithoutOrders())
	return c
}

// namesakes returns the variables of target that have the names of the given
// variables of source, or nil if one has none. A register is looked for in its
// own thread first, but may have moved to another.
func namesakes(source *program.Program, vars []program.Var, target *program.Program) (found []program.Var) {
	for _, v := range vars {
		name := nameWithoutThread(source, v)
		differs := func(w program.Var) bool { return nameWithoutThread(target, w) != name }
		same := slices.DeleteFunc(target.Vars(), differs)
		if len(same) == 0 {
			return nil
		}
		namesake := same[0]
		if i := slices.IndexFunc(same, func(w program.Var) bool { return w.Thread == v.Thread }); i >= 0 {
			namesake = same[i]
		}
		found = append(found, namesake)
	}
	return found
}

// nameWithoutThread is "a" for the register 1:a, and "[x]" for the location x.
func nameWithoutThread(p *program.Program, v program.Var) string {
	if v.Thread == program.Shared {
		return "[" + p.Name(v) + "]"
	}
	return p.Threads[v.Thread].Registers[v.Index]
}
