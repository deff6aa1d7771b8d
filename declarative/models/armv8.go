package models

// ARMv8, after Pulte, Flur, Deacon, French, Sarkar and Sewell, "Simplifying ARM
// Concurrency: Multicopy-Atomic Axiomatic and Operational Models for ARMv8". The
// instructions that the paper lacks are as in herd7's aarch64.cat. So is aob, which Arm
// has since weakened: an acquire that reads an update's write is after just its read.

import (
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// ARMv8 is the multicopy-atomic model of AArch64. Its barriers are fence.sc
// (DMB SY), fence.ld, fence.st and fence.isync (ISB); it ignores other fences.
// A read that acquires is LDAR and a write that releases is STLR, whether or
// not its mode is sc. An update is a load-exclusive and a store-exclusive that
// succeeds, unless its tag makes it an atomic instruction.
var ARMv8 = armv8()

func armv8() *Model {
	accesses := Union(R, W)
	acquire, stlr := Let("Acquire-read", R.And(acquiring)), Let("L", W.And(releasing))
	ldar := Let("A", acquire.Minus(Tagged(program.AcquirePC)))
	dmbFull, dmbLd, dmbSt := barrier(program.SC), barrier(program.DmbLd), barrier(program.DmbSt)
	dsbSt := Let("dsb.st", dmbSt.And(named("dsb.st", "dsb.ishst", "dsb.oshst")))
	isb := barrier(program.ISync)

	rfe, coe, fre := Let("rfe", RF.External()), Let("coe", MO.External()), Let("fre", RB.External())
	rfi, coi := Let("rfi", RF.Internal()), Let("coi", MO.Internal())
	data := Seq(Data, W.ID()) // a CAS that fails needs no operand in order to read
	amo := Let("amo", Seq(Tagged(program.AMO).ID(), RMW))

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
	aob := Let("aob", Union(RMW, Seq(RMW, rfi, acquire.ID())))
	bob := Let("bob", Union(
		Seq(accesses.ID(), PO, dmbFull.ID(), PO, accesses.ID()),
		Seq(R.Minus(Tagged(program.NoReturn)).ID(), PO, dmbLd.ID(), PO, accesses.ID()),
		Seq(W.ID(), PO, dmbSt.ID(), PO, W.ID()),
		Seq(W.ID(), PO, dsbSt.ID(), PO, R.ID()),
		PO.Between(stlr, ldar),
		PO.Between(acquire, accesses),
		PO.Between(amo.Between(ldar, stlr).Range(), accesses),
		Seq(PO.Between(accesses, stlr), coi.Opt()),
	))

	// A dependency goes on through the sum that an atomic instruction writes.
	carried := flow(algebra.Carried)
	cob := Let("cob", Seq(Seq(carried, rfi).Plus(), dob))

	// Pick-ordered-before. A value is picked by the condition of a CSEL, or by the
	// comparison of a CAS. That orders later writes, but no read without an ISB.
	pickAddr, pickCtrl := flow(algebra.PickAddr), flow(algebra.PickCtrl)
	pick := Union(flow(algebra.PickData), pickAddr, flow(algebra.Compared), carried)
	picked := Let("picked", Seq(pick, Union(pick, Addr, data, rfi).Star()))
	pickBarrier := Let("pick-barrier", Union(
		pickCtrl, Seq(pickAddr, PO),
		Seq(picked, Union(Ctrl, pickCtrl, Seq(Union(Addr, pickAddr), PO))),
	))
	pickOrder := Union(Seq(picked, W.ID()), Seq(pickBarrier, W.ID()), Seq(pickBarrier, isb.ID(), PO, accesses.ID()))
	lob := Union(Seq(PO.SameLoc(), W.ID()), dob, aob, bob, cob, pickOrder)
	pob := Let("pob", Union(Seq(pickOrder, coi.Opt()), Seq(picked, lob.Plus(), W.ID())))

	ob := Let("ob", Union(obs, dob, aob, bob, cob, pob))

	// Nothing is promised of exclusives that have a write to their location between them.
	interrupted := Let("interrupted", Seq(PO.SameLoc(), W.ID(), PO))

	return NewModel("armv8",
		Acyclic("sc-per-location", Union(PO.SameLoc(), RF, MO, RB)),
		Empty("atomicity", RMW.Minus(interrupted).And(Seq(fre, coe))),
		Acyclic("external", ob),
	).WithExclusivePairs()
}
