package catalogue

import (
	"fmt"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
)

// hierarchy checks each inclusion on the axioms' graphs and on the machines'
// outcomes, and leaves it to the search to show that it is strict.
func hierarchy() (all []entry) {
	inclusions := []struct{ strong, weak string }{
		{"sc", "tso-locked"},
		{"tso-locked", "tso"},
		{"sc", "tso"},
		{"tso", "sra"},
		{"sra", "ra"},
		{"ra", "strong-coh"},
		{"strong-coh", "coh"},
		{"strong-coh", "java-plain"},
	}
	for _, inclusion := range inclusions {
		strong, weak := model(inclusion.strong), model(inclusion.weak)
		prefix := fmt.Sprintf("hierarchy/%s-in-%s/", strong.Name, weak.Name)
		all = append(all,
			entry{
				claim:    FewerGraphs(prefix+"graphs", generators.Plain, strong.Axioms, weak.Axioms),
				source:   imperialNotes,
				anywhere: true,
			},
			entry{
				claim:    FewerOutcomes(prefix+"outcomes", generators.Plain, *strong.Machine, *weak.Machine),
				source:   imperialNotes,
				budget:   budget{programs: 400, size: 7},
				anywhere: true,
			},
			entry{
				claim:           FewerOutcomes(prefix+"converse", generators.Plain, *weak.Machine, *strong.Machine),
				source:          imperialNotes,
				budget:          budget{programs: 500_000, size: 6},
				anywhere:        true,
				refutedBySearch: true,
			},
		)
	}
	return all
}
