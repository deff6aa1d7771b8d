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

// saveFormat is the format that --to names, or else the name of the file.
func (c *comparer) saveFormat() testFormat {
	if strings.EqualFold(filepath.Ext(c.save), ".litmus") {
		return cmp.Or(c.to, cFormat)
	}
	return cmp.Or(c.to, wmFormat)
}

// preferredText is test in the format of --save. C is written with the macros of a side, if one has any.
// Unless it was asked for by name, it gives way to assembly for a program that has an architecture.
func (c *comparer) preferredText(test *litmus.Test) (string, error) {
	if c.to == "" && c.saveFormat() == cFormat && test.Program.Arch != "" {
		return test.Assembly(test.Program.Arch)
	}
	return c.saveFormat().text(test, cmp.Or(c.sides[0].macros, c.sides[1].macros))
}

// savedText is preferredText or, if C was not asked for by name and cannot express test, its assembly.
func (c *comparer) savedText(test *litmus.Test) (string, error) {
	text, err := c.preferredText(test)
	if arch := c.architecture(); err != nil && c.to == "" && arch != "" && test.Program.Arch == "" {
		text, assemblyErr := test.Assembly(arch)
		if assemblyErr != nil {
			return "", fmt.Errorf("%w; %w", err, assemblyErr)
		}
		return text, nil
	}
	return text, err
}

// architecture is the one that a side is a model of, or "" if there is none or there are two.
func (c *comparer) architecture() program.Arch {
	a, b := c.sides[0].model.Dialect(), c.sides[1].model.Dialect()
	if a != b && a != "" && b != "" {
		return ""
	}
	return cmp.Or(a, b)
}

// findSavable is find, but prefers a difference that the format of --save can express.
func (c *comparer) findSavable(ctx context.Context, f generators.Fragment) (*correspondence.Report, error) {
	whyNot := func(p *program.Program) error {
		_, err := c.preferredText(&litmus.Test{Name: "test", Program: p})
		return err
	}
	r, err := c.find(ctx, f)
	if err != nil || r.Counterexample == nil {
		return r, err
	}
	obstacle := whyNot(r.Counterexample.Program)
	if obstacle == nil {
		return r, nil
	}
	var hint string
	if _, err := (&litmus.Test{Program: r.Counterexample.Program}).Assembly(c.architecture()); err == nil {
		hint = " (--to " + strings.ToLower(string(c.architecture())) + " would save this one)"
	}
	c.warn("%s: they differ on a program of %s, but %v; searching again for one to save%s", c.command.name,
		words.Count(r.Counterexample.Program.Size(), "event"), obstacle, hint)
	within := f
	within.Admits = func(p *program.Program) bool { return f.Contains(p) && whyNot(p) == nil }
	if other, err := c.find(ctx, within); err != nil || other.Counterexample != nil {
		return other, err
	}
	return r, nil
}

// saveDifference writes the file of --save, with expect lines that say which side allows the outcome.
func (c *comparer) saveDifference(found *correspondence.Counterexample) error {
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
	text, err := c.savedText(test)
	if err == nil {
		err = source.Create(c.save, text)
	}
	if err != nil {
		return fmt.Errorf("not saved: %w", err)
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
