package catalogue

import (
	"fmt"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
)

// hierarchy checks each inclusion on the axioms' graphs and on the machines'
// outcomes, and leaves it to the search to show that it is strict. Then come the simulations.
func hierarchy() (all []entry) {
	type inclusion struct{ strong, weak string }
	inclusions := []struct{ claim, twin inclusion }{
		{claim: inclusion{"sc", "tso-locked"}, twin: inclusion{"tso", "tso-locked"}},
		{claim: inclusion{"tso-locked", "tso"}, twin: inclusion{"tso", "tso-locked"}},
		{claim: inclusion{"sc", "tso"}, twin: inclusion{"sra", "tso"}},
		{claim: inclusion{"tso", "sra"}, twin: inclusion{"sra", "tso"}},
		{claim: inclusion{"sra", "ra"}, twin: inclusion{"ra", "sra"}},
		{claim: inclusion{"ra", "strong-coh"}, twin: inclusion{"strong-coh", "ra"}},
		{claim: inclusion{"strong-coh", "coh"}, twin: inclusion{"coh", "strong-coh"}},
		{claim: inclusion{"strong-coh", "java-plain"}, twin: inclusion{"coh", "java-plain"}},
	}
	for _, c := range inclusions {
		strong, weak := model(c.claim.strong), model(c.claim.weak)
		notStrong, notWeak := model(c.twin.strong), model(c.twin.weak)
		mistake := fmt.Sprintf("%s within %s", notStrong.Name, notWeak.Name)
		prefix := fmt.Sprintf("hierarchy/%s-in-%s/", strong.Name, weak.Name)
		all = append(all,
			entry{
				claim:    FewerGraphs(prefix+"graphs", generators.Plain, strong.Axioms, weak.Axioms),
				source:   imperialNotes,
				anywhere: true,
				twin: twin{
					mistake: mistake,
					check: func() Check {
						return FewerGraphs("", generators.Plain, notStrong.Axioms, notWeak.Axioms).Check
					},
				},
			},
			entry{
				claim:    FewerOutcomes(prefix+"outcomes", generators.Plain, *strong.Machine, *weak.Machine),
				source:   imperialNotes,
				budget:   budget{programs: 400, size: 7},
				anywhere: true,
				twin: twin{
					mistake: mistake,
					check: func() Check {
						return FewerOutcomes("", generators.Plain, *notStrong.Machine, *notWeak.Machine).Check
					},
				},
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
	return append(all, simulations()...)
}
