package models

import . "github.com/lockstep-mm/lockstep/declarative"

// RA is release/acquire consistency, with fences, after Vafeiadis, "Weak memory
// consistency".
var RA = ra()

func ra() *Model {
	hb := Let("hb", Union(PO, RF).Plus())
	pscF := Let("psc_F", Union(hb, Seq(hb, ECO, hb)).Between(Fsc, Fsc))

	return NewModel("ra",
		Acyclic("coherence", Union(hb.SameLoc(), MO, RB)),
		Acyclic("fences", pscF),
	)
}

// SRA is the strong release/acquire of Lahav, Giannarakis and Vafeiadis, "Taming
// Release-Acquire Consistency", with the fences of RA.
var SRA = sra()

func sra() *Model {
	hb := Let("hb", Union(PO, RF).Plus())
	pscF := Let("psc_F", Union(hb, Seq(hb, ECO, hb)).Between(Fsc, Fsc))

	return NewModel("sra",
		Acyclic("coherence", Union(hb.SameLoc(), MO, RB)),
		Acyclic("fences", pscF),
		// One axiom for all four: with psc_F acyclic only by itself, more is allowed.
		Acyclic("strong", Union(PO, RF, MO, pscF)),
	)
}

// RAWrt is RA-consistency with respect to a total order sc on the SC fences.
func RAWrt(sc Rel) *Model {
	hb := Let("hb", Union(PO, RF, sc).Plus())

	return NewModel("ra-order",
		Irreflexive("hb", hb),
		Irreflexive("coherence", Seq(hb.Opt(), ECO)),
	)
}
