package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// reporter prints the reports of a campaign, for check and merge.
type reporter struct {
	*app
	json bool
	save string
	page reportPage
}

func (p *reporter) reportFlags(cmd *cobra.Command) {
	cmd.Flags().Var(pathname(&p.save), "save", "write each counterexample to this `DIR`, as a regression file")
	cmd.Flags().BoolVar(&p.json, "json", false, "print one line of JSON for each theorem")
	_ = cmd.MarkFlagDirname("save")
}

// report checks and prints each theorem, and then the total.
func (p *reporter) report(ctx context.Context, c *campaign.Campaign) error {
	totals, programs := map[string]int{}, 0
	for _, t := range c.Theorems {
		if ctx.Err() != nil {
			totals["not started"]++
			p.raise(undecided)
			continue
		}
		r, err := c.Check(ctx, t)
		if err != nil {
			totals["in error"]++
			if p.json {
				printJSON(p, map[string]string{"theorem": t.Name, "verdict": "error", "error": err.Error()})
			}
			p.fail(err)
			continue
		}
		word, s := classify(r)
		totals[word]++
		programs += r.Programs
		p.raise(s)
		p.print(r, c.Plan)
		p.page.add(r)
	}
	p.page.write(ctx, p.app)
	if !p.json {
		p.printTotal(len(c.Theorems), programs, totals)
	}
	if totals[inapplicable] == len(c.Theorems) && c.Search.Shards <= 1 {
		return errors.New("nothing was tested: every given program is outside the fragment of every theorem")
	}
	return nil
}

const inapplicable = "not about the given programs"

// classify says how r counts in the total, and in the exit status.
func classify(r *correspondence.Report) (string, status) {
	switch {
	case r.Verdict == correspondence.Undecided:
		return "undecided", undecided
	case r.Search.On != nil && r.Programs == 0:
		return inapplicable, asExpected
	case r.Expected():
		return "as expected", asExpected
	}
	return "NOT as expected", unexpected
}

func (p *reporter) printTotal(theorems, programs int, totals map[string]int) {
	var parts []string
	for _, word := range slices.Sorted(maps.Keys(totals)) {
		parts = append(parts, fmt.Sprintf("%d %s", totals[word], word))
	}
	p.printf("%s, %s: %s\n", words.Count(theorems, "theorem"), words.Count(programs, "program"), strings.Join(parts, ", "))
}

func (p *reporter) print(r *correspondence.Report, plan campaign.Plan) {
	l := theoremLineOf(r, plan.Files)
	var err error
	if p.save != "" && r.Counterexample != nil {
		l.Saved, err = r.Save(p.save)
	}
	if p.json {
		printJSON(p, l)
	} else {
		p.printText(r, l, slices.Contains(plan.Patterns, r.Theorem.Name))
	}
	if err != nil {
		p.fail(fmt.Errorf("lockstep: cannot save the counterexample to %s: %w", r.Theorem.Name, err))
	}
}

// printText shows an expected counterexample only if its theorem was named.
func (p *reporter) printText(r *correspondence.Report, l theoremLine, named bool) {
	if word, _ := classify(r); word == inapplicable {
		p.printf("%s: skipped (no given program is in its fragment)\n", r.Theorem.Name)
		return
	}
	p.printf("%s\n", r.Summary())
	for _, u := range l.UndecidedFiles {
		p.printf("  %s: %s\n", u.File, u.Error)
	}
	c := l.Counterexample
	if c != nil && c.File != "" {
		p.printf("  from %s\n", c.File)
	}
	if c != nil && (!r.Expected() || named) {
		p.printf("%s\n  replay: %s\n", indent(r.Counterexample.String()), l.Replay)
	}
	if l.Saved != "" {
		p.printf("  saved as %s\n", l.Saved)
	}
}

// searchLine is what the JSON of check and of compare have in common.
type searchLine struct {
	Programs       int                 `json:"programs"`
	NonTrivial     int                 `json:"nontrivial"`
	Undecided      int                 `json:"undecided"`
	Seed           int64               `json:"seed"`
	Size           int                 `json:"size"`
	Exhaustive     bool                `json:"exhaustive"`
	Scope          string              `json:"scope"`
	Limit          string              `json:"limit,omitempty"`
	Counterexample *counterexampleLine `json:"counterexample,omitempty"`
	Saved          string              `json:"saved,omitempty"`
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

type theoremLine struct {
	Theorem  string                 `json:"theorem"`
	Verdict  correspondence.Verdict `json:"verdict"`
	Expected bool                   `json:"expected"`
	searchLine
	Shard          string         `json:"shard,omitempty"`
	Outside        int            `json:"outside,omitempty"`
	Counts         map[string]int `json:"counts,omitempty"`
	UndecidedFiles []failedLine   `json:"undecided_files,omitempty"`
	Replay         string         `json:"replay,omitempty"`
}

func searchLineOf(r *correspondence.Report) searchLine {
	l := searchLine{
		Programs: r.Programs, NonTrivial: r.NonTrivial, Undecided: r.Undecided,
		Seed: r.Search.Seed, Size: r.Search.Size, Exhaustive: r.Search.Exhaustive, Scope: r.Scope(), Limit: r.Limit,
	}
	if c := r.Counterexample; c != nil {
		l.Counterexample = counterexampleLineOf(c.Program, c.Failure)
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

func theoremLineOf(r *correspondence.Report, files []string) theoremLine {
	word, s := classify(r)
	l := theoremLine{Theorem: r.Theorem.Name, Verdict: r.Verdict, Expected: s == asExpected, searchLine: searchLineOf(r), Outside: r.Outside, Counts: r.Counts}
	if word == inapplicable {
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
		if l.Replay = r.Replay(); 0 < c.Position && c.Position <= len(files) {
			l.Counterexample.File = files[c.Position-1]
			l.Replay = fmt.Sprintf("lockstep check %s --on %s", r.Theorem.Name, shellWord(l.Counterexample.File))
			if unroll := r.Search.Options.Iterations(); unroll != program.DefaultUnroll {
				l.Replay += fmt.Sprintf(" --unroll %d", unroll)
			}
		}
	}
	return l
}

// shellWord quotes word, if a shell would take it apart.
func shellWord(word string) string {
	if !strings.ContainsAny(word, " \t\n\"'\\$`*?[](){}<>|&;#~!") {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
