// Package explain says why a model allows or forbids what a test asks about:
// by an execution and a run of the machine, or by the cycle that rules out each
// candidate execution.
package explain

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Explanation is the answer for one test under one model.
type Explanation struct {
	Test    *litmus.Test
	Model   string
	Allowed bool     // some outcome is one that was asked about
	Verdict string   // in a sentence
	Notes   []string // what it rests on, and its limits

	Race    *Case                  // if the program is undefined
	Witness *Case                  // if it is allowed
	Trace   []correspondence.Frame // likewise, if the model has a machine
	Refuted []*Case                // if not, the candidates: one for each way to fail

	// Unfinished is set if time or states ran out after the verdict was known.
	Unfinished error
}

// Case is an execution, with what the axioms have against it.
type Case struct {
	Title   string
	Graph   *graph.Graph // as the model sees it
	Pairs   []int        // the read halves of its exclusive pairs
	Reasons []Reason     // one, or one for each way in which a total order fails
	Notes   []string
}

// question is a test under a model, while it is being answered.
type question struct {
	*Explanation
	ctx     context.Context
	model   *catalogue.MemoryModel
	options program.Options
	goal    *litmus.Test // its proposition picks the outcomes asked about
}

// Why explains the condition of t under m. The verdict is that of the semantics
// that via picks, and the evidence comes from all that m has.
//
// It asks about the outcomes that pass the filter and satisfy the proposition
// or, for forall, fail it. Without a condition it picks an outcome: one that SC
// lacks, if it can.
func Why(ctx context.Context, m *catalogue.MemoryModel, via catalogue.Via, t *litmus.Test, o program.Options) (*Explanation, error) {
	s, err := m.Semantics(via)
	if err != nil {
		return nil, err
	}
	q := &question{Explanation: &Explanation{Test: t, Model: m.Name}, ctx: ctx, model: m, options: t.Options(o)}
	if via != "" {
		q.Model = s.Name
	}
	result, err := s.Run(ctx, t.Program, q.options)
	if err != nil {
		return nil, err
	}
	if err := q.chooseGoal(result); err != nil {
		return nil, err
	}
	q.decide(result)
	if result.Race != nil {
		q.finish("The search for the race", q.findRace())
	}
	if q.Allowed {
		q.finish("The search for a run of the machine", q.findTrace())
		q.finish("The search for a witness", q.findWitness())
		return q.Explanation, nil
	}
	if m.Axioms == nil || via != "" && via != catalogue.ViaDeclarative {
		q.explored(s.Name, result)
	}
	q.finish("The search through the candidates", q.refute())
	return q.Explanation, nil
}

func (q *question) note(format string, args ...any) {
	q.Notes = append(q.Notes, fmt.Sprintf(format, args...))
}

// finish records why a search for evidence ended early, if it did.
func (q *question) finish(search string, err error) {
	if err == nil {
		return
	}
	q.note("%s did not finish: %s.", search, strings.TrimPrefix(err.Error(), program.ErrUndecided.Error()+": "))
	if errors.Is(err, program.ErrUndecided) {
		q.Unfinished = err
	}
}

func (q *question) chooseGoal(result *program.Result) error {
	t := q.Test
	q.goal = &litmus.Test{Program: t.Program, Filter: t.Filter, Condition: t.Condition}
	if t.Condition != nil {
		if t.Condition.Quantifier == litmus.All {
			q.goal.Condition = &litmus.Condition{Prop: &litmus.Prop{Op: litmus.Not, Args: []*litmus.Prop{t.Condition.Prop}}}
		}
		return nil
	}
	outcomes := slices.DeleteFunc(result.Outcomes(), func(o program.Outcome) bool { return !q.wanted(o) })
	if len(outcomes) == 0 {
		q.goal.Condition = litmus.Exists(nil, "")
		return nil
	}
	sc, _, err := catalogue.Lookup("sc")
	if err != nil {
		return err
	}
	strong, err := correspondence.Declarative(sc.Axioms).Run(q.ctx, t.Program, q.options)
	if err != nil {
		return err
	}
	weak := slices.DeleteFunc(slices.Clone(outcomes), func(o program.Outcome) bool { return strong.Count(o) > 0 })
	if len(weak) > 0 {
		q.note("The test has no condition, so this is the first outcome that sc lacks (%d of %d).", len(weak), len(outcomes))
		outcomes = weak
	} else {
		q.note("The test has no condition, and sc has every outcome, so this is the first (of %d).", len(outcomes))
	}
	q.goal.Condition = litmus.Exists(result.Vars, outcomes[0])
	return nil
}

func (q *question) wanted(o program.Outcome) bool { return q.goal.Satisfies(q.options.Observe, o) }

// ends returns the outcome of x, and whether it has one that was asked about.
func (q *question) ends(x *graph.Execution) (program.Outcome, bool) {
	if x.Status != program.Done {
		return "", false
	}
	memory, values := x.AppendMemory(nil), make([]program.Value, len(q.options.Observe))
	for i, v := range q.options.Observe {
		if v.Thread == program.Shared {
			values[i] = memory[v.Index]
		} else {
			values[i] = x.Stores[v.Thread][v.Index]
		}
	}
	o := program.OutcomeOf(values...)
	return o, q.wanted(o)
}

func (q *question) format(o program.Outcome) string {
	return program.NewResult(q.Test.Program, q.options).Format(o)
}

func (q *question) decide(result *program.Result) {
	t := q.Test
	q.Allowed = slices.ContainsFunc(result.Outcomes(), q.wanted)
	verb, truth := "forbids", "holds"
	if q.Allowed {
		verb = "allows"
	}
	q.Verdict = fmt.Sprintf("%s %s %s", q.Model, verb, proposition(t.Program, q.goal.Condition.Prop))
	if t.Filter != nil {
		q.Verdict += " where " + proposition(t.Program, t.Filter)
	}
	if !t.Judge(result).Ok {
		truth = "fails"
	}
	if t.Condition != nil && t.Condition.Quantifier != litmus.Some {
		q.Verdict += fmt.Sprintf(", so the %s condition %s", t.Condition.Quantifier, truth)
	}
	if result.Race != nil {
		q.Verdict = fmt.Sprintf("undefined under %s, so anything may happen. Races aside, %s", q.Model, q.Verdict)
	}
	if result.Bounded {
		q.note("Some runs were cut, since loops stop after %s.", count(q.options.Iterations(), "iteration"))
	}
	if result.Guessed {
		q.note("Values out of thin air were taken from %v only.", q.options.Domain(t.Program))
	}
	if result.Flags != nil {
		q.note("The model raises these flags: %s.", strings.Join(result.Flags, ", "))
	}
}

// explored says what a semantics without candidates went through.
func (q *question) explored(semantics string, result *program.Result) {
	const shown = 16
	ends, lines := 0, ""
	for i, o := range result.Outcomes() {
		if ends += result.Count(o); i < shown {
			lines += "\n  " + q.format(o)
		} else if i == shown {
			lines += fmt.Sprintf("\n  and %d more", result.Len()-shown)
		}
	}
	q.note("Every run of %s was explored, and none ends in this way. They reach %s, with %s.%s",
		semantics, count(ends, "final state"), count(result.Len(), "outcome"), lines)
}

// proposition prints a proposition as a .wm file has it.
func proposition(p *program.Program, prop *litmus.Prop) string {
	text := strings.TrimSpace((&litmus.Test{Program: p, Condition: &litmus.Condition{Quantifier: litmus.Some, Prop: prop}}).WM())
	return strings.TrimPrefix(text[strings.LastIndexByte(text, '\n')+1:], "exists ")
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
