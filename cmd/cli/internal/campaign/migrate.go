package campaign

// Records that another release wrote.

import (
	"context"
	"errors"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// continuing adapts p to a record of an earlier format. It returns the plan that
// goes on with that record, and the header that the record must then have. What
// the flags leave to the release, such as which theorems a glob selects and their
// budgets, is as recorded.
func (p Plan) continuing(old header) (Plan, header) {
	if p.Search.Options.Unroll == 0 && old.Unroll == program.DefaultUnroll {
		p.Search.Options.Unroll = old.Unroll // version 1 cut every loop, with the flag or without
	}
	if slices.Equal(p.Patterns, old.Patterns) {
		p.Theorems = recorded(p.Theorems, old.Theorems)
	}
	h := p.header()
	h.Version = old.Version
	if h.Mode != filesMode { // another generator is no obstacle: see [Campaign.outdated]
		for i := range min(len(h.Theorems), len(old.Theorems)) {
			h.Theorems[i].Fingerprint = old.Theorems[i].Fingerprint
		}
	}
	return p, h
}

// recorded returns those of the theorems that the entries name, in their order and with their budgets.
func recorded(theorems []correspondence.Theorem, entries []theoremEntry) (found []correspondence.Theorem) {
	for _, e := range entries {
		i := slices.IndexFunc(theorems, func(t correspondence.Theorem) bool { return t.Name == e.Name })
		if i >= 0 {
			found = append(found, e.budgeted(theorems[i]))
		}
	}
	return found
}

// lacks reports whether t is none of the theorems of h.
func (h header) lacks(t correspondence.Theorem) bool {
	return !slices.ContainsFunc(h.Theorems, func(e theoremEntry) bool { return e.Name == t.Name })
}

// outdated says why the recorded search of t shows nothing about today's claim, or
// is "". Any programs will do for a random search, so its batches always stand.
func (c *Campaign) outdated(ctx context.Context, t correspondence.Theorem, past *history) string {
	if past.found != nil {
		if past.found.earlier() > 0 && c.noLongerRefutes(ctx, t, past.found.Counterexample) {
			return "an earlier release's counterexample does not refute today's claim"
		}
		return ""
	}
	// If this release began the search, in the record of an earlier one, the class is its own.
	asInHeader := past.earlier > 0 || c.recorded.Version == version
	if !c.Search.Exhaustive || !asInHeader {
		return ""
	}
	i := slices.IndexFunc(c.recorded.Theorems, func(e theoremEntry) bool { return e.Name == t.Name })
	if c.recorded.Theorems[i].Fingerprint != fingerprint(t, t.Defaults(c.Search)) {
		return "another release searched another class of programs"
	}
	return ""
}

// noLongerRefutes reports whether the program is outside t's fragment, or passes its check.
func (c *Campaign) noLongerRefutes(ctx context.Context, t correspondence.Theorem, text string) bool {
	test, err := litmus.Parse(t.Name, []byte(text))
	if err != nil {
		return false // the search reports the error
	}
	if !t.Applies(test.Program) {
		return true
	}
	f, err := t.Check(ctx, test.Program, c.Search.Options)
	return f.Failure == nil && (err == nil || errors.Is(err, program.ErrNoRunFinished))
}
