package catalogue

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// Theorems returns the built-in theorems. They are not to be changed.
func Theorems() []Theorem { return theorems() }

var theorems = sync.OnceValue(func() (all []Theorem) {
	for _, e := range entries() {
		all = append(all, e.theorem())
	}
	return all
})

func entries() []entry {
	return slices.Concat(
		correspondences(),
		rc11Machine(),
		hardwareMachines(),
		outOfOrder(),
		proofSteps(),
		definitions(),
		hierarchy(),
		reductions(),
		reductionSteps(),
		refutations(),
		c11Theorems(),
		basicC11(),
		rereading(),
		isoTheorems(),
		misprints(),
		compilation(),
		compilationThroughIMM(),
		tsoByTransformations(),
		transformations(),
		promisingTheorems(),
		raceFreedom(),
		immAndPromising(),
		invariantLogic(),
		thinAir(),
		eventStructures(),
		waitingLoops(),
	)
}

// Select is [Catalogue.Select] among the built-in theorems.
func Select(patterns ...string) ([]Theorem, error) { return builtIn.Select(patterns...) }

// Find returns the built-in theorem of that name.
func Find(name string) (Theorem, error) { return builtIn.Find(name) }

var errNoTheorems = errors.New(
	"the catalogue has no theorem of its own: list one, or give a model a second semantics")

// Select returns the theorems that match any of the patterns, in the
// catalogue's order. A pattern is a name, a glob in which * also matches "/", or a
// name's first parts. One that matches nothing is an error. With no pattern it
// returns the catalogue's own theorems, which for nil are the built-in ones.
func (c *Catalogue) Select(patterns ...string) ([]Theorem, error) {
	if err := c.Err(); err != nil {
		return nil, err
	}
	if c != nil && len(patterns) == 0 {
		if len(c.theorems) == 0 {
			return nil, errNoTheorems
		}
		return slices.Clone(c.theorems), nil
	}
	all := c.Theorems()
	chosen := make([]bool, len(all))
	for _, pattern := range patterns {
		found := false
		for i, t := range all {
			ok, err := matches(pattern, t.Name)
			if err != nil {
				return nil, fmt.Errorf("%q: %w", pattern, err)
			}
			if ok {
				chosen[i] = true
				found = true
			}
		}
		if !found {
			return nil, c.unknownTheorem(pattern)
		}
	}
	var selected []Theorem
	for i, t := range all {
		if chosen[i] || len(patterns) == 0 {
			selected = append(selected, t)
		}
	}
	return selected, nil
}

// matches reports whether a pattern of [Select] matches a name.
func matches(pattern, name string) (bool, error) {
	// The * of path.Match stops at a slash.
	hideSlashes := func(s string) string { return strings.ReplaceAll(s, "/", "\x00") }
	asGlob, err := path.Match(hideSlashes(pattern), hideSlashes(name))
	asPrefix := strings.HasPrefix(name, strings.TrimSuffix(pattern, "/")+"/")
	return asGlob || asPrefix, err
}

// Find returns the theorem of that name.
func (c *Catalogue) Find(name string) (Theorem, error) {
	for _, t := range c.Theorems() {
		if t.Name == name {
			return t, nil
		}
	}
	return Theorem{}, c.unknownTheorem(name)
}

func (c *Catalogue) unknownTheorem(name string) error {
	if err := c.Err(); err != nil {
		return err
	}
	var names []string
	for _, t := range c.Theorems() {
		names = append(names, t.Name)
	}
	return fmt.Errorf("unknown theorem %q%s", name, source.Hint(name, names))
}
