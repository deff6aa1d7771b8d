package cli

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/draw"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/page"
	"github.com/lockstep-mm/lockstep/internal/search/eventstructure"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// explainer is the explain subcommand.
type explainer struct {
	*app
	modelSpec      string
	output         string
	eventStructure bool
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
	a.modelFlag(cmd, &e.modelSpec, "model", "m", "the `MODEL`: a name, NAME@way or a .cat file")
	outputFlag(cmd, &e.output, "write a page or a picture to this `FILE`: .html, .svg or .dot", "html", "svg", "dot")
	cmd.Flags().BoolVar(&e.eventStructure, "event-structure", false,
		"show the program's event structure instead, which needs no model")
	a.valuesFlag(cmd)
	a.limitFlags(cmd)
	return cmd
}

func (e *explainer) explain(ctx context.Context, path string) error {
	c, err := e.chooseModel(e.modelSpec, "")
	needsNoModel := e.eventStructure && e.modelSpec == ""
	if err != nil && !needsNoModel {
		return err
	}
	test := e.load(path)
	if test == nil {
		return nil
	}
	if e.eventStructure {
		return e.showStructure(ctx, path, test)
	}
	if c.viaDefault { // the explanation names a way only if NAME@way asked for it
		c.via = ""
	}
	e.options.Workers = e.workers()
	var x *explain.Explanation
	err = e.within(ctx, func(ctx context.Context) (err error) {
		x, err = explain.Why(ctx, c.model, c.via, test, e.options)
		return err
	})
	if err != nil {
		e.fail(inFile(path, err))
		return nil
	}
	if x.Unfinished != nil {
		defer e.fail(inFile(path, x.Unfinished)) // after the part that was found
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
	e.printf("%s\n", title)
	if e.output == "" {
		e.printf("%s", s)
		return nil
	}
	heading := &draw.Picture{Caption: []string{title}}
	picture := draw.Structure(s)
	return e.write([]*draw.Picture{heading, picture}, func() *page.Page { return page.Picture(title, test, picture) })
}

// write writes the file of -o: the pictures for .svg and .dot, and the page for .html.
func (e *explainer) write(pictures []*draw.Picture, makePage func() *page.Page) error {
	switch extension(e.output) {
	case "svg":
		return os.WriteFile(e.output, []byte(draw.SVG(pictures...)), 0o666)
	case "dot":
		return os.WriteFile(e.output, []byte(draw.DOT(pictures...)), 0o666)
	}
	return writePage(e.output, makePage())
}
