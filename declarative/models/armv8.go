package models

// ARMv8, after Pulte, Flur, Deacon, French, Sarkar and Sewell, "Simplifying ARM
// Concurrency: Multicopy-Atomic Axiomatic and Operational Models for ARMv8".

import (
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/program"
)

// ARMv8 is the multicopy-atomic model of AArch64. Its barriers are fence.sc
// (DMB SY), fence.ld, fence.st and fence.isync (ISB); it ignores other fences.
// A read that acquires is LDAR and a write that releases is STLR, whether or
// not its mode is sc. An update is a load-exclusive and a store-exclusive that
// succeeds.
var ARMv8 = armv8()

func armv8() *Model {
	accesses := Union(R, W)
	ldar, stlr := Let("A", R.And(acquiring)), Let("L", W.And(releasing))
	dmbFull, dmbLd, dmbSt := barrier(program.SC), barrier(program.DmbLd), barrier(program.DmbSt)
	isb := barrier(program.ISync)

	rfe, coe, fre := Let("rfe", RF.External()), Let("coe", MO.External()), Let("fre", RB.External())
	rfi, coi := Let("rfi", RF.Internal()), Let("coi", MO.Internal())
	data := Seq(Data, W.ID()) // a CAS that fails needs no operand in order to read

	// Observed-by, and then dependency-, atomic- and barrier-ordered-before.
	obs := Let("obs", Union(rfe, fre, coe))
	dob := Let("dob", Union(
		Addr,
		data,
		Seq(Ctrl, W.ID()),
		Seq(R.ID(), Union(Ctrl, Seq(Addr, PO)), isb.ID(), PO, R.ID()),
		Seq(Addr, PO, W.ID()),
		Seq(Union(Ctrl, data), coi),
		Seq(Union(Addr, data), rfi),
	))
	aob := Let("aob", Union(RMW, rfi.Between(RMW.Range(), ldar)))
	bob := Let("bob", Union(
		Seq(accesses.ID(), PO, dmbFull.ID(), PO, accesses.ID()),
		Seq(R.ID(), PO, dmbLd.ID(), PO, accesses.ID()),
		Seq(W.ID(), PO, dmbSt.ID(), PO, W.ID()),
		PO.Between(stlr, ldar),
		PO.Between(ldar, accesses),
		Seq(PO.Between(accesses, stlr), coi.Opt()),
	))
	ob := Let("ob", Union(obs, dob, aob, bob))

	return NewModel("armv8",
		Acyclic("sc-per-location", Union(PO.SameLoc(), RF, MO, RB)),
		Empty("atomicity", RMW.And(Seq(fre, coe))),
		Acyclic("external", ob),
	).WithExclusivePairs()
}
