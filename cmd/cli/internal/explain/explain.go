// Package explain says why a model allows or forbids what a test asks about:
// by an execution and a run of the machine, or by the cycle that rules out each
// candidate execution. It also judges a bare graph.
package explain

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/text/words"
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

	Race    *Case                  // a racy execution, if the program is undefined
	Stuck   *Case                  // an execution in which a thread waits for ever, if one was found
	Flagged []*Case                // executions that raise the model's flags, or fail an assertion, unless Witness does
	Witness *Case                  // an execution that ends as asked, if Allowed
	Trace   []correspondence.Frame // a run that ends as asked, if Allowed and the model has a machine
	Refuted []*Case                // if not Allowed, one candidate execution for each way to fail

	// These are for a bare graph, where Allowed says that some completion is consistent.
	Source    string  // the text of its file
	Completed []*Case // the first such completions, and those that first have a race or a flag

	// Unfinished is set if time or states ran out, or a machine broke its contract,
	// after the verdict was known.
	Unfinished error
}

// Case is an execution, with what the axioms have against it.
type Case struct {
	Title   string
	Graph   *graph.Graph // as the model sees it
	Pairs   []RMW        // in order
	Edges   []Edge       // those of a bare graph's file that its events do not show, such as dependencies
	Reasons []Reason     // one, or one for each way in which a total order fails
	Marked  []int        // events that its notes are about
	Notes   []string
}

// RMW is a read and a write that rmw relates.
type RMW struct {
	Read, Write int
	OneUpdate   bool // they are the halves of an update, and not a load-exclusive and a store-exclusive
}

// question is a test under a model, while it is being answered.
type question struct {
	*Explanation
	ctx     context.Context
	model   *catalogue.MemoryModel
	options program.Options
	goal    *litmus.Test // its proposition picks the outcomes asked about

	witnessed *graph.Execution // that of Witness, if the axioms gave it
}

// Why explains the condition of t under m. The verdict is that of the semantics
// that via picks, and the evidence comes from all that m has.
//
// It asks about the outcomes that pass the filter and satisfy the proposition
// or, for forall, fail it. Without a condition it picks an outcome: one that SC
// lacks, if it can.
func Why(
	ctx context.Context, m *catalogue.MemoryModel, via catalogue.Via, t *litmus.Test, o program.Options,
) (*Explanation, error) {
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
	if err := result.Conclusive(); err != nil {
		return nil, err
	}
	q.options.UnrollWaits = !result.Awaited // the evidence treats loops as the verdict did
	if err := q.chooseGoal(result); err != nil {
		return nil, err
	}
	q.decide(result)
	q.noteCaveats(result)
	if d := DeadlockOf(result); d != nil {
		q.note("There is a deadlock: %s.", d.Summary())
		q.Stuck = d.asCase()
	}
	if result.Race != nil {
		q.finish("The search for the race", q.findRace)
	}
	if result.Flags != nil {
		// This comes last, to know which flags the witness raises.
		defer q.finish("The search for the flags", func() error { return q.findFlags(result.Flags) })
	}
	if q.Allowed {
		q.finish("The search for a run of the machine", q.findTrace)
		q.finish("The search for a witness", q.findWitness)
		return q.Explanation, nil
	}
	if m.Axioms == nil || via != "" && via != catalogue.ViaDeclarative {
		q.noteExplored(s.Name, result)
	}
	q.finish("The search through the candidates", func() error { return q.refute(result) })
	return q.Explanation, nil
}

func (q *question) note(format string, args ...any) {
	q.Notes = append(q.Notes, fmt.Sprintf(format, args...))
}

// finish runs a search for evidence, and records why it ended early, if it did.
func (q *question) finish(search string, run func() error) {
	err := func() (err error) {
		defer algebra.CatchEndless(&err) // on a candidate that the verdict had no need of
		return run()
	}()
	if err == nil {
		return
	}
	cause := strings.TrimPrefix(err.Error(), program.ErrUndecided.Error()+": ")
	q.note("%s did not finish: %s.", search, cause)
	if _, breach := errors.AsType[*contract.Breach](err); breach || errors.Is(err, program.ErrUndecided) {
		q.Unfinished = err
	}
}

