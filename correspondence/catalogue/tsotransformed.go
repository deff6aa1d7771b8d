package catalogue

// TSO explained as SC after two transformations.

import (
	"context"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/transform"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

func tsoByTransformations() []entry {
	tso := *model("tso").Machine
	afterBoth := transformedSC(transform.ReorderAndEliminate)
	afterReordering := transformedSC(transform.ReorderOnly)
	return []entry{
		{
			claim: SameOutcomes("tso/by-transformations", generators.Plain, tso, afterBoth),
			statement: "The outcomes under tso are those under sc " +
				"after write-read reordering and read-after-write elimination in each thread's runs.",
			source: explainingRelaxedModels,
			budget: budget{programs: 400, size: 6},
			twin: twin{
				mistake: "no read-after-write elimination",
				check:   func() Check { return SameOutcomes("", generators.Plain, tso, afterReordering).Check },
			},
			anywhere: true,
		},
		{
			claim:     SameOutcomes("tso/by-reordering-alone", generators.Plain, tso, afterReordering),
			statement: "The outcomes under tso are those under sc after write-read reordering in each thread's runs.",
			source:    explainingRelaxedModels,
			budget:    budget{size: 7},
			anywhere:  true,
			refutedBy: "shared x, y\n{ x := 1; a := x; b := y } || { y := 1; fence; c := x }",
		},
	}
}

// transformedSC gives a program the SC outcomes of all its transformed runs.
func transformedSC(rules transform.RunRules) Semantics {
	run := func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		runs, err := transform.BufferedRuns(p, o, rules)
		if err != nil {
			return nil, err
		}
		all := program.NewResult(p, o)
		count := 0
		for q := range runs {
			count++
			if count > o.StateLimit() || ctx.Err() != nil {
				return nil, program.Undecided("stopped before the last of the transformed programs")
			}
			r, err := operational.Run(ctx, operational.SC{}, q, o)
			if err != nil {
				return nil, err
			}
			all.Merge(r)
		}
		// A transformed run also loops where the program would have gone another way.
		all.Bounded = o.MayCut(p) != nil
		return all, nil
	}
	return Semantics{Name: "sc after the transformations", Run: run}
}
