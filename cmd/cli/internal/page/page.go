// Package page writes the lockstep page: one HTML file, which needs no server
// or network, and steps through a machine's states beside the growing graph.
package page

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/draw"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Page is a title and sections. All of its strings are text, never markup.
type Page struct {
	Title    string
	Sections []section
}

type section struct {
	Title    string
	Notes    []string
	Listings []listing
	Run      *run
	Figures  []figure
	Parts    []section
}

type listing struct{ Title, Text string }

type figure struct {
	Title string
	Image template.HTML
	Text  string
}

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed page.js
	script string

	layout = template.Must(template.New("page").Funcs(template.FuncMap{
		"style":  func() template.CSS { return template.CSS(style) },
		"script": func() template.JS { return template.JS(script) },
	}).Parse(markup))
)

// Write writes p as HTML.
func (p *Page) Write(w io.Writer) error { return layout.Execute(w, p) }

// Explanation is the page of x.
func Explanation(x *explain.Explanation) *Page {
	s := evidence(x)
	s.Listings = []listing{{"Program", source(x.Test)}}
	return &Page{x.Headline(), []section{s}}
}

// Picture is a page with one picture of a test.
func Picture(title string, t *litmus.Test, p *draw.Picture) *Page {
	return &Page{title, []section{{Listings: []listing{{"Program", source(t)}}, Figures: []figure{{Image: image(draw.SVG(p))}}}}}
}

// source is the program and its question, without the rest of the file.
func source(t *litmus.Test) string {
	_, text, _ := strings.Cut((&litmus.Test{Program: t.Program, Condition: t.Condition, Filter: t.Filter}).WM(), "\n")
	return strings.TrimSpace(strings.ReplaceAll(text, "\n\n", "\n"))
}

// image trusts package draw, which escapes every name.
func image(svg string) template.HTML { return template.HTML(svg) }

func evidence(x *explain.Explanation) section {
	s := section{Notes: x.Notes}
	if x.Trace != nil {
		s.Run = newRun(x.Test.Program, x.Trace)
	}
	for _, c := range x.Cases() {
		for i, p := range c.Pictures() {
			f := figure{Image: image(draw.SVG(p))}
			if i == 0 {
				f.Title = c.Title
			}
			if i < len(c.Reasons) {
				f.Text = c.Reasons[i].Text(c.Graph)
			}
			s.Figures = append(s.Figures, f)
		}
		last := &s.Figures[len(s.Figures)-1]
		last.Text = strings.TrimSpace(last.Text + "\n" + strings.Join(c.Notes, "\n"))
	}
	return s
}

// Explainer is [explain.Sides], within whatever limits the caller has.
type Explainer func(*program.Program, *correspondence.Failure, program.Options) ([]explain.Side, error)

// Reports is the page of some searches. Verdicts that were not expected come
// first, and then the other counterexamples.
func Reports(why Explainer, reports ...*correspondence.Report) *Page {
	p := &Page{Title: fmt.Sprintf("%d theorems", len(reports))}
	rank := func(r *correspondence.Report) int {
		switch {
		case !r.Expected():
			return 0
		case r.Counterexample != nil:
			return 1
		}
		return 2
	}
	for _, r := range slices.SortedStableFunc(slices.Values(reports), func(a, b *correspondence.Report) int { return rank(a) - rank(b) }) {
		p.Sections = append(p.Sections, report(why, r))
	}
	if len(reports) == 1 {
		p.Title, p.Sections[0].Title = p.Sections[0].Title, ""
	}
	return p
}

func report(why Explainer, r *correspondence.Report) section {
	s := section{Title: fmt.Sprintf("%s: %s", r.Theorem.Name, r.Verdict), Notes: []string{"Claim: " + r.Theorem.Statement, r.Summary()}}
	c := r.Counterexample
	if c == nil {
		s.Notes = append(s.Notes, fmt.Sprintf("No counterexample was found among %s. That is a test, not a proof.", r.Scope()))
		return s
	}
	f := c.Failure
	s.Listings = []listing{{"Program", litmus.Format(c.Program)}}
	if f.Target != nil {
		s.Listings = []listing{{"Source", litmus.Format(c.Program)}, {"Target", litmus.Format(f.Target)}}
	}
	if f.Divergence != nil {
		s.Run = diverging(c.Program, f.Divergence)
		return s
	}
	s.Listings = append(s.Listings, listing{"Difference", f.Detail})
	sides, err := why(c.Program, f, r.Search.Options)
	if err != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("The difference is not explained in full: %v.", err))
	}
	for _, side := range sides {
		part := evidence(side.Explanation)
		part.Title, part.Notes = side.Title, append([]string{side.Verdict}, part.Notes...)
		s.Parts = append(s.Parts, part)
	}
	return s
}
