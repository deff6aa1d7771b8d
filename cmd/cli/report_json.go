package cli

import (
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// searchLine is what the JSON of check and of compare have in common.
type searchLine struct {
	Programs       int                        `json:"programs"`
	NonTrivial     int                        `json:"nontrivial"`
	Undecided      int                        `json:"undecided"`
	Seed           int64                      `json:"seed"`
	Size           int                        `json:"size"`
	Largest        int                        `json:"largest"`
	Exhaustive     bool                       `json:"exhaustive"`
	Scope          string                     `json:"scope"`
	Limit          string                     `json:"limit,omitempty"`
	Proved         bool                       `json:"proved"`
	Proof          []correspondence.ProofStep `json:"proof,omitempty"`
	Unproved       string                     `json:"unproved,omitempty"`
	Counterexample *counterexampleLine        `json:"counterexample,omitempty"`
	Saved          string                     `json:"saved,omitempty"`

	Smallest *correspondence.UndecidedProgram `json:"smallest_undecided,omitempty"`
}

type counterexampleLine struct {
	Program string                   `json:"program"`
	Events  int                      `json:"events"`
	Target  string                   `json:"target,omitempty"`
	Detail  string                   `json:"detail"`
	Allows  string                   `json:"allows,omitempty"`
	Forbids string                   `json:"forbids,omitempty"`
	Outcome map[string]program.Value `json:"outcome,omitempty"`
	File    string                   `json:"file,omitempty"`
}

// theoremLine is what check --json and merge --json print for one theorem.
type theoremLine struct {
	Theorem  string                 `json:"theorem"`
	Verdict  correspondence.Verdict `json:"verdict"`
	Expected bool                   `json:"expected"`
	searchLine
	Stored         bool           `json:"stored"`
	Shard          string         `json:"shard,omitempty"`
	Outside        int            `json:"outside,omitempty"`
	Blank          int            `json:"blank,omitempty"`
	Large          int            `json:"large,omitempty"`
	TooLarge       int            `json:"too_large,omitempty"`
	Walks          int            `json:"walks,omitempty"`
	Steps          int            `json:"steps,omitempty"`
	UndecidedWalks int            `json:"undecided_walks,omitempty"`
	Earlier        int            `json:"earlier,omitempty"`
	SetAside       int            `json:"set_aside,omitempty"`
	Counts         map[string]int `json:"counts,omitempty"`
	UndecidedFiles []failedLine   `json:"undecided_files,omitempty"`
	Replay         string         `json:"replay,omitempty"`
}

func searchLineOf(r *correspondence.Report) searchLine {
	l := searchLine{
		Programs: r.Programs, NonTrivial: r.NonTrivial, Undecided: r.Undecided,
		Seed: r.Search.Seed, Size: r.Search.Size, Largest: r.Largest, Exhaustive: r.Search.Exhaustive,
		Scope: r.Scope(), Limit: r.Limit, Unproved: r.Unproved,
	}
	if r.Verdict == correspondence.Undecided {
		l.Smallest = r.Smallest
	}
	if r.Proof != nil {
		l.Proved, l.Proof = true, r.Proof.Steps
	}
	if c := r.Counterexample; c != nil {
		l.Counterexample = counterexampleLineOf(c.Program, c.Failure)
		if c.Stored && r.Programs == 0 {
			l.Largest = c.Program.Size()
		}
	}
	return l
}

func counterexampleLineOf(p *program.Program, f *correspondence.Failure) *counterexampleLine {
	l := &counterexampleLine{
		Program: litmus.Format(p), Events: p.Size(), Detail: f.Detail,
		Allows: f.Allows, Forbids: f.Forbids, Outcome: map[string]program.Value{},
	}
	if f.Target != nil {
		l.Target = litmus.Format(f.Target)
	}
	values := f.Outcome.AppendValues(nil)
	for i, v := range f.Vars {
		l.Outcome[p.Name(v)] = values[i]
	}
	return l
}

// theoremLineOf describes r. files are the names of the programs of --on.
func theoremLineOf(r *correspondence.Report, files []string) theoremLine {
	heading, s := classify(r)
	l := theoremLine{
		Theorem: r.Theorem.Name, Verdict: r.Verdict, Expected: s == asExpected,
		searchLine: searchLineOf(r), Outside: r.Outside, Blank: r.Blank, Counts: r.Counts,
		Large: r.Large, TooLarge: r.TooLarge, Walks: r.Walks, Steps: r.Steps, UndecidedWalks: r.UndecidedWalks,
	}
	if heading == inapplicable {
		l.Verdict = "skipped"
	}
	if r.Search.Shards > 1 {
		l.Shard = fmt.Sprintf("%d/%d", r.Search.Shard, r.Search.Shards)
	}
	for i, file := range files {
		if cause, ok := r.Limits[i]; ok {
			l.UndecidedFiles = append(l.UndecidedFiles, failedLine{File: file, Error: cause})
		}
	}
	if c := r.Counterexample; c != nil {
		l.Stored = c.Stored
		l.Replay = r.Replay()
		if 1 <= c.Position && c.Position <= len(files) {
			file := files[c.Position-1]
			l.Counterexample.File = file
			l.Replay = replayOn(r, file)
		}
	}
	return l
}

// replayOn is the command that checks the theorem of r on one file.
func replayOn(r *correspondence.Report, file string) string {
	command := fmt.Sprintf("lockstep check %s --on %s", r.Theorem.Name, shellWord(file))
	if unroll := r.Search.Options.Unroll; unroll != 0 {
		command += fmt.Sprintf(" --unroll %d", unroll)
	}
	if states := r.Search.Options.MaxStates; states != 0 {
		command += fmt.Sprintf(" --max-states %d", states)
	}
	return command + limit.TimeoutFlag(r.Search.Timeout)
}

// shellWord quotes word, if a shell would take it apart.
func shellWord(word string) string {
	if !strings.ContainsAny(word, " \t\n\"'\\$`*?[](){}<>|&;#~!") {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
