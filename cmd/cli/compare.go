package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/text/words"
)

// comparer is the compare subcommand.
type comparer struct {
	*app
	sides  [2]chosenModel
	search correspondence.Search
	save   string
	to     testFormat
	json   bool
	page   reportPage
}

func (a *app) compareCommand() *cobra.Command {
	c := &comparer{app: a}
	cmd := &cobra.Command{
		Use:   "compare A B",
		Short: "Find a small program on which two models differ, or prove that there is none",
		Long: `Find a small program on which two models or semantics differ, and say which
allows what. A and B are each a model's name, NAME@way, a .cat file,
exec:COMMAND (a machine that speaks JSON lines) or log:COMMAND (a tool that takes
litmus files where {} stands, and prints herd7's log).
If two sets of axioms show no difference, try to prove that they are the same.`,
		Example: `  lockstep compare tso ra
  lockstep compare mine.cat rc11 --for 1m --save differs.litmus
  lockstep compare mine.cat armv8 --save differs.litmus --to aarch64
  lockstep compare ra@operational ra@declarative --exhaustive --size 4
  lockstep compare tso 'exec:python3 tso.py'
  lockstep compare rc11 'log:herd7 -cat rc11.cat {}'`,
		Args:              arguments(2, 2),
		ValidArgsFunction: a.completeModels,
		RunE: func(cmd *cobra.Command, args []string) error {
			if c.to != "" && c.save == "" {
				return usageError(cmd, "--to is the format of --save, which is missing")
			}
			return c.compare(cmd.Context(), args)
		},
	}
	searchFlags(cmd, &c.search,
		"8, and 24 if derived from the axioms; 4 with --exhaustive", "100000, or 2000 with a proof")
	f := cmd.Flags()
	f.Var(pathname(&c.save), "save", "write the program to this `FILE`: C if it ends in .litmus, otherwise .wm")
	formatFlag(cmd, &c.to, "the format of --save, whatever the name of its file")
	f.BoolVar(&c.json, "json", false, "print one line of JSON")
	c.page.addFlag(cmd)
	a.limitFlags(cmd)
	return cmd
}

func (c *comparer) compare(ctx context.Context, specs []string) error {
	for i, spec := range specs {
		side, err := c.chooseModel(spec, "")
		if err != nil {
			return err
		}
		c.sides[i] = side
		c.showModelCautions(side.model)
	}
	dialect, err := c.pairTools()
	if err != nil {
		return err
	}
	common := catalogue.Common(c.sides[0].model, c.sides[1].model)
	fragment, refused := c.narrowed(common)
	r, err := c.findSavable(interruptible(ctx), fragment)
	if err != nil {
		return c.withoutClaim(err)
	}
	macros := c.sides[0].model.Macros.Differing(c.sides[1].model.Macros)
	if doubt := c.doubt(macros); doubt != "" && r.Verdict == correspondence.Holds {
		r.Verdict, r.Proof, r.Limit = correspondence.Undecided, nil, "undecided: "+doubt
	}
	l := comparisonLine{
		A: c.sides[0].Name, B: c.sides[1].Name, Verdict: "same",
		searchLine: searchLineOf(r), Counts: r.Counts, Fragment: fragmentLineOf(fragment),
		LeftOut: slices.Concat(c.leftOut(common), refused),
	}
	l.Fragment.Dialect, l.Macros = dialect, macros
	for _, side := range c.sides {
		l.Fragment.hasMacros = l.Fragment.hasMacros || side.model.Macros != nil
		l.Fragment.hasNarrow = l.Fragment.hasNarrow || side.isNarrow()
	}
	switch {
	case r.Counterexample != nil:
		l.Verdict = "different"
		c.raise(unexpected)
	case r.Verdict != correspondence.Holds:
		l.Limit = cmp.Or(l.Limit, "undecided: no program had a run that finished")
		l.Verdict = "undecided"
		c.raise(undecided)
	}
	var saveErr error
	if c.save != "" && r.Counterexample != nil {
		saveErr = c.saveDifference(ctx, r.Counterexample, c.saveFormats(fragment))
		if saveErr == nil {
			l.Saved = c.save
		}
	}
	if c.json {
		printJSON(c, l)
	} else {
		c.printText(r, l)
	}
	c.page.add(r)
	c.page.write(ctx, c.app)
	return saveErr
}

// doubt says why the sides may differ though their axioms agree, or is "". It is given the macros that differ.
func (c *comparer) doubt(macros []string) string {
	switch {
	case macros != nil: // both were given the same statements, which one C test does not give them
		return "their macros differ, and only their axioms were compared"
	case hasModelCautions(c.sides[0].model) || hasModelCautions(c.sides[1].model):
		return "their axioms agree as they were read, but what a warning says may set them apart"
	}
	return ""
}

