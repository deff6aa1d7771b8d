package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/program"
)

func (r *runner) print(a *answer) {
	if a.test != nil {
		for _, warning := range a.test.Warnings {
			r.warn("%s", warning)
		}
	}
	switch {
	case a.err != nil && r.json:
		printJSON(r, failedLine{a.path, a.err.Error(), errors.Is(a.err, program.ErrUndecided)})
		fallthrough
	case a.err != nil:
		r.fail(a.err)
	case r.json:
		printJSON(r, r.line(a))
	default:
		r.printLog(a)
	}
	for _, err := range a.unmet {
		r.fail(err)
	}
}

// printLog puts its notes after the Observation line, where herd7 has its time
// and readers of its logs skip what they do not know.
func (r *runner) printLog(a *answer) {
	_ = a.verdict.WriteLog(r) // the console keeps write errors
	if r.via == catalogue.ViaOperational {
		r.printf("Note: the counts are of final states, since a machine has no executions\n")
	}
	if a.result.Race != nil {
		r.printf("Note: a race between %s\n", a.result.Race.Format(a.test.Program))
	}
	if a.result.Bounded {
		r.printf("Note: %s\n", boundedNote(r.options))
	}
	if a.result.Guessed {
		r.printf("Note: %s\n", guessedNote(r.domain(a)))
	}
	r.printf("\n")
}

func boundedNote(o program.Options) string {
	return fmt.Sprintf("some runs were cut at the loop bound (--unroll %d)", o.Iterations())
}

func guessedNote(domain []program.Value) string {
	return fmt.Sprintf("values out of thin air were drawn from {%s} only (--values)", strings.Trim(strings.ReplaceAll(fmt.Sprint(domain), " ", ","), "[]"))
}

// domain is the values that thin air could give.
func (r *runner) domain(a *answer) []program.Value {
	return a.test.Options(r.options).Domain(a.test.Program)
}

type failedLine struct {
	File      string `json:"file"`
	Error     string `json:"error"`
	Undecided bool   `json:"undecided,omitempty"`
}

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
	Counts      string          `json:"counts,omitempty"`
	Race        string          `json:"race,omitempty"`
	Guessed     []program.Value `json:"guessed,omitempty"`
	Flags       []string        `json:"flags,omitempty"`
	Unmet       []string        `json:"unmet,omitempty"`
}

func (r *runner) line(a *answer) resultLine {
	v := a.verdict
	l := resultLine{
		File: a.path, Name: a.test.Name, Model: r.model.Name, Via: r.via, States: v.StatesJSON(), Observation: v.Observation,
		Positive: v.Positive, Negative: v.Negative, Undefined: v.Undefined, Bounded: v.Bounded, Flags: a.result.Flags,
	}
	if r.via == catalogue.ViaOperational {
		l.Counts = "final states"
	}
	if a.result.Race != nil {
		l.Race = a.result.Race.Format(a.test.Program)
	}
	if a.result.Guessed {
		l.Guessed = r.domain(a)
	}
	for _, err := range a.unmet {
		l.Unmet = append(l.Unmet, err.Error())
	}
	return l
}