// chooseGoal sets q.goal, as [Why] describes.
func (q *question) chooseGoal(result *program.Result) error {
	t := q.Test
	q.goal = &litmus.Test{Program: t.Program, Filter: t.Filter, Condition: t.Condition}
	if t.Condition == nil {
		return q.pickOutcome(result)
	}
	if t.Condition.Quantifier == litmus.All {
		negation := &litmus.Prop{Op: litmus.Not, Args: []*litmus.Prop{t.Condition.Prop}}
		q.goal.Condition = &litmus.Condition{Prop: negation}
	}
	return nil
}

// pickOutcome gives a goal with no condition one that asks for a single outcome of result.
func (q *question) pickOutcome(result *program.Result) error {
	outcomes := slices.DeleteFunc(result.Outcomes(), func(o program.Outcome) bool { return !q.wanted(o) })
	if len(outcomes) == 0 {
		q.goal.Condition = litmus.Exists(nil, "")
		return nil
	}
	between := declarative.Seq(declarative.RB.External(), declarative.MO.External())
	atomicity := declarative.Empty("atomicity", declarative.RMW.And(between)) // of exclusive pairs
	sc := q.onSameEvents(models.SC.With("sc", atomicity))
	underSC, err := correspondence.Declarative(sc).Run(q.ctx, q.Test.Program, q.options)
	if err != nil {
		return err
	}
	weak := slices.DeleteFunc(slices.Clone(outcomes), func(o program.Outcome) bool { return underSC.Count(o) > 0 })
	if len(weak) > 0 {
		q.note("The test has no condition, so this is the first outcome that sc lacks (%d of %d).",
			len(weak), len(outcomes))
		outcomes = weak
	} else {
		q.note("The test has no condition, and sc has every outcome, so this is the first (of %d).", len(outcomes))
	}
	q.goal.Condition = litmus.Exists(result.Vars, outcomes[0])
	return nil
}

// onSameEvents returns the axioms of other as a model whose executions the model that is
// explained can judge: they have its events, and all the dependencies that it looks at.
func (q *question) onSameEvents(other *declarative.Model) *declarative.Model {
	if q.model.Axioms == nil {
		return other
	}
	own := (*algebra.Model)(q.model.Axioms)
	// What a model speaks of decides what it admits, and what its events carry.
	spokenOf := rmw
	for _, leaf := range own.Leaves() {
		if leaf.Primitive.InFlow() || leaf.Primitive == algebra.SameObject {
			spokenOf = algebra.Apply(algebra.Union, spokenOf, algebra.NewLeaf(leaf))
		}
	}
	alwaysHolds := algebra.Axiom{Test: algebra.Empty, Expr: algebra.Apply(algebra.Diff, spokenOf, spokenOf)}
	axioms := append(slices.Clone((*algebra.Model)(other).Axioms()), alwaysHolds)
	return (*declarative.Model)(algebra.NewModel(other.Name(), nil, axioms).WithHabits(own.Habits()))
}

// executions visits the executions of the test that are consistent under m, until visit returns false.
func (q *question) executions(m *declarative.Model, visit func(*graph.Execution) bool) error {
	return fast.Executions(q.ctx, (*algebra.Model)(m), q.Test.Program, q.options, visit)
}

// heeded reports whether the races and flags of x count, which under a filter they may not.
func (q *question) heeded(x *graph.Execution) bool {
	return q.options.Filter == nil || x.Status == program.Done && q.options.Filter(x.Stores, x.AppendMemory(nil))
}

// wanted reports whether o is an outcome that was asked about.
func (q *question) wanted(o program.Outcome) bool { return q.goal.Satisfies(q.options.Observe, o) }

// outcome returns the outcome of x, and whether it has one that was asked about.
func (q *question) outcome(x *graph.Execution) (o program.Outcome, wanted bool) {
	if x.Status != program.Done {
		return "", false
	}
	memory := x.AppendMemory(nil)
	values := make([]program.Value, len(q.options.Observe))
	for i, v := range q.options.Observe {
		if v.Thread == program.Shared {
			values[i] = memory[v.Index]
		} else {
			values[i] = x.Stores[v.Thread][v.Index]
		}
	}
	o = program.OutcomeOf(values...)
	return o, q.wanted(o)
}

