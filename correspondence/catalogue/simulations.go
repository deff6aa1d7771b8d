package catalogue

// One machine against another.

import (
	"context"
	"fmt"
	"slices"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

func simulations() []entry { return slices.Concat(scByTSO(), dualTSO()) }

func scByTSO() []entry {
	anyBuffers := relations.SCByTSO
	anyBuffers.Relation = anyBuffers.Relation[:1]

	bothWays := relations.SCByTSO
	bothWays.BothWays = true

	return []entry{
		{
			claim:    relations.SCByTSO.Theorem("hierarchy/sc-in-tso/simulation", generators.Plain),
			source:   imperialNotes,
			budget:   budget{programs: 300, size: 6},
			anywhere: true,
			twin: twin{
				mistake: `no clause "empty buffers"`,
				check:   func() Check { return anyBuffers.Theorem("", generators.Plain).Check },
			},
		},
		{
			claim:           bothWays.Theorem("hierarchy/sc-in-tso/bisimulation", generators.Plain),
			source:          imperialNotes,
			anywhere:        true,
			refutedBySearch: true,
		},
		{
			claim: fewerRuns("hierarchy/sc-in-tso/runs-of-tso",
				"tso", operational.TSO{}, "sc", operational.SC{}),
			source:          imperialNotes,
			anywhere:        true,
			refutedBySearch: true,
		},
	}
}

func dualTSO() []entry {
	dual, tso := *model("dual-tso").Machine, *model("tso").Machine
	return []entry{
		{
			claim:    SameOutcomes("dual-tso/outcomes", generators.Plain, dual, tso, Declarative(models.TSO)),
			source:   loadBufferPaper,
			budget:   budget{programs: 600, size: 7},
			anywhere: true,
			twin: twin{
				mistake: "tso-locked in place of tso",
				check: func() Check {
					return SameOutcomes("", generators.Plain, dual, *model("tso-locked").Machine).Check
				},
			},
		},
		{
			claim:           relations.DualTSOByTSO.Theorem("dual-tso/simulation", generators.Plain),
			source:          loadBufferPaper,
			anywhere:        true,
			refutedBySearch: true,
		},
		{
			claim: fewerRuns("dual-tso/runs-in-tso",
				"dual-tso", operational.DualTSO{}, "tso", operational.TSO{}),
			source:          loadBufferPaper,
			anywhere:        true,
			refutedBySearch: true,
		},
		{
			claim: fewerRuns("dual-tso/runs-of-tso",
				"tso", operational.TSO{}, "dual-tso", operational.DualTSO{}),
			source:          loadBufferPaper,
			anywhere:        true,
			refutedBySearch: true,
		},
	}
}

// fewerRuns claims that right has the runs of left. A counterexample to a [Simulation]
// may only show a poor choice of relation. One to this claim shows that none would do.
func fewerRuns[A, B any](
	name, leftName string, left operational.Machine[A], rightName string, right operational.Machine[B],
) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (_ Finding, err error) {
		defer contract.Survive(&err)
		a, b, err := linked.StartBoth(left, right, p, o)
		if err != nil {
			return Finding{}, err
		}
		run, err := lts.FindLacked(ctx, a, b, o.StateLimit())
		if run == nil {
			f := Finding{NonTrivial: len(p.Threads) > 1}
			if a.Cut() { // some of its runs were not tried
				f.Counts = []string{words.Bounded}
			}
			return f, err
		}
		kind := fmt.Sprintf("%s has a run that %s lacks, whatever its silent steps", leftName, rightName)
		failure := &Failure{Kind: kind, Detail: kind + ":\n  " + formatLacked(p, run)}
		return Finding{Failure: failure, NonTrivial: true}, nil
	}
	return Theorem{
		Name: name,
		Statement: fmt.Sprintf("For each run of %[1]s, %[2]s has one with the same labels in the same order, "+
			"and the same final memory. Any simulation from %[1]s to %[2]s would imply it.", leftName, rightName),
		Fragment:   generators.Plain,
		NonTrivial: "it has several threads",
		Check:      check,
	}
}

func formatLacked(p *program.Program, run *lts.Lacked) string {
	steps := []string{"start"}
	for _, s := range run.Steps {
		steps = append(steps, s.Format(p))
	}
	if run.Ends {
		end := "end with"
		for x, v := range run.Result {
			end += fmt.Sprintf(" %s=%d", p.Locations[x].Name, v)
		}
		steps = append(steps, end)
	}
	return strings.Join(steps, " → ")
}
