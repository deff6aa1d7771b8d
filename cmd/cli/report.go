package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/invocation"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/internal/text/words"
)

// reporter prints the reports of a campaign, for check and merge.
type reporter struct {
	*app
	json bool
	save string
	to   testFormat
	page reportPage
}

func (p *reporter) reportFlags(cmd *cobra.Command) {
	cmd.Flags().Var(pathname(&p.save), "save", "write each counterexample to this `DIR`, as a regression file")
	formatFlag(cmd, &p.to, "with --save, write a .litmus file in this format beside each regression file")
	cmd.Flags().BoolVar(&p.json, "json", false, "print one line of JSON for each theorem")
	_ = cmd.MarkFlagDirname("save")
}

// report checks and prints each theorem, and then the total.
func (p *reporter) report(ctx context.Context, c *campaign.Campaign) error {
	if p.to != "" && p.save == "" {
		return errors.New("--to is the format of --save, which is missing")
	}
	totals := map[string]int{} // the number of theorems under each heading
	programs := 0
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
		heading, s := classify(r)
		totals[heading]++
		programs += r.Programs
		p.raise(s)
		inherited := c.Inherited(t)
		p.print(r, c, inherited)
		p.page.add(r, inheritedNotes(r, inherited)...)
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

// inapplicable is the heading of a theorem whose fragment has none of the programs of --on.
const inapplicable = "not about the given programs"

// classify returns the heading under which r counts in the total, and the status that r stands for.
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
	tested := words.Count(theorems, "theorem") + ", " + words.Count(programs, "program")
	p.printf("%s: %s\n", tested, strings.Join(words.Counts(totals), ", "))
}

// print prints r, and saves its counterexample if --save asks for that.
func (p *reporter) print(r *correspondence.Report, c *campaign.Campaign, inherited campaign.Inherited) {
	l := theoremLineOf(r, c.Files)
	l.Replay = invocation.Rename(l.Replay, p.command.typed)
	l.Earlier, l.SetAside = inherited.Programs, inherited.SetAside
	if inherited.Unreplayable {
		l.Replay = ""
	}
	var err error
	if p.save != "" && r.Counterexample != nil {
		l.Saved, err = p.saveCounterexample(r)
	}
	if p.json {
		printJSON(p, l)
	} else {
		p.printText(r, l, c.Patterns, inheritedNotes(r, inherited))
	}
	if err != nil {
		p.fail(fmt.Errorf("%s: cannot save the counterexample to %s: %w", p.command.name, r.Theorem.Name, err))
	}
}

// inheritedNotes says which programs of r an earlier release tested, and which it tested in vain.
func inheritedNotes(r *correspondence.Report, in campaign.Inherited) (notes []string) {
	if in.Programs > 0 {
		note := fmt.Sprintf("%d of them by an earlier release, with weaker checks", in.Programs)
		if r.Search.On == nil && !r.Search.Exhaustive {
			note += ", another generator and no record of sizes"
			if rest := r.Programs - in.Programs; rest > 0 {
				note += fmt.Sprintf("; the other %d from today's generator", rest)
			}
		}
		notes = append(notes, note)
	}
	if in.SetAside > 0 {
		notes = append(notes, fmt.Sprintf("not counted: %s that an earlier release tested; "+
			"the class or the claim has changed since, so the search began again", words.Count(in.SetAside, "program")))
	}
	return notes
}

// saveCounterexample writes the files of --save, and returns the path of the last that it wrote.
func (p *reporter) saveCounterexample(r *correspondence.Report) (string, error) {
	path, err := r.Save(p.save)
	if err != nil || p.to == "" || p.to == wmFormat {
		return path, err
	}
	stem := strings.TrimSuffix(path, ".wm")
	text, err := p.to.text(r.Regression(filepath.Base(stem)), p.macros)
	if err == nil {
		err = source.Create(stem+".litmus", text)
	}
	if err != nil {
		return path, err
	}
	return stem + ".litmus", nil
}

// printText shows an expected counterexample, or a proof, only if one of the patterns is its
// theorem's full name.
func (p *reporter) printText(r *correspondence.Report, l theoremLine, patterns, notes []string) {
	if heading, _ := classify(r); heading == inapplicable {
		p.printf("%s: skipped (no given program is in its fragment)\n", r.Theorem.Name)
		return
	}
	p.printf("%s\n", r.Summary())
	for _, note := range notes {
		p.printf("  %s\n", note)
	}
	for _, u := range l.UndecidedFiles {
		p.printf("  %s: %s\n", u.File, u.Error)
	}
	if l.Smallest != nil && r.Search.On == nil { // given programs have been named
		p.printf("%s\n", indent(l.Smallest.String()))
	}
	c := l.Counterexample
	if c != nil && c.File != "" {
		p.printf("  from %s\n", c.File)
	}
	named := slices.Contains(patterns, r.Theorem.Name)
	if c != nil && (!r.Expected() || named) {
		const unreplayable = "none, since another release's generator drew it; --save keeps it"
		p.printf("%s\n  replay: %s\n", indent(r.Counterexample.String()), cmp.Or(l.Replay, unreplayable))
	}
	if named && r.Proof != nil {
		p.printf("%s\n", indent(r.Proof.String()))
	}
	if named && r.Unproved != "" {
		p.printf("  not proved: %s\n", r.Unproved)
	}
	if l.Saved != "" {
		p.printf("  saved as %s\n", l.Saved)
	}
}