func (q *question) format(o program.Outcome) string {
	return program.NewResult(q.Test.Program, q.options).Format(o)
}

// decide sets Allowed and Verdict.
func (q *question) decide(result *program.Result) {
	t := q.Test
	q.Allowed = slices.ContainsFunc(result.Outcomes(), q.wanted)
	verb := "forbids"
	if q.Allowed {
		verb = "allows"
	}
	q.Verdict = fmt.Sprintf("%s %s %s", q.Model, verb, proposition(t.Program, q.goal.Condition.Prop))
	if t.Filter != nil {
		q.Verdict += " where " + proposition(t.Program, t.Filter)
	}
	var bound string
	if !q.Allowed { // a longer run may end as asked
		bound = words.Within(result)
	}
	q.Verdict += bound
	if t.Condition != nil && t.Condition.Quantifier != litmus.Some {
		truth := "holds"
		if !t.Judge(result).Ok {
			truth = "fails"
		}
		q.Verdict += fmt.Sprintf(", so the %s condition %s%s", t.Condition.Quantifier, truth, bound)
	}
	if result.Race != nil {
		q.Verdict = fmt.Sprintf("undefined under %s, so anything may happen. Races aside, %s", q.Model, q.Verdict)
	}
}

// noteCaveats says what limits the verdict, and which flags the model raises.
func (q *question) noteCaveats(result *program.Result) {
	bound := q.options.Iterations()
	if result.Backlogged {
		q.note("Some runs were cut, since silent steps stop at a backlog of %d (--unroll).", bound)
	}
	if result.Bounded && (!result.Backlogged || q.options.MayCut(q.Test.Program) != nil) {
		q.note("Some runs were cut, since loops stop after %s.", words.Count(bound, "iteration"))
	}
	if result.Awaited {
		q.note("Loops that only wait were not cut: under %s, a failed iteration changes no outcome.", q.model.Name)
	}
	if result.Guessed {
		q.note("Values out of thin air were taken from %v only.", Domain(q.Test.Program, q.options))
	}
	if result.Sampled {
		q.note("A promise was certified for sampled values only, so an outcome may be wrongly allowed.")
	}
	isAssertion := func(flag string) bool { return flag == program.AssertionFlag }
	if flags := slices.DeleteFunc(slices.Clone(result.Flags), isAssertion); len(flags) > 0 {
		q.note("The model raises these flags: %s.", strings.Join(flags, ", "))
	}
	if slices.ContainsFunc(result.Flags, isAssertion) {
		q.note("An assertion can fail.")
	}
}

// Domain spells the values that may come out of thin air in p, with addresses as names.
func Domain(p *program.Program, o program.Options) (values []string) {
	for _, v := range o.Domain(p) {
		values = append(values, p.Show(v))
	}
	return values
}

// noteExplored lists the outcomes that a machine or an intermediate semantics
// reached, as evidence that the one asked about is not among them.
func (q *question) noteExplored(semantics string, result *program.Result) {
	const shown = 16
	finalStates, lines := 0, ""
	for i, o := range result.Outcomes() {
		finalStates += result.Count(o)
		if i < shown {
			lines += "\n  " + q.format(o)
		} else if i == shown {
			lines += fmt.Sprintf("\n  and %d more", result.Len()-shown)
		}
	}
	if tool, ok := strings.CutSuffix(semantics, "@operational"); ok && strings.HasPrefix(tool, "log:") {
		q.note("%s lists %s%s, and none is of this kind.%s",
			tool, words.Count(result.Len(), "outcome"), words.Within(result), lines)
		return
	}
	semantics += words.Within(result)
	q.note("Every run of %s was explored, and none ends in this way. They reach %s, with %s.%s",
		semantics, words.Count(finalStates, "final state"), words.Count(result.Len(), "outcome"), lines)
}

// proposition prints a proposition as a .wm file has it.
func proposition(p *program.Program, prop *litmus.Prop) string {
	t := &litmus.Test{Program: p, Condition: &litmus.Condition{Quantifier: litmus.Some, Prop: prop}}
	text := strings.TrimSpace(t.WM())
	lastLine := text[strings.LastIndexByte(text, '\n')+1:]
	return strings.TrimPrefix(lastLine, "exists ")
}
