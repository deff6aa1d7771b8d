package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/draw"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/page"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/search/eventstructure"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// explainer is the explain subcommand.
type explainer struct {
	*app
	model, output string
	structure     bool
}

func (a *app) explainCommand() *cobra.Command {
	e := &explainer{app: a}
	cmd := &cobra.Command{
		Use:   "explain -m MODEL FILE [-o FILE.html|.svg|.dot]",
		Short: "Say why a model allows or forbids a test's condition",
		Long: `If the model allows the condition, show an execution and the machine's run. If it
forbids it, show the axiom that each candidate execution fails, and the cycle.
Races are shown too. For forall, the question is whether the condition can fail.`,
		Example: `  lockstep explain -m ra MP.wm
  lockstep explain -m mine.cat MP.litmus -o why.svg
  lockstep explain -m tso SB.wm -o steps.html
  lockstep explain --event-structure LB.wm -o LB.svg`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return e.explain(cmd.Context(), args[0]) },
	}
	modelFlag(cmd, &e.model, "model", "m", "the `MODEL`: a name, NAME@way or a .cat file")
	outputFlag(cmd, &e.output, "write a page or a picture to this `FILE`: .html, .svg or .dot", "html", "svg", "dot")
	cmd.Flags().BoolVar(&e.structure, "event-structure", false, "show the program's event structure instead, which needs no model")
	a.valuesFlag(cmd)
	a.limitFlags(cmd)
	return cmd
}

func (e *explainer) explain(ctx context.Context, path string) error {
	var c chosen
	var err error
	if !e.structure || e.model != "" {
		if c, err = choose(e.model, ""); err != nil {
			return err
		}
	}
	test := e.load(path)
	if test == nil {
		return nil
	}
	if e.structure {
		return e.showStructure(ctx, path, test)
	}
	if c.Name != e.model { // only a way that was asked for is named
		c.via = ""
	}
	var x *explain.Explanation
	e.options.Workers = e.workers()
	err = e.within(ctx, func(ctx context.Context) (err error) {
		x, err = explain.Why(ctx, c.model, c.via, test, e.options)
		return err
	})
	if err != nil {
		e.fail(inFile(path, err))
		return nil
	}
	if x.Unfinished != nil {
		defer e.fail(inFile(path, x.Unfinished))
	}
	if e.output == "" {
		e.printf("%s\n", x)
		return nil
	}
	e.printf("%s\n", x.Headline())
	return e.write(x.Pictures(), func() *page.Page { return page.Explanation(x) })
}

func (e *explainer) showStructure(ctx context.Context, path string, test *litmus.Test) error {
	const maxEvents = 10_000
	o := test.Options(e.options)
	if o.MaxStates == 0 {
		o.MaxStates = maxEvents
	}
	var s *eventstructure.Structure
	err := e.within(ctx, func(ctx context.Context) (err error) {
		s, err = eventstructure.Build(ctx, test.Program, o)
		return err
	})
	if err != nil {
		e.fail(inFile(path, err))
		return nil
	}
	title := fmt.Sprintf("%s: the event structure, with reads of %v", test.Name, o.Domain(test.Program))
	if e.printf("%s\n", title); e.output == "" {
		e.printf("%s", s)
		return nil
	}
	p := draw.Structure(s)
	return e.write([]*draw.Picture{{Caption: []string{title}}, p}, func() *page.Page { return page.Picture(title, test, p) })
}

func (e *explainer) write(pictures []*draw.Picture, html func() *page.Page) error {
	switch extension(e.output) {
	case "svg":
		return os.WriteFile(e.output, []byte(draw.SVG(pictures...)), 0o666)
	case "dot":
		return os.WriteFile(e.output, []byte(draw.DOT(pictures...)), 0o666)
	}
	return writePage(e.output, html())
}

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// outputFlag adds -o. It refuses a name that cannot work before a long search does.
func outputFlag(cmd *cobra.Command, to *string, usage string, extensions ...string) {
	cmd.Flags().VarP(value(to, "FILE", func(path string) (string, error) {
		if !slices.Contains(extensions, extension(path)) {
			return "", fmt.Errorf("want a name that ends in .%s", strings.Join(extensions, " or ."))
		}
		if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
			return "", fmt.Errorf("there is no directory %s", filepath.Dir(path))
		}
		return path, nil
	}), "output", "o", usage)
	_ = cmd.MarkFlagFilename("output", extensions...)
}

func writePage(path string, p *page.Page) error {
	var html bytes.Buffer
	if err := p.Write(&html); err != nil {
		return err
	}
	return os.WriteFile(path, html.Bytes(), 0o666)
}

// reportPage is -o on a subcommand that searches, with the reports so far.
type reportPage struct {
	path    string
	reports []*correspondence.Report
}

func (p *reportPage) flag(cmd *cobra.Command) {
	outputFlag(cmd, &p.path, "also write the lockstep page to this `FILE`, which ends in .html", "html")
}

func (p *reportPage) add(r *correspondence.Report) { p.reports = append(p.reports, r) }

// write makes the page, if one was asked for. Each explanation is within the limits.
func (p *reportPage) write(ctx context.Context, a *app) {
	if p.path == "" {
		return
	}
	why := func(q *program.Program, f *correspondence.Failure, o program.Options) (sides []explain.Side, err error) {
		err = a.within(ctx, func(ctx context.Context) (err error) {
			sides, err = explain.Sides(ctx, q, f, o)
			return err
		})
		return sides, err
	}
	if err := writePage(p.path, page.Reports(why, p.reports...)); err != nil {
		a.fail(fmt.Errorf("lockstep: %w", err))
	}
}
