package catalogue

import . "github.com/lockstep-mm/lockstep/correspondence"

// An entry is a theorem as the catalogue writes it. Only claim and source are required.
type entry struct {
	claim     Theorem // its name, its fragment and its check
	statement string  // replaces the claim's own
	source    string
	budget    budget
	twin      twin // of a claim that is expected to hold

	// anywhere makes the claim for all programs, and not only for those of its fragment.
	anywhere bool

	// A false claim has one of these two.
	refutedBySearch bool   // the search must find a counterexample by itself
	refutedBy       string // a stored counterexample, as .wm text
}

// A budget is a theorem's default search: so many programs, of up to size
// events each. A field left at zero has the default of [Search]. For a claim with
// a twin, programs is only a floor: "make budgets" measures how many it needs.
type budget struct{ programs, size int }

// A twin is a false claim that differs from a true one in one plausible mistake.
// A search that is too short to refute it says little about the true one.
type twin struct {
	mistake string       // in a few words, such as "cpp20 in place of rc11"
	check   func() Check // is given the programs of the true claim
}

func (e entry) theorem() Theorem {
	t := e.claim
	if e.statement != "" {
		t.Statement = e.statement
	}
	t.Source = e.source
	t.Programs = max(e.budget.programs, measuredPrograms()[t.Name])
	t.Size = e.budget.size
	t.Anywhere = e.anywhere
	t.Refuted = e.refutedBySearch || e.refutedBy != ""
	t.Witness = e.refutedBy
	return t
}
