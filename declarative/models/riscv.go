package models

// RVWMO, after "The RISC-V Instruction Set Manual", whose numbers the rules of ppo have.

import (
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/program"
)

// RISCV is RVWMO, the weak memory ordering of RISC-V. An update is an AMO, which is one
// event; LDX and STX are lr and sc. An access that acquires has .aq, and one that releases
// has .rl, so one of mode sc has both. fence.sc is "fence rw,rw", and the other fences are
// told by their tags, as in fence'r.rw and fence'tso. It ignores the fences of C11.
var RISCV = riscv()

func riscv() *Model {
	accesses := Union(R, W)
	aq, rl := Let("AQ", accesses.And(acquiring)), Let("RL", accesses.And(releasing))
	rcsc := Let("RCsc", Union(aq, rl).And(X))

	rfe, coe, fre := Let("rfe", RF.External()), Let("coe", MO.External()), Let("fre", RB.External())
	rfi, poLoc := Let("rfi", RF.Internal()), PO.SameLoc()
	data := Seq(Data, W.ID()) // a CAS that fails needs no operand in order to read

	// Each pair of kinds is ordered by the fences that name both.
	fenced := func(before Set, after Set, first string, others ...string) Rel {
		fences := Union(barrier(program.SC), F.And(named(first, others...)))
		return Seq(before.ID(), PO, fences.ID(), PO, after.ID())
	}
	fence := Let("fence", Union(
		fenced(R, R, "r.r", "r.rw", "rw.r", "tso"),
		fenced(R, W, "r.w", "r.rw", "rw.w", "tso"),
		fenced(W, R, "w.r", "w.rw", "rw.r"),
		fenced(W, W, "w.w", "w.rw", "rw.w", "tso"),
	))
	noWriteBetween := poLoc.Minus(Seq(poLoc.Opt(), W.ID(), poLoc))
	sameSource := Let("rsw", Seq(RF.Inverse(), RF))

	ppo := Let("ppo", Union(
		// Accesses to one location.
		Let("r1", Seq(poLoc, W.ID())),
		Let("r2", noWriteBetween.Between(R, R).Minus(sameSource)),
		Let("r3", Seq(X.ID(), rfi)),
		// Explicit synchronisation.
		Let("r4", fence),
		Let("r5", PO.Between(aq, accesses)),
		Let("r6", PO.Between(accesses, rl)),
		Let("r7", PO.Between(rcsc, rcsc)),
		Let("r8", RMW),
		// Syntactic dependencies.
		Let("r9", Addr),
		Let("r10", data),
		Let("r11", Seq(Ctrl, W.ID())),
		// Dependencies of the pipeline.
		Let("r12", Seq(Union(Addr, data), rfi)),
		Let("r13", Seq(Addr, PO, W.ID())),
		// Not in the manual: herd7 takes the operand of an AMO for an address too.
		Let("amo-operand", Seq(Data, U.ID(), PO, W.ID())),
	))

	return NewModel("riscv",
		Acyclic("coherence", Union(poLoc, RF, MO, RB)),
		Acyclic("model", Union(MO, rfe, RB, ppo)),
		Empty("atomicity", RMW.And(Seq(fre, coe))),
	)
}