// withoutClaim drops the "A = B: " from an error that goes on to name its side.
func (c *comparer) withoutClaim(err error) error {
	a, b := c.sides[0], c.sides[1]
	claim := correspondence.Comparison(generators.Fragment{}, a.Semantics, b.Semantics).Name
	rest, found := strings.CutPrefix(err.Error(), claim+": ")
	if found && (strings.HasPrefix(rest, a.Name+": ") || strings.HasPrefix(rest, b.Name+": ")) {
		return reworded{err, rest}
	}
	return err
}

// reworded is an error with another text.
type reworded struct {
	error
	text string
}

func (e reworded) Error() string { return e.text }
func (e reworded) Unwrap() error { return e.error }

// pairTools gives a tool of log: the dialect of the other side, and returns that; or "" if there is no tool.
func (c *comparer) pairTools() (dialect string, _ error) {
	for i := range c.sides {
		side, other := &c.sides[i], c.sides[1-i].model
		if side.via != viaLog {
			continue
		}
		paired, err := side.model.Against(other)
		if err != nil {
			return "", err
		}
		side.model, side.Semantics = paired, *paired.Machine
		dialect = cmp.Or(string(other.Dialect()), "C")
	}
	return dialect, nil
}

// find searches a fragment for a difference.
func (c *comparer) find(ctx context.Context, fragment generators.Fragment) (*correspondence.Report, error) {
	a, b := c.sides[0], c.sides[1]
	s := c.search
	s.Options = c.options
	s.Workers = c.workers()
	if s.Exhaustive && s.Size == 0 {
		s.Size = 4
	}
	meter := c.progress().Start(correspondence.Comparison(fragment, a.Semantics, b.Semantics), s, 0)
	defer meter.Stop()
	s.Journal = meter
	return correspondence.Compare(ctx, fragment, c.limitedSemantics(a.Semantics), c.limitedSemantics(b.Semantics), s)
}

// comparisonLine is what compare --json prints.
type comparisonLine struct {
	A       string `json:"a"`
	B       string `json:"b"`
	Verdict string `json:"verdict"`
	// LeftOut has the kinds of statement that one side has, and that the other was not given.
	LeftOut []string `json:"left_out,omitempty"`
	// Macros names those that the sides define differently.
	Macros []string `json:"macros,omitempty"`
	searchLine
	Counts   map[string]int `json:"counts,omitempty"`
	Fragment fragmentLine   `json:"fragment"`
}

func (c *comparer) printText(r *correspondence.Report, l comparisonLine) {
	switch l.Verdict {
	case "different":
		c.printf("%s and %s differ on this program of %s:\n\n", l.A, l.B, words.Count(l.Counterexample.Events, "event"))
		c.printf("%s\n", indent(r.Counterexample.String()))
	case "undecided":
		c.printf("%s and %s: %s\n", l.A, l.B, l.Limit)
		c.printf("No difference in %s; %d of them undecided.\n", l.Scope, r.Undecided)
		c.printLeftOut(l)
		if l.Smallest != nil {
			c.printf("%s\n", indent(l.Smallest.String()))
		}
	default:
		c.printf("%s and %s: no difference in %s.\n", l.A, l.B, l.Scope)
		c.printLeftOut(l)
		c.printf("On %d of them, they allow an outcome that sc does not.\n", r.NonTrivial)
	}
	if l.Macros != nil {
		c.printf("A C test may differ if it calls %s.\n", strings.Join(l.Macros, ", "))
	}
	if l.Counterexample == nil && len(l.Counts) > 0 {
		c.printf("Among them: %s.\n", strings.Join(words.Counts(l.Counts), ", "))
	}
	if l.Counterexample == nil && !l.Exhaustive { // the scope of an exhaustive search has the modes
		c.printf("The fragment searched: %s.\n", l.Fragment)
	}
	if r.Proof != nil {
		c.printf("Proved: they are the same on each program that both accept, of any size, unless it is assembly.\n")
		c.printf("%s\n", indent(r.Proof.String()))
	}
	if r.Unproved != "" {
		c.printf("Not proved: %s.\n", r.Unproved)
	}
	if l.Saved != "" {
		c.printf("\nsaved as %s\n", l.Saved)
	}
}

func (c *comparer) printLeftOut(l comparisonLine) {
	if l.LeftOut != nil {
		c.printf("Left out, so they may still differ there: %s.\n", strings.Join(l.LeftOut, ", "))
	}
}
