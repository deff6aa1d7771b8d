package catalogue

// Formulas as their sources misprint them, each against the right one.

import (
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

func misprints() []entry {
	return slices.Concat(misprintedCoherence(), misprintedSW(), misprintedSCConditions())
}

func misprintedCoherence() []entry {
	ra := NewModel("ra as misprinted", Acyclic("coherence", Union(Union(PO, RF).SameLoc(), MO, RB)))

	rr := Seq(RF.Inverse(), MO, RF)
	coh := models.BadPatterns.With("coh with coherence-rr as misprinted", Irreflexive("coherence-rr", rr))
	rrCycle := NewModel("a cycle of rf⁻¹; mo; rf", nonEmpty(rr.And(ID)))

	return []entry{
		{
			claim:           SameGraphs("misprint/ra", plainUnfenced, models.RA, ra),
			statement:       "RA is the acyclicity of (po ∪ rf)∣loc ∪ mo ∪ rb.",
			source:          imperialNotes,
			refutedBySearch: true,
		},
		{
			claim:     SameGraphs("misprint/ra-is-coh", generators.Plain, models.COH, ra),
			statement: "The acyclicity of (po ∪ rf)∣loc ∪ mo ∪ rb is just coh.",
			source:    imperialNotes,
			anywhere:  true,
			twin: twin{
				mistake: "strong-coh in place of coh",
				check:   func() Check { return SameGraphs("", generators.Plain, models.StrongCOH, ra).Check },
			},
		},
		{
			claim:           SameGraphs("misprint/coherence-rr", generators.Plain, models.COH, coh),
			statement:       "The pattern coherence-rr is rf⁻¹; mo; rf.",
			source:          imperialNotes,
			anywhere:        true,
			refutedBySearch: true,
		},
		{
			claim:     noGraph("misprint/coherence-rr-is-idle", generators.Plain, rrCycle),
			statement: "rf⁻¹; mo; rf is irreflexive in every graph.",
			source:    imperialNotes,
			anywhere:  true,
			twin: twin{
				mistake: "the pattern as it should be, with po",
				check: func() Check {
					cycle := NewModel("a cycle of rf⁻¹; mo; rf; po", nonEmpty(Seq(rr, PO).And(ID)))
					return noGraph("", generators.Plain, cycle).Check
				},
			},
		},
	}
}

// misprintedSW is about an sw that does not ask the accesses beside a fence to be atomic.
func misprintedSW() []entry {
	release := Mode(program.Rel, program.AcqRel, program.SC)
	acquire := Mode(program.Acq, program.AcqRel, program.SC)
	sw := Seq(
		Union(W.And(release).ID(), Seq(F.And(release).ID(), PO)),
		RF.Plus(),
		Union(R.And(acquire).ID(), Seq(PO, F.And(acquire).ID())),
	)
	hb := Union(PO, sw).Plus()
	na := Mode(program.NA)
	eitherNA := Union(na.Times(E), E.Times(na))
	misprinted := models.Cpp20.With("cpp20 with sw as misprinted",
		Acyclic("coherence", Union(hb.SameLoc(), RF, MO, RB)),
		CatchFire("data-race", models.Race(hb).And(eitherNA)),
	)

	hiddenRaces := models.Race(models.HB20).And(eitherNA).Minus(models.Race(hb))
	hidesRace := models.Cpp20.With("a race that the misprint hides", nonEmpty(hiddenRaces))

	noThinAir := func(m *Model) Semantics {
		return Declarative(m.With(m.Name(), Acyclic("no-thin-air", Union(PO, RF))))
	}
	c11 := generators.C11
	return []entry{
		{
			claim: noGraph("misprint/sw", c11, hidesRace),
			statement: "Fences may synchronise through non-atomic accesses, " +
				"and no race of a consistent graph is hidden.",
			source:          weakMemoryLecture,
			anywhere:        true,
			refutedBySearch: true,
		},
		{
			claim:     SameOutcomes("misprint/sw-programs", c11, Declarative(models.Cpp20), Declarative(misprinted)),
			statement: "Fences may synchronise through non-atomic accesses, and every program means what it did.",
			source:    weakMemoryLecture,
			refutedBy: "shared x, y\n{ a := x.na; if a = 1 { fence.acq_rel; y.na := 1 } } || " +
				"{ b := y.na; if b = 1 { fence.acq_rel; x.na := 1 } }",
		},
		{
			claim: SameOutcomes("misprint/sw-without-thin-air", c11, noThinAir(models.Cpp20), noThinAir(misprinted)),
			statement: "Where po ∪ rf is acyclic, that misprint changes no program: " +
				"the first race always remains.",
			source: weakMemoryLecture,
			budget: budget{programs: 600, size: 7},
			twin: twin{
				mistake: "rc11 in place of cpp20",
				check: func() Check {
					return SameOutcomes("", c11, Declarative(models.RC11), noThinAir(misprinted)).Check
				},
			},
		},
	}
}

func misprintedSCConditions() []entry {
	sc := Mode(program.SC)
	r3 := Seq(RF.Inverse(), sc.ID(), MO)
	r4 := Seq(RF.Inverse(), models.HB2011.SameLoc(), W.ID())
	reflexive := models.C11Partial.With("c11-partial with r₃ and r₄ reflexive",
		Irreflexive("r3-r4", Union(r3, r4).Between(sc, sc)))

	allRestricted := Union(PO, Seq(PO, models.HB20, PO), models.HB20).SameLoc()
	oneLocation := models.Cpp20.With("c11-step1 with all of the union restricted",
		Acyclic("sc", Union(allRestricted, MO, RB).Between(sc, sc)))

	throughHB, throughSB := Declarative(models.Cpp20), Declarative(models.C11Step3)

	return []entry{
		{
			claim:           SameGraphs("misprint/r3-r4", generators.C11, models.C11Partial, reflexive),
			statement:       "S_partial needs no \\ id in r₃ and r₄.",
			source:          scInC11Lecture,
			refutedBySearch: true,
		},
		{
			claim: SameGraphs("misprint/first-repair", generators.C11, models.C11Step1, oneLocation),
			statement: "In the first repair, the restriction to one location " +
				"may cover all of sb ∪ sb; hb; sb ∪ hb.",
			source:          scInC11Lecture,
			refutedBySearch: true,
		},
		{
			claim:     SameOutcomes("misprint/fences-through-sb", generators.C11, throughHB, throughSB),
			statement: "It is the same to order SC fences through sb as through hb.",
			source:    scInC11Lecture,
			budget:    budget{size: 8},
			refutedBy: "shared x, y, z\n{ x := 1; z.rel := 1 } || { a := z.acq; fence; b := y } || " +
				"{ y := 1; fence; c := x }",
		},
	}
}
