// Package page writes the lockstep page: one HTML file, which needs no server
// or network, and steps through a machine's states beside the growing graph,
// or beside those of another machine.
package page

import (
	_ "embed"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/draw"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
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
	Parts    []section // one for each side of a difference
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
)

var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":  func() template.CSS { return template.CSS(style) },
		"script": func() template.JS { return template.JS(script) },
	}).Parse(markup))
})

// Write writes p as HTML.
func (p *Page) Write(w io.Writer) error { return layout().Execute(w, p) }

// Explanation is the page of x.
func Explanation(x *explain.Explanation) *Page {
	s := evidence(x)
	if x.Source != "" {
		s.Listings = []listing{{"Graph", strings.TrimSpace(x.Source)}}
	} else {
		s.Listings = []listing{{"Program", source(x.Test)}}
	}
	return &Page{x.Headline(), []section{s}}
}

// Picture is a page with one picture of a test.
func Picture(title string, t *litmus.Test, p *draw.Picture) *Page {
	s := section{
		Listings: []listing{{"Program", source(t)}},
		Figures:  []figure{{Image: image(draw.SVG(p))}},
	}
	return &Page{title, []section{s}}
}

// source is the program and its question, without the rest of the file.
func source(t *litmus.Test) string {
	bare := &litmus.Test{Program: t.Program, Condition: t.Condition, Filter: t.Filter}
	_, text, _ := strings.Cut(bare.WM(), "\n") // after the line with the test's name
	return strings.TrimSpace(strings.ReplaceAll(text, "\n\n", "\n"))
}

// image marks an SVG as safe to put in the page. It trusts package draw, which escapes every name.
func image(svg string) template.HTML { return template.HTML(svg) }

// evidence is a section with the notes, the run and the cases of x.
func evidence(x *explain.Explanation) section {
	s := section{Notes: x.Notes}
	if x.Trace != nil {
		s.Run = newRun(x.Test.Program, "Machine", x.Trace)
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
