package models

// RC11, after Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing Sequential
// Consistency in C/C++11".

import . "github.com/lockstep-mm/lockstep/declarative"

// Synchronisation in RC11. Release leads from a release write or fence to each
// write that carries it, SW is synchronises-with, and HB is happens-before.
var (
	rs      = Let("rs", Seq(W.ID(), PO.SameLoc().Opt(), W.And(atomic).ID(), Seq(RF, U.ID()).Star()))
	Release = Let("release", Seq(releasing.ID(), Seq(F.ID(), PO).Opt(), rs))
	SW      = Let("sw", Seq(Release, RF, Seq(atomic.ID(), Seq(PO, F.ID()).Opt(), acquiring.ID())))
	HB      = Let("hb", Union(PO, SW).Plus())
)

// RC11 is the repaired C11.
var RC11 = rc11()

func rc11() *Model {
	scb := Let("scb", Union(PO, Seq(PO.Minus(Loc), HB, PO.Minus(Loc)), HB.SameLoc(), MO, RB))
	pscBase := Let("psc_base", Seq(Union(seqCst.ID(), Seq(Fsc.ID(), HB)), scb, Union(seqCst.ID(), Seq(HB, Fsc.ID()))))
	pscF := Let("psc_F", Union(HB, Seq(HB, ECO, HB)).Between(Fsc, Fsc))

	conflict := Let("conflict", Loc.And(Union(W.Times(E), E.Times(W))).External())
	race := Let("race", conflict.Minus(Union(HB, HB.Inverse())))
	na := nonAtomic.Minus(IW)
	dr := Let("dr", Union(na.Times(E), E.Times(na)).And(race))

	return NewModel("rc11",
		Irreflexive("coherence", Seq(HB, ECO.Opt())),
		Irreflexive("atomicity", Seq(U.ID(), ECO)),
		Acyclic("sc", Union(pscBase, pscF)),
		Acyclic("no-thin-air", Union(PO, RF)),
		CatchFire("data-race", dr),
	)
}

// LLVM is RC11, except that a racy non-atomic read may return any value.
var LLVM = llvm()

func llvm() *Model {
	conflict := Let("conflict", Loc.And(Union(W.Times(E), E.Times(W))).External())
	race := Let("race", conflict.Minus(Union(HB, HB.Inverse())))
	na := nonAtomic.Minus(IW)
	dr := Let("dr", Union(na.Times(E), E.Times(na)).And(race))

	return RC11.With("llvm",
		Empty("undef", Wild.Minus(dr.Range())),
		CatchFire("data-race", dr.Between(W, W)),
	)
}

// PromiseFree is what the promising machine allows without promises. It is for
// programs with neither SC nor non-atomic accesses.
var PromiseFree = promiseFree()

func promiseFree() *Model {
	pscF := Let("psc_F", Union(HB, Seq(HB, ECO, HB)).Between(Fsc, Fsc))

	return NewModel("promise-free",
		Irreflexive("coherence", Seq(HB, ECO.Opt())),
		Irreflexive("atomicity", Seq(U.ID(), ECO)),
		Acyclic("no-thin-air", Union(PO, RF, pscF)),
	)
}

// PromiseFreeWrt is PromiseFree with respect to a total order sc on the SC fences.
func PromiseFreeWrt(sc Rel) *Model {
	hb := Let("hb", Union(PO, SW, sc).Plus())

	return NewModel("promise-free-order",
		Acyclic("no-thin-air", Union(PO, RF, sc)),
		Irreflexive("coherence", Seq(hb.Opt(), ECO)),
	)
}
