package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/program"
)

func (r *runner) print(a *answer) {
	if a.test != nil {
		r.showWarnings(a.test)
	}
	if a.standsFor != "" && !slices.Contains(r.announced, a.standsFor) {
		r.announced = append(r.announced, a.standsFor)
		r.announce(a.chosenModel)
	}
	if a.model != nil {
		r.showCautions(a.path, a.model, a.test.Program)
	}
	switch {
	case a.err != nil:
		if r.json {
			printJSON(r, r.failedLineOf(a))
		}
		r.fail(a.err)
	case r.json:
		printJSON(r, r.resultLineOf(a))
	default:
		r.printLog(a)
	}
	if a.result != nil {
		r.judgeAssertions(a)
	}
	for _, warning := range a.passedOver {
		r.warn("%s", warning)
	}
	for _, err := range a.unmet {
		r.fail(err)
	}
}

// judgeAssertions says so if one can fail, or may have gone unchecked.
func (r *runner) judgeAssertions(a *answer) {
	if slices.Contains(a.result.Flags, program.AssertionFlag) {
		r.warn("%s: an assertion can fail under %s", fileName(a.path), a.model.Name)
		r.raise(unexpected)
	} else if err := uncheckedAssertions(a.result, a.model.Name); err != nil && a.err == nil {
		r.fail(inFile(a.path, err))
	}
}

// uncheckedAssertions returns an error if a program has assertions and no execution to
// judge them by, as when the kernel's model leaves out all of them for a deadlock.
func uncheckedAssertions(result *program.Result, model string) error {
	asserts := func(t program.Thread) bool { return slices.Contains(t.Registers, program.FailedAssertion) }
	if result.Len() > 0 || !slices.ContainsFunc(result.Program.Threads, asserts) {
		return nil
	}
	return program.Undecided("no execution ends under %s, so an assertion may go unchecked", model)
}

// printLog prints a in herd7's log format. The notes follow the Observation line:
// herd7 prints its time there, so scripts that read its logs skip such lines.
func (r *runner) printLog(a *answer) {
	_ = a.verdict.WriteLog(r) // the console reports write errors
	switch a.via {
	case catalogue.ViaOperational:
		r.printf("Note: the counts are of final states, since a machine has no executions\n")
	case viaLog:
		r.printf("Note: the counts are of final states, since a log does not count the executions of each\n")
	}
	if a.result.Race != nil {
		r.printf("Note: a race between %s\n", a.result.Race.Format(a.test.Program))
	}
	if a.result.Awaited {
		r.printf("Note: %s\n", awaitedNote)
	}
	if d := explain.DeadlockOf(a.result); d != nil {
		r.printDeadlock(d.Summary(), d)
	}
	if a.result.Bounded {
		r.printf("Note: %s\n", boundedNote(a.result, r.options))
	}
	if a.result.Guessed {
		r.printf("Note: %s\n", guessedNote(a.test.Program, a.test.Options(r.options)))
	}
	if a.result.Sampled {
		r.printf("Note: %s\n", sampledNote)
	}
	for _, line := range a.metWithinBound {
		r.printf("Note: %s\n", line)
	}
	r.printf("\n")
}

const (
	awaitedNote = "the counts leave out the failed iterations of loops that only wait"
	sampledNote = "a promise was certified for sampled values only, so an outcome may be wrongly allowed"
)

func boundedNote(r *program.Result, o program.Options) string {
	if r.Backlogged {
		return fmt.Sprintf("some runs were cut at the bound on the machine's backlog (--unroll %d)", o.Iterations())
	}
	return fmt.Sprintf("some runs were cut at the loop bound (--unroll %d)", o.Iterations())
}

func guessedNote(p *program.Program, o program.Options) string {
	return fmt.Sprintf("values out of thin air were drawn from {%s} only (--values)", join(explain.Domain(p, o), ","))
}

// failedLine is the JSON for a file that gave no answer.
type failedLine struct {
	File      string        `json:"file"`
	Name      string        `json:"name,omitempty"`
	Model     string        `json:"model,omitempty"`
	Via       catalogue.Via `json:"via,omitempty"`
	Error     string        `json:"error"`
	Undecided bool          `json:"undecided,omitempty"`
	Bounded   bool          `json:"bounded,omitempty"`
}

func (r *runner) failedLineOf(a *answer) failedLine {
	l := failedLine{File: a.path, Error: a.err.Error(), Undecided: errors.Is(a.err, program.ErrUndecided)}
	if errors.Is(a.err, program.ErrNoRunFinished) { // the test did run
		l.Name, l.Model, l.Via = a.test.Name, a.model.Name, a.via
		l.Bounded = true
	}
	return l
}

// resultLine is what run --json prints for one file.
type resultLine struct {
	File        string          `json:"file"`
	Name        string          `json:"name"`
	Model       string          `json:"model"`
	Via         catalogue.Via   `json:"via"`
	States      json.RawMessage `json:"states"`
	Observation string          `json:"observation"`
	Positive    int             `json:"positive"`
	Negative    int             `json:"negative"`
	Undefined   bool            `json:"undefined"`
	Bounded     bool            `json:"bounded"`
	Awaited     bool            `json:"awaited,omitempty"`
	Deadlock    *deadlockJSON   `json:"deadlock,omitempty"`
	Sampled     bool            `json:"sampled,omitempty"`
	Counts      string          `json:"counts,omitempty"`
	Race        string          `json:"race,omitempty"`
	Guessed     []program.Value `json:"guessed,omitempty"`
	Flags       []string        `json:"flags,omitempty"`
	Unmet       []string        `json:"unmet,omitempty"`

	MetWithinBound []string `json:"met_within_bound,omitempty"`
}

func (r *runner) resultLineOf(a *answer) resultLine {
	v := a.verdict
	l := resultLine{
		File: a.path, Name: a.test.Name, Model: a.model.Name, Via: a.via,
		States: v.StatesJSON(), Observation: v.Observation, Positive: v.Positive, Negative: v.Negative,
		Undefined: v.Undefined, Bounded: v.Bounded, Sampled: a.result.Sampled, Flags: a.result.Flags,
		Awaited: a.result.Awaited, MetWithinBound: a.metWithinBound,
	}
	if d := explain.DeadlockOf(a.result); d != nil {
		l.Deadlock = deadlockJSONOf(d)
	}
	if a.via == catalogue.ViaOperational || a.via == viaLog {
		l.Counts = "final states"
	}
	if a.result.Race != nil {
		l.Race = a.result.Race.Format(a.test.Program)
	}
	if a.result.Guessed {
		l.Guessed = a.test.Options(r.options).Domain(a.test.Program)
	}
	for _, err := range a.unmet {
		l.Unmet = append(l.Unmet, err.Error())
	}
	return l
}
