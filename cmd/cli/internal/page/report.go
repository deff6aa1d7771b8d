package page

import (
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Explainer is [explain.Sides], within whatever limits the caller has.
type Explainer func(*program.Program, *correspondence.Failure, program.Options) ([]explain.Side, error)

// Report is the result of a search, with notes to show below its summary.
type Report struct {
	*correspondence.Report
	Notes []string
}

// Reports is the page of some searches. Verdicts that were not expected come
// first, and then the other counterexamples.
func Reports(why Explainer, reports ...Report) *Page {
	p := &Page{Title: fmt.Sprintf("%d theorems", len(reports))}
	rank := func(r Report) int {
		switch {
		case !r.Expected():
			return 0
		case r.Counterexample != nil:
			return 1
		}
		return 2
	}
	byRank := func(a, b Report) int { return rank(a) - rank(b) }
	for _, r := range slices.SortedStableFunc(slices.Values(reports), byRank) {
		p.Sections = append(p.Sections, report(why, r))
	}
	if len(reports) == 1 {
		p.Title = p.Sections[0].Title
		p.Sections[0].Title = ""
	}
	return p
}

// report is the section of one search: its counterexample, with the run or the sides that explain it.
func report(why Explainer, r Report) section {
	s := section{
		Title: fmt.Sprintf("%s: %s", r.Theorem.Name, r.Verdict),
		Notes: append([]string{"Claim: " + r.Theorem.Statement, r.Summary()}, r.Notes...),
	}
	c := r.Counterexample
	if r.Proof != nil {
		s.Listings = []listing{{"Proof", r.Proof.String()}}
		return s
	}
	if c == nil {
		note := fmt.Sprintf("No counterexample was found among %s. That is a test, not a proof.", r.Scope())
		s.Notes = append(s.Notes, note)
		return s
	}
	f := c.Failure
	s.Listings = []listing{{"Program", litmus.Format(c.Program)}}
	if f.Target != nil {
		s.Listings = []listing{{"Source", litmus.Format(c.Program)}, {"Target", litmus.Format(f.Target)}}
	}
	if f.Divergence != nil {
		s.Run = diverging(c.Program, f.Divergence)
		s.Parts = runsAlone(c.Program, f.Divergence)
		if limit := f.Divergence.Untraced; limit != nil {
			s.Notes = append(s.Notes, fmt.Sprintf("No trace to the related pair was found (%v).", limit))
		}
		return s
	}
	s.Listings = append(s.Listings, listing{"Difference", f.Detail})
	sides, err := why(c.Program, f, r.Search.Options)
	if err != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("The difference is not explained in full: %v.", err))
	}
	for _, side := range sides {
		part := evidence(side.Explanation)
		part.Title = side.Title
		part.Notes = append([]string{side.Verdict}, part.Notes...)
		s.Parts = append(s.Parts, part)
	}
	return s
}
