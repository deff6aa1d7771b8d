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

// continuing adapts p to a record of another release. It returns the plan that
// goes on with that record, and the header that the record must then have. What
// the flags leave to the release, such as which theorems a glob selects and their
// budgets, is as recorded.
func (p Plan) continuing(old header) (Plan, header) {
	if slices.Equal(p.Patterns, old.Patterns) {
		p.Theorems = recorded(p.Theorems, old.Theorems)
	}
	if old.Version == version {
		return p, p.header()
	}
	if p.Search.Options.Unroll == 0 && old.Unroll == program.DefaultUnroll {
		p.Search.Options.Unroll = old.Unroll // version 1 cut every loop, with the flag or without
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

// entry is that of the theorem with this name, which h must have.
func (h header) entry(name string) theoremEntry {
	return h.Theorems[slices.IndexFunc(h.Theorems, func(e theoremEntry) bool { return e.Name == name })]
}

// classesOf returns the fingerprints of the classes that an exhaustive search of h went through.
func (h header) classesOf(theorem string, past *history) []string {
	// If this release began the search, in the record of an earlier one, the class is its own.
	begunLater := h.Version < version && past.batches > 0 && past.earlier == 0
	if past.classes != nil || begunLater {
		return past.classes
	}
	return []string{h.entry(theorem).Fingerprint}
}

// Inherited is the part of a theorem's report that is the work of an earlier release.
type Inherited struct {
	Programs int // of those in the report
	SetAside int // further programs, which are not in the report because the search began again
	// Unreplayable means that another generator drew the counterexample, so its seed does not give it.
	Unreplayable bool
}

// Inherited says what the report of t, which has been checked, owes to an earlier release.
func (c *Campaign) Inherited(t correspondence.Theorem) Inherited {
	past := c.past[t.Name]
	if past == nil {
		return Inherited{}
	}
	in := Inherited{Programs: past.earlier, SetAside: past.setAside}
	if found := past.found; found != nil {
		in.Programs += found.earlier()
		in.Unreplayable = c.recorded.Mode == randomMode && found.Version == c.recorded.Version &&
			c.recorded.entry(t.Name).Fingerprint != fingerprint(t, t.Defaults(c.Search))
	}
	return in
}

// bringUpToDate deals with a recorded search that shows nothing about today's claim. A
// resumed campaign begins it again. A merged one runs no search, and leaves it undecided.
func (c *Campaign) bringUpToDate(ctx context.Context, t correspondence.Theorem, past *history) error {
	reason := c.outdated(ctx, t, past)
	switch {
	case reason == "":
		return nil
	case c.file != nil:
		l := line{Theorem: t.Name, Restart: true}
		if c.Search.Exhaustive {
			l.Class = fingerprint(t, t.Defaults(c.Search))
		}
		past.restart(l.Class, c.recorded.Shards)
		return c.write(l)
	case c.recorded.Version < version:
		past.abandon(reason + "; check this theorem again, or run the command of each shard with --resume")
	default:
		past.abandon(reason + "; check this theorem again")
	}
	return nil
}

// outdated says why the recorded search of t shows nothing about today's claim, or
// is "". Any programs will do for a random search, so its batches always stand. An exhaustive
// one must cover its class, and a batch's index says nothing of its place in another class.
func (c *Campaign) outdated(ctx context.Context, t correspondence.Theorem, past *history) string {
	if past.found != nil {
		if past.found.earlier() > 0 && c.noLongerRefutes(ctx, t, past.found.Counterexample) {
			return "an earlier release's counterexample does not refute today's claim"
		}
		return ""
	}
	if !c.Search.Exhaustive {
		return ""
	}
	today := fingerprint(t, t.Defaults(c.Search))
	if slices.ContainsFunc(c.recorded.classesOf(t.Name, past), func(class string) bool { return class != today }) {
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
