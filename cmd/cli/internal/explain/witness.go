package explain

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/program"
)

// maxTraceStates bounds the search for a run, which is unreduced, where a graph
// can be the witness instead.
const maxTraceStates = 300_000

// newJudge returns a judge that must be released.
func newJudge(ctx context.Context, m *declarative.Model) judge {
	return judge{(*algebra.Model)(m).Checker(ctx), (*algebra.Model)(m).Axioms()}
}

func (j judge) newCase(title string, g *graph.Graph, reasons ...Reason) *Case {
	c := &Case{Title: title, Reasons: reasons}
	c.Graph, c.Pairs = j.seen(g)
	return c
}

// findRace prefers a racy execution with an outcome that was asked about.
func (q *question) findRace() error {
	if q.model.Axioms == nil {
		return nil
	}
	j := newJudge(q.ctx, q.model.Axioms)
	defer j.Release()
	return fast.Executions(q.ctx, (*algebra.Model)(q.model.Axioms), q.Test.Program, q.options, func(x *graph.Execution) bool {
		_, wanted := q.ends(x)
		if q.Race != nil && !wanted {
			return true
		}
		j.Load(&x.Graph)
		race := j.race()
		if race != nil {
			q.Race = j.newCase("A consistent execution that is undefined", &x.Graph, *race)
		}
		return race == nil || q.Allowed && !wanted
	})
}

func (q *question) findTrace() (err error) {
	if q.model.Trace == nil {
		return nil
	}
	o := q.options
	if q.model.Axioms != nil {
		o.MaxStates = min(o.StateLimit(), maxTraceStates)
	}
	q.Trace, err = q.model.Trace(q.ctx, q.Test.Program, o, q.wanted)
	switch {
	case errors.Is(err, program.ErrUndecided) && q.ctx.Err() == nil && q.model.Axioms != nil:
		q.note("The machine's run is left out: it is not among the first %d states.", o.MaxStates)
		return nil
	case err == nil && q.Trace == nil:
		q.note("The semantics disagree: no run of the machine ends in this way.")
	}
	return err
}

// findWitness looks for the execution that the trace tells, and else takes the first.
func (q *question) findWitness() error {
	told := toldBy(q.Test.Program, q.Trace)
	if q.model.Axioms == nil {
		if told != nil {
			q.Witness = &Case{Title: "The events of the run", Graph: told, Notes: []string{"Of rf and mo, only the edges that the values settle are shown."}}
			q.grow(told)
		}
		return nil
	}
	j, same := newJudge(q.ctx, q.model.Axioms), false
	defer j.Release()
	err := fast.Executions(q.ctx, (*algebra.Model)(q.model.Axioms), q.Test.Program, q.options, func(x *graph.Execution) bool {
		o, wanted := q.ends(x)
		if same = wanted && q.tells(told, &x.Graph); same || wanted && q.Witness == nil {
			j.Load(&x.Graph)
			q.Witness = j.newCase(titled("A consistent execution", q.format(o)), &x.Graph)
			if orders := j.orders(); orders != nil && j.Consistent() {
				q.Witness.Notes = []string{"The axioms hold with " + j.spell(q.Witness.Graph, orders) + "."}
			}
		}
		if same && told != nil {
			q.grow(&x.Graph)
		}
		return !same
	})
	switch {
	case err != nil || same:
	case q.Witness == nil:
		q.note("The semantics disagree: no consistent execution ends in this way.")
	default:
		q.note("The machine's run is not this execution, though it ends as asked.")
	}
	return err
}

func titled(title, outcome string) string {
	if outcome == "" {
		return title
	}
	return title + ", ending in " + outcome
}

// tells reports whether g can be the execution of the trace, whose graph is told.
func (q *question) tells(told, g *graph.Graph) bool {
	switch {
	case told == nil:
		return true
	case q.Trace[0].Graph != nil:
		return bytes.Equal(told.AppendKey(nil), g.AppendKey(nil))
	}
	return slices.EqualFunc(told.Events, g.Events, func(a, b graph.Event) bool { return a.Step == b.Step })
}

// toldBy returns the graph of a run. If the machine ran alone, it has only the
// edges of rf and mo for which there is no other choice.
func toldBy(p *program.Program, trace []correspondence.Frame) *graph.Graph {
	if trace == nil {
		return nil
	}
	if g := trace[len(trace)-1].Graph; g != nil {
		return g
	}
	g := graph.New(p)
	for _, f := range trace {
		if _, end := g.Thread(f.Step.Thread); f.Step.Kind != program.Silent {
			g.Events = slices.Insert(g.Events, end, graph.NewEvent(f.Step))
		}
	}
	for e := len(p.Locations); e < len(g.Events); e++ {
		ev := &g.Events[e]
		var others, sources []int
		for w, write := range g.Events {
			if w != e && write.Writes() && write.Loc == ev.Loc {
				if others = append(others, w); write.ValW == ev.ValR {
					sources = append(sources, w)
				}
			}
		}
		if ev.Reads() && len(sources) == 1 {
			ev.From = sources[0]
		}
		if ev.Writes() && len(others) == 1 {
			ev.Timestamp = 1
		}
	}
	return g
}

// grow gives each frame of a machine that ran alone the part of g that has been executed.
func (q *question) grow(g *graph.Graph) {
	if q.Trace[0].Graph != nil {
		return
	}
	done := make([]int, len(g.Program.Threads))
	for k := range q.Trace {
		if step := q.Trace[k].Step; step.Kind != program.Silent {
			done[step.Thread]++
		}
		q.Trace[k].Graph = prefix(g, done)
	}
}

// prefix keeps the first done[i] events of each thread i.
func prefix(g *graph.Graph, done []int) *graph.Graph {
	part := &graph.Graph{Program: g.Program}
	var kept []int
	for e, ev := range g.Events {
		if start, _ := g.Thread(ev.Thread); ev.Thread == graph.Init || e-start < done[ev.Thread] {
			kept, part.Events = append(kept, e), append(part.Events, ev)
		}
	}
	for e := range part.Events {
		part.Events[e].From = slices.Index(kept, part.Events[e].From) // None if it is not there
	}
	return part
}
