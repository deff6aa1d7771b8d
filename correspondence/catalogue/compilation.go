package catalogue

// Compilation to TSO, Power and ARMv8.

import "github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/transform"

const (
	iriwAcqSC = "shared x, y\n{ x.sc := 1 } || { a := x.acq; c := y.sc } || " +
		"{ b := y.acq; d := x.sc } || { y.sc := 1 }"
	z6U = "shared x, y\n{ x.sc := 1; y.rel := 1 } || { b := FAA.sc(y, 1); c := y } || { y.sc := 3; a := x.sc }"
	// The write to y cannot be promised, since b is not 0 in every future memory.
	updateInChain = "shared x, y, z\n{ a := x; b := FAA(z, a); y := b + 1 } || { c := y; x := c }"
	// Once a is 1, the load of b has no write that is both visible and coherent.
	mixedLocation = "shared x\n{ x := 1 } || { a := x; if a { b := x.na } }"
)

// What the mappings do beyond what their rows' names say.
const (
	joinedCAS = "A CAS is compiled in the weakest mode that is as strong as both of its own."
	onPower   = "After an update comes a branch on its operand and its result; after a lock, lwsync. " + joinedCAS
	onARMv8   = "A CAS is followed by a branch, and DMB LD stands for any branch after a lock. " + joinedCAS
)

func compilation() []entry {
	return cells([]row{
		{
			name:           "compile/tso",
			soundTo:        "compile to TSO, with mfence after an SC store and for an SC fence",
			source:         repairingSC,
			transformation: transform.TSO.Transformation(),
			target:         "tso",
			mistake:        wrongly(transform.TSOFenceFirst),
			verdicts: []verdict{
				sound("c11-partial", "c11-simp", "rc11"),
				sound("ra", "promising").butFor(wrongly(transform.TSONoFence)),
			},
		},
		{
			name:    "compile/tso-mixed",
			soundTo: "compile to TSO a program that reads an atomic location non-atomically",
			whyNot: "This fails only under herd7's rendering of the model: " +
				"the authors' own, in Memalloy, makes the witness racy.",
			source:         overhaulingSCAtomics,
			transformation: transform.TSO.Transformation(),
			target:         "tso",
			untyped:        true,
			mistake:        under("c11-partial"),
			verdicts:       []verdict{unsound(mixedLocation, "c11-partial", "c11-simp"), sound("c11-nal")},
		},

		{
			name:           "compile/power-leading",
			soundTo:        "compile to Power, with sync before an SC access",
			terms:          onPower,
			source:         repairingSC,
			transformation: transform.PowerLeading.Transformation(),
			target:         "power",
			mistake:        wrongly(transform.PowerLightFence),
			verdicts: []verdict{
				unsound(z6U, standard2011...),
				unsound(loadBuffering, "rc11"),
				sound("promising"),
			},
		},
		{
			name:           "compile/power-trailing",
			soundTo:        "compile to Power, with sync after an SC access",
			terms:          onPower,
			source:         repairingSC,
			transformation: transform.PowerTrailing.Transformation(),
			target:         "power",
			mistake:        wrongly(transform.PowerLightFence),
			verdicts: []verdict{
				unsound(iriwAcqSC, standard2011...),
				unsound(loadBuffering, "rc11"),
				sound("promising"),
			},
		},
		{
			name:           "compile/power-leading-ordered",
			soundTo:        "compile to Power, with leading sync and a branch after a relaxed load",
			terms:          onPower,
			source:         repairingSC,
			transformation: transform.PowerLeadingOrdered.Transformation(),
			target:         "power",
			mistake:        wrongly(transform.PowerLightStore),
			verdicts:       []verdict{sound("rc11")},
		},
		{
			name:           "compile/power-trailing-ordered",
			soundTo:        "compile to Power, with trailing sync and a branch after a relaxed load",
			terms:          onPower,
			source:         repairingSC,
			transformation: transform.PowerTrailingOrdered.Transformation(),
			target:         "power",
			mistake:        wrongly(transform.PowerLightLoad),
			verdicts:       []verdict{sound("rc11")},
		},
		{
			name:           "compile/power-no-retry",
			soundTo:        "compile to Power, with leading sync but no branch after the stwcx of a relaxed update",
			terms:          "That update, unless it is a lock, still branches on the value that it read. " + joinedCAS,
			source:         bridgingTheGap,
			transformation: transform.PowerNoRetry.Transformation(),
			target:         "power",
			verdicts:       []verdict{unsound(updateInChain, "promising")},
		},
		{
			name:           "compile/power-fenced",
			soundTo:        "compile to Power, with sync after every access",
			source:         herdingCats,
			transformation: transform.FullBarriers.Transformation(),
			target:         "power",
			mistake:        wrongly(transform.LwSyncAfterLoads),
			verdicts:       []verdict{sound("sc")},
		},

		{
			name:           "compile/armv8",
			soundTo:        "compile to ARMv8, with LDAR and STLR",
			terms:          onARMv8,
			source:         bridgingTheGap,
			transformation: transform.ARMv8.Transformation(),
			target:         "armv8",
			verdicts:       []verdict{unsound(loadBuffering, "rc11"), unsound(updateInChain, "promising")},
		},
		{
			name:           "compile/armv8-ordered",
			soundTo:        "compile to ARMv8, with a branch after an atomic read that does not acquire",
			terms:          onARMv8,
			source:         bridgingTheGap,
			transformation: transform.ARMv8Ordered.Transformation(),
			target:         "armv8",
			mistake:        wrongly(transform.ARMv8UnorderedUpdates),
			verdicts:       []verdict{sound("rc11")},
		},
		{
			name:           "compile/armv8-repaired",
			soundTo:        "compile to ARMv8, with DMB LD after an update",
			terms:          onARMv8,
			source:         bridgingTheGap,
			transformation: transform.ARMv8Repaired.Transformation(),
			target:         "armv8",
			mistake:        wrongly(transform.ARMv8Unrepaired),
			verdicts:       []verdict{sound("promising")},
		},
		{
			name:           "compile/armv8-fenced",
			soundTo:        "compile to ARMv8, with DMB SY after every access",
			source:         simplifyingARM,
			transformation: transform.FullBarriers.Transformation(),
			target:         "armv8",
			mistake:        wrongly(transform.DmbLdAfterUpdates),
			verdicts:       []verdict{sound("sc")},
		},
	})
}
