package cli

// The file of compare --save.

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// saveFormats are those that --save may write a program of f in, the best first. A name that ends
// in .litmus stands for C and then the assembly of the models, or just that if f is for an architecture.
func (c *comparer) saveFormats(f generators.Fragment) []testFormat {
	switch {
	case c.to != "":
		return []testFormat{c.to}
	case !strings.EqualFold(filepath.Ext(c.save), ".litmus"):
		return []testFormat{wmFormat}
	case assemblyFormat(f.Arch) != "":
		return []testFormat{assemblyFormat(f.Arch)}
	case assemblyFormat(c.architecture()) != "":
		return []testFormat{cFormat, assemblyFormat(c.architecture())}
	}
	return []testFormat{cFormat}
}

// savedMacros are those of a side, if one has any.
func (c *comparer) savedMacros() *litmus.Macros { return cmp.Or(c.sides[0].macros, c.sides[1].macros) }

// savedText is test in the first of formats that can express it.
func (c *comparer) savedText(test *litmus.Test, formats ...testFormat) (string, error) {
	text, err := formats[0].text(test, c.savedMacros())
	if err == nil || len(formats) == 1 {
		return text, err
	}
	text, later := c.savedText(test, formats[1:]...)
	if later != nil {
		return "", fmt.Errorf("%w; %w", err, later)
	}
	return text, nil
}

// architecture is the one that a side is a model of, or "" if there is none or there are two.
func (c *comparer) architecture() program.Arch {
	a, b := c.sides[0].model.Dialect(), c.sides[1].model.Dialect()
	if a != b && a != "" && b != "" {
		return ""
	}
	return cmp.Or(a, b)
}

// findSavable is find, but prefers a difference that the best format of --save can express.
func (c *comparer) findSavable(ctx context.Context, f generators.Fragment) (*correspondence.Report, error) {
	whyNot := func(p *program.Program, format testFormat) error {
		_, err := c.savedText(&litmus.Test{Name: "test", Program: p}, format)
		return err
	}
	r, err := c.find(ctx, f)
	if err != nil || r.Counterexample == nil {
		return r, err
	}
	first := r.Counterexample.Program
	for _, format := range c.saveFormats(f) {
		obstacle := whyNot(first, format)
		if obstacle == nil {
			break
		}
		var hint string
		if assembly := assemblyFormat(c.architecture()); assembly != "" && whyNot(first, assembly) == nil {
			hint = fmt.Sprintf(" (--to %s would save this one)", assembly)
		}
		c.warn("%s: they differ on a program of %s, but %v; searching again for one to save%s", c.command.name,
			words.Count(first.Size(), "event"), obstacle, hint)
		within := f
		within.Admits = func(p *program.Program) bool { return f.Contains(p) && whyNot(p, format) == nil }
		if other, err := c.find(ctx, within); err != nil || other.Counterexample != nil {
			return other, err
		}
	}
	return r, nil
}

// saveDifference writes the file of --save, with expect lines that say which side allows the outcome.
func (c *comparer) saveDifference(ctx context.Context, found *correspondence.Counterexample, as []testFormat) error {
	test := found.Test(strings.TrimSuffix(filepath.Base(c.save), filepath.Ext(c.save)))
	test.Comment = found.Failure.Detail
	hasOutcome := test.Condition != nil // a race has none, and nor has a program with no variable
	for _, side := range c.sides {
		allows := side.Name == found.Failure.Allows
		var verdict string
		switch {
		case side.isCommand:
			continue // a test file never starts a command; the comment names it
		case found.Failure.Stuck && !allows:
			continue // it forbids that only until its dead end is repaired
		case hasOutcome && allows:
			verdict = "allowed"
		case hasOutcome:
			verdict = "forbidden"
		case allows && strings.HasPrefix(found.Failure.Kind, words.UndefinedOnly):
			verdict = "undefined"
		default:
			continue // an expect line cannot say "defined"
		}
		test.Expects = append(test.Expects, litmus.Expect{Verdict: verdict, Name: c.expectName(side)})
	}
	if _, err := litmus.Parse(c.save, []byte(test.WM())); err != nil {
		test.Expects = nil // an expect line cannot spell every path; the comment says the same
	}
	text, err := c.savedText(test, as...)
	if err == nil {
		err = source.Create(c.save, text)
	}
	if err != nil {
		return fmt.Errorf("not saved: %w", err)
	}
	if hasOutcome && as[0] != wmFormat {
		if err := c.showsOutcome(ctx, text, found.Failure); err != nil {
			c.warn("%s: %s may not show the difference: %v; a .wm file would", c.command.name, c.save, err)
		}
	}
	return nil
}

// showsOutcome returns an error unless each side, but for a command, says of the saved text what it said of
// the program. A translation keeps the states only under the models of its own language.
func (c *comparer) showsOutcome(ctx context.Context, text string, failure *correspondence.Failure) error {
	test, err := c.savedMacros().Parse(c.save, []byte(text))
	if err != nil {
		return err
	}
	for _, side := range c.sides {
		if side.isCommand || failure.Stuck {
			continue
		}
		r, err := c.limitedSemantics(side.Semantics).Run(ctx, test.Program, test.Options(c.options))
		if err != nil {
			return err
		}
		switch allows, allowed := test.Judge(r).Positive > 0, side.Name == failure.Allows; {
		case allows && !allowed:
			return fmt.Errorf("there, %s allows the outcome too", side.Name)
		case allowed && !allows:
			return fmt.Errorf("there, %s forbids the outcome too", side.Name)
		}
	}
	return nil
}

// expectName is the name of a side in an expect line of the saved file. There, the
// path of a .cat file is relative to the saved file's directory.
func (c *comparer) expectName(side chosenModel) string {
	waysMayDiffer := len(side.model.Ways()) > 1 && !slices.Contains(catalogue.Models(), side.model)
	if c.sides[0].model == c.sides[1].model || waysMayDiffer {
		return side.Name // NAME@way, since the line need not be true of the others
	}
	name := side.model.Name
	if !isModelFile(name) {
		return name
	}
	dir, _ := filepath.Abs(filepath.Dir(c.save)) // Rel fails if either does
	file, _ := filepath.Abs(name)
	if relative, err := filepath.Rel(dir, file); err == nil {
		return filepath.ToSlash(relative)
	}
	return name
}
