package mutants_test

import (
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
)

// Mistakes in the axioms of the models that have a machine.

var _ = register(
	wrongAxioms("sc", "no rb", NewModel("", Acyclic("sc", Union(PO, RF, MO)))),
	wrongAxioms("sc", "no mo", NewModel("", Acyclic("sc", Union(PO, RF, RB)))),
	wrongAxioms("sc", "rb is reflexive on updates",
		NewModel("", Acyclic("sc", Union(PO, RF, MO, Seq(RF.Inverse(), MO))))),
	wrongAxioms("sc", "only external rf", NewModel("", Acyclic("sc", Union(PO, RF.External(), MO, RB)))),
)

// tsoOrder is TSO with the given pairs taken out of po, and the given part of rf.
func tsoOrder(relaxed, rf Rel) *Model {
	return models.TSO.With("", Acyclic("tso", Union(PO.Minus(relaxed), rf, MO, RB.External())))
}

var (
	stores, loads = W.Minus(U), R.Minus(U)

	_ = register(
		wrongAxioms("tso", "internal rf is ordered", tsoOrder(stores.Times(loads), RF)),
		wrongAxioms("tso", "a read passes an update", tsoOrder(W.Times(loads), RF.External())),
		wrongAxioms("tso", "an update passes a write", tsoOrder(stores.Times(R), RF.External())),
		wrongAxioms("tso", "fences order nothing", tsoOrder(Union(stores.Times(loads), F.Times(E)), RF.External())),
		wrongAxioms("tso", "no axiom for a thread's own writes", models.TSO.Without("", "internal")),
	)
)

var (
	hbRA = Union(PO, RF).Plus()

	_ = register(
		wrongAxioms("ra", "(po ∪ rf)∣loc without the closure",
			models.RA.With("", Acyclic("coherence", Union(Union(PO, RF).SameLoc(), MO, RB)))),
		wrongAxioms("ra", "mo is acyclic with all of hb", models.RA.With("", Acyclic("strong", Union(hbRA, MO)))),
		wrongAxioms("ra", "fences are ordered by hb alone", models.RA.With("", Acyclic("fences", hbRA.Between(F, F)))),
		wrongAxioms("ra", "fences are ordered through po, not hb",
			models.RA.With("", Acyclic("fences", Union(hbRA, Seq(PO, ECO, PO)).Between(F, F)))),
		wrongAxioms("sra", "fences are acyclic apart from po ∪ rf ∪ mo",
			models.SRA.With("", Acyclic("strong", Union(PO, RF, MO)))),
		wrongAxioms("sra", "no rf beside mo",
			models.SRA.With("", Acyclic("strong", Union(PO, MO, models.FenceOrder(hbRA))))),
	)
)

var _ = register(
	wrongAxioms("strong-coh", "no axiom against thin air", models.COH),
	wrongAxioms("strong-coh", "only dependencies against thin air",
		models.COH.With("", Acyclic("no-thin-air", Union(Data, Addr, Ctrl, RF)))),
	wrongAxioms("coh", "coherence-rr without its po",
		models.BadPatterns.With("", Irreflexive("coherence-rr", Seq(RF.Inverse(), MO, RF)))),
	wrongAxioms("coh", "no rmw-atomicity", models.BadPatterns.Without("", "rmw-atomicity")),
	wrongAxioms("coh", "no rmw-2", models.BadPatterns.Without("", "rmw-2")),
	wrongAxioms("java-plain", "no coherence-rw", models.JavaPlain.Without("", "coherence-rw")),
	wrongAxioms("java-plain", "no coherence-wr", models.JavaPlain.Without("", "coherence-wr")),

	wrongAxioms("promise-free", "it is rc11", models.RC11),
	wrongAxioms("promise-free", "no order on SC fences", models.RC11.Without("", "sc")),
)
