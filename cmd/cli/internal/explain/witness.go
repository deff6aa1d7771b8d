package explain

import (
	"bytes"
	"errors"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

// maxTraceStates bounds the search for a run if the model has axioms. That
// search is unreduced, and a graph can be the witness without it.
const maxTraceStates = 300_000

// maxNarrowTraceStates takes its place for a narrow machine that was not asked for, whose states are large.
const maxNarrowTraceStates = 20_000

// findRace sets Race. It prefers a racy execution with an outcome that was asked about.
func (q *question) findRace() error {
	if q.model.Axioms == nil {
		return nil
	}
	j := newJudge(q.ctx, q.model.Axioms)
	defer j.Release()
	return q.executions(q.model.Axioms, func(x *graph.Execution) bool {
		_, wanted := q.outcome(x)
		if q.Race != nil && !wanted || !q.heeded(x) {
			return true
		}
		j.Load(&x.Graph)
		race := j.race()
		if race == nil {
			return true
		}
		q.Race = j.newCase("A consistent execution that is undefined", &x.Graph, *race)
		betterMayCome := q.Allowed && !wanted
		return betterMayCome
	})
}

// findTrace sets Trace, if the model has a machine.
func (q *question) findTrace() (err error) {
	if q.model.Trace == nil {
		return nil
	}
	if q.machineRefuses() {
		return nil
	}
	o := q.options
	if q.model.Axioms != nil {
		o.MaxStates = min(o.StateLimit(), maxTraceStates)
	}
	if q.model.MachineIsNarrow() && q.Model != q.model.Machine.Name {
		o.MaxStates = min(o.StateLimit(), maxNarrowTraceStates)
	}
	q.Trace, err = q.model.Trace(q.ctx, q.Test.Program, o, q.wanted)
	switch {
	case errors.Is(err, program.ErrUndecided) && q.ctx.Err() == nil && q.model.Axioms != nil:
		q.note("The machine's run is left out: it is not among the first %d states.", o.MaxStates)
		return nil
	case err == nil && q.Trace == nil:
		return q.noteNoRun()
	}
	return err
}

// machineRefuses reports whether the program is outside the machine's fragment, and notes why.
func (q *question) machineRefuses() bool {
	lack := q.model.Refuses(catalogue.ViaOperational, q.Test.Program)
	if lack != nil {
		q.note("The machine's run is left out: %v.", lack)
	}
	return lack != nil
}

// noteNoRun says what it means that no run of the machine ends as asked.
func (q *question) noteNoRun() error {
	if q.model.Machine != nil {
		result, err := q.model.Machine.Run(q.ctx, q.Test.Program, q.options)
		if errors.Is(err, linked.ErrFilteredRace) && q.model.Axioms != nil {
			q.note("The machine's run is left out: %v.", err)
			return nil
		}
		if err != nil {
			return err
		}
		if result.Backlogged {
			q.note("No run of the machine%s ends in this way. One may with a larger --unroll.", words.Within(result))
			return nil
		}
	}
	q.note("The semantics disagree: no run of the machine ends in this way.")
	return nil
}

// findWitness sets Witness: to the execution that Trace is a run of if it can,
// and else to the first that ends as asked.
func (q *question) findWitness() error {
	runGraph := graphOfRun(q.Test.Program, q.Trace)
	if q.model.Axioms == nil {
		if runGraph != nil {
			q.Witness = &Case{
				Title: "The events of the run",
				Graph: runGraph,
				Notes: []string{"Of rf and mo, only the edges that the values settle are shown."},
			}
			addGraphs(q.Trace, runGraph)
		}
		return nil
	}
	j := newJudge(q.ctx, q.model.Axioms)
	defer j.Release()
	matched := false
	err := q.executions(q.model.Axioms, func(x *graph.Execution) bool {
		o, wanted := q.outcome(x)
		if !wanted {
			return true
		}
		matched = runGraph == nil || q.matchesRun(runGraph, &x.Graph)
		if matched || q.Witness == nil {
			q.Witness = j.witness(&x.Graph, q.format(o))
			q.witnessed = &graph.Execution{Graph: *x.Clone(), Status: x.Status}
			for _, store := range x.Stores {
				q.witnessed.Stores = append(q.witnessed.Stores, slices.Clone(store))
			}
		}
		if matched && runGraph != nil {
			addGraphs(q.Trace, &x.Graph)
		}
		return !matched
	})
	if err != nil || matched {
		return err
	}
	if q.Witness == nil {
		q.note("The semantics disagree: no consistent execution ends in this way.")
	} else {
		q.note("The machine's run is not this execution, though it ends as asked.")
	}
	return nil
}

// witness loads g, which is consistent, and makes its case, with the total orders that make it so.
func (j judge) witness(g *graph.Graph, outcome string) *Case {
	j.Load(g)
	c := j.newCase(titled("A consistent execution", outcome), g)
	orders := j.orders()
	if orders == nil {
		return c
	}
	consistent := j.Consistent() // which leaves the orders at a choice that satisfies the axioms
	if consistent {
		c.Notes = []string{"The axioms hold with " + j.formatOrders(c.Graph, orders) + "."}
	}
	return c
}

func titled(title, outcome string) string {
	if outcome == "" {
		return title
	}
	return title + ", ending in " + outcome
}

// matchesRun reports whether g can be the execution of Trace, whose graph is runGraph.
// A machine that ran alone fixes only the events, and not rf or mo.
func (q *question) matchesRun(runGraph, g *graph.Graph) bool {
	if ranAlone(q.Trace) {
		return slices.EqualFunc(runGraph.Events, g.Events, func(a, b graph.Event) bool { return a.Step == b.Step })
	}
	return bytes.Equal(runGraph.AppendKey(nil), g.AppendKey(nil))
}
