package campaign

import (
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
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
	if h.Mode == randomMode {
		// Any programs will do for the rest of a random search. An exhaustive one needs the same order.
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
