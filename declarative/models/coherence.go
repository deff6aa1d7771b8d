package models

import . "github.com/lockstep-mm/lockstep/declarative"

var (
	// COH is coherence: SC for each location by itself.
	COH = NewModel("coh", Acyclic("coherence", Union(PO.SameLoc(), RF, MO, RB)))

	// StrongCOH is coherence without load buffering.
	StrongCOH = COH.With("strong-coh", Acyclic("no-thin-air", Union(PO, RF)))

	// BadPatterns is coherence again, by the eight shapes that it forbids.
	BadPatterns = NewModel("coh-patterns",
		Irreflexive("no-future-read", Seq(RF, PO)),
		Irreflexive("coherence-ww", Seq(MO, PO)),
		Irreflexive("coherence-rw", Seq(MO, RF, PO)),
		Irreflexive("coherence-wr", Seq(RF.Inverse(), MO, PO)),
		Irreflexive("coherence-rr", Seq(RF.Inverse(), MO, RF, PO)),
		Irreflexive("rmw-1", RF),
		Irreflexive("rmw-2", Seq(MO, RF)),
		Irreflexive("rmw-atomicity", Seq(RF.Inverse(), MO, MO)),
	)

	// JavaPlain is Java's plain accesses: two reads of a location may disagree with mo.
	JavaPlain = BadPatterns.Without("", "coherence-rr").With("java-plain", Acyclic("no-thin-air", Union(PO, RF)))
)
