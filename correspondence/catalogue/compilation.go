package catalogue

// Compilation to TSO, Power and ARMv8.

import (
	"context"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/transform"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

const (
	loadBuffering = "shared x, y\n{ a := x; y := 1 } || { b := y; x := 1 }"
	iriwAcqSC     = "shared x, y\n{ x.sc := 1 } || { a := x.acq; c := y.sc } || { b := y.acq; d := x.sc } || { y.sc := 1 }"
	z6U           = "shared x, y\n{ x.sc := 1; y.rel := 1 } || { b := FAA.sc(y, 1); c := y } || { y.sc := 3; a := x.sc }"
	// The write to y cannot be promised, since b is not 0 in every future memory.
	updateInChain = "shared x, y, z\n{ a := x; b := FAA(z, a); y := b + 1 } || { c := y; x := c }"
	// Once a is 1, the load of b has no write that is both visible and coherent.
	mixedLocation = "shared x\n{ x := 1 } || { a := x; if a { b := x.na } }"
)

func compilation() []Theorem {
	compile := func(name, target string, m transform.Mapping, how, source string) row {
		return row{name: "compile/" + name, what: "compile to " + how, source: source, target: target, Transformation: m.Transformation(), programs: 300, size: 7}
	}
	mixed := compile("tso-mixed", "tso", transform.TSO, "TSO a program that reads an atomic location non-atomically", overhauling)
	mixed.untyped = true
	return slices.Concat(
		compile("tso", "tso", transform.TSO, "TSO, with mfence after an SC store", repairing).
			cells(sound("c11-partial", "c11-simp", "rc11", "ra", "promising")),
		mixed.cells(unsound(mixedLocation, "c11-partial", "c11-simp")),

		compile("power-leading", "power", transform.PowerLeading, "Power, with sync before an SC access", repairing).
			cells(unsound(z6U, standard2011...), unsound(loadBuffering, "rc11"), sound("promising")),
		compile("power-trailing", "power", transform.PowerTrailing, "Power, with sync after an SC access", repairing).
			cells(unsound(iriwAcqSC, standard2011...), unsound(loadBuffering, "rc11"), sound("promising")),
		compile("power-leading-ordered", "power", transform.PowerLeadingOrdered, "Power, with leading sync and a branch after a relaxed load", repairing).
			cells(sound("rc11")),
		compile("power-trailing-ordered", "power", transform.PowerTrailingOrdered, "Power, with trailing sync and a branch after a relaxed load", repairing).
			cells(sound("rc11")),
		compile("power-no-retry", "power", transform.PowerNoRetry, "Power, without the branch after stwcx.", bridging).
			cells(unsound(updateInChain, "promising")),
		compile("power-fenced", "power", transform.FullBarriers, "Power, with sync after every access", herding).cells(sound("sc")),

		compile("armv8", "armv8", transform.ARMv8, "ARMv8, with LDAR and STLR", bridging).
			cells(unsound(loadBuffering, "rc11"), unsound(updateInChain, "promising")),
		compile("armv8-ordered", "armv8", transform.ARMv8Ordered, "ARMv8, with a branch after an atomic read that does not acquire", bridging).
			cells(sound("rc11")),
		compile("armv8-repaired", "armv8", transform.ARMv8Repaired, "ARMv8, with DMB LD after an update", bridging).cells(sound("promising")),
		compile("armv8-fenced", "armv8", transform.FullBarriers, "ARMv8, with DMB SY after every access", simplifying).cells(sound("sc")),

		[]Theorem{
			entry(SameOutcomes("tso/by-transformations", generators.Plain, *model("tso").Machine, transformedSC(true)), explaining,
				"The outcomes under tso are those under sc after write-read reordering and read-after-write elimination in each thread's runs.",
				anywhere, budget(400, 6)),
			entry(SameOutcomes("tso/by-reordering-alone", generators.Plain, *model("tso").Machine, transformedSC(false)), explaining,
				"The outcomes under tso are those under sc after write-read reordering in each thread's runs.", anywhere, budget(0, 7),
				refutedBy("shared x, y\n{ x := 1; a := x; b := y } || { y := 1; fence; c := x }")),
		},
	)
}

// transformedSC gives a program the SC outcomes of all its transformed runs.
func transformedSC(eliminate bool) Semantics {
	return Semantics{Name: "sc after the transformations", Run: func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		runs, err := transform.BufferedRuns(p, o.Iterations(), eliminate)
		if err != nil {
			return nil, err
		}
		all, left := program.NewResult(p, o), o.StateLimit()
		for q := range runs {
			if left--; left < 0 || ctx.Err() != nil {
				return nil, program.Undecided("stopped before the last of the transformed programs")
			}
			r, err := operational.Run(ctx, operational.SC{}, q, o)
			if err != nil {
				return nil, err
			}
			all.Merge(r)
		}
		return all, nil
	}}
}
