package catalogue

import (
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

var theorems = sync.OnceValue(func() []Theorem {
	return slices.Concat(
		correspondences(),
		proofSteps(),
		definitions(),
		hierarchy(),
		reductions(),
		refutations(),
		c11Theorems(),
		misprints(),
		compilation(),
		transformations(),
		promisingTheorems(),
	)
})

// Select returns the theorems that match any of the patterns, in the
// catalogue's order; with no pattern, all. A pattern is a name, a glob in which
// * also matches "/", or a name's first parts. One that matches nothing is an error.
func Select(patterns ...string) ([]Theorem, error) {
	flat := strings.NewReplacer("/", "\x00").Replace
	chosen := make([]bool, len(Theorems()))
	for _, pattern := range patterns {
		var names []string
		found := false
		for i, t := range Theorems() {
			ok, err := path.Match(flat(pattern), flat(t.Name))
			if err != nil {
				return nil, fmt.Errorf("%q: %w", pattern, err)
			}
			if names = append(names, t.Name); ok || strings.HasPrefix(t.Name, strings.TrimSuffix(pattern, "/")+"/") {
				chosen[i], found = true, true
			}
		}
		if !found {
			return nil, fmt.Errorf("unknown theorem %q%s", pattern, source.Hint(pattern, names))
		}
	}
	var selected []Theorem
	for i, t := range Theorems() {
		if chosen[i] || len(patterns) == 0 {
			selected = append(selected, t)
		}
	}
	return selected, nil
}

// Find returns the theorem of that name.
func Find(name string) (Theorem, error) {
	var names []string
	for _, t := range Theorems() {
		if names = append(names, t.Name); t.Name == name {
			return t, nil
		}
	}
	return Theorem{}, fmt.Errorf("unknown theorem %q%s", name, source.Hint(name, names))
}

// entry completes t with its source and, unless that is "", its statement.
func entry(t Theorem, source, statement string, options ...option) Theorem {
	if t.Source = source; statement != "" {
		t.Statement = statement
	}
	for _, o := range options {
		o(&t)
	}
	return t
}

type option func(*Theorem)

// anywhere makes the claim for programs of every mode.
func anywhere(t *Theorem) { t.Anywhere = true }

// refutedBySearch expects the search to find a counterexample by itself.
func refutedBySearch(t *Theorem) { t.Refuted = true }

// refutedBy stores a counterexample, as .wm text.
func refutedBy(witness string) option {
	return func(t *Theorem) { t.Refuted, t.Witness = true, witness }
}

// budget sets the default search: so many programs, of up to size events.
func budget(programs, size int) option {
	return func(t *Theorem) { t.Programs, t.Size = programs, size }
}

func nonTrivial(when string) option { return func(t *Theorem) { t.NonTrivial = when } }
