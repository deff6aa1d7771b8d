package mutants_test

import (
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/program"
)

// Mistakes in the hardware models. Mistakes in the compilation to them are in
// correspondence/catalogue/internal/transform, which this package cannot import.

// withOrder is a hardware model in which r is ordered too: it has no cycle with
// the communication between threads.
func withOrder(m *Model, r Rel) *Model {
	com := Union(RF, MO, RB).External()
	return m.With("", Acyclic("more", Union(r, com)))
}

// overFence relates the events of a thread that have a fence of mode m between them.
func overFence(m program.Mode) Rel {
	return Seq(PO, F.And(Mode(m)).ID(), PO)
}

// wrongHardware is wrongAxioms on the programs that compare searches, which have tags and exclusive accesses.
func wrongHardware(model, mistake string, axioms *Model) mutant {
	m, name := builtIn(model), model+" axioms: "+mistake
	f, own := catalogue.Common(m, m), correspondence.Declarative(m.Axioms)
	return mutant{
		name:  name,
		wrong: correspondence.SameOutcomes(name, f, correspondence.Declarative(axioms.With("mutant")), own),
		right: correspondence.SameOutcomes(name, f, correspondence.Reference(m.Axioms), own),
	}
}

// overTag is overFence for a tag.
func overTag(name string) Rel { return Seq(PO, F.And(Tagged(program.TagNamed(name))).ID(), PO) }

var _ = register(
	wrongAxioms("power", "no observation axiom", models.Power.Without("", "observation")),
	wrongAxioms("power", "no propagation axiom", models.Power.Without("", "propagation")),
	wrongAxioms("power", "lwsync orders a write before a read", withOrder(models.Power, overFence(program.LwSync))),
	wrongAxioms("armv8", "no atomicity", models.ARMv8.Without("", "atomicity")),
	wrongAxioms("armv8", "a branch orders later reads", withOrder(models.ARMv8, Union(Ctrl, overFence(program.SC)))),
	wrongAxioms("armv8", "DMB ST orders reads", withOrder(models.ARMv8, overFence(program.DmbSt))),
	wrongHardware("armv8", "LDAPR waits for STLR", withOrder(models.ARMv8,
		Union(PO.Between(Mode(program.Rel), Tagged(program.AcquirePC)), overFence(program.SC)))),
	wrongHardware("armv8", "DMB LD orders STADD", withOrder(models.ARMv8,
		Union(Seq(R.And(Tagged(program.NoReturn)).ID(), overFence(program.DmbLd)), overFence(program.SC)))),
	wrongHardware("riscv", "lr and sc are not atomic", models.RISCV.With("", Empty("atomicity", RMW.And(MO)))),
	wrongHardware("riscv", "fence.tso orders a write before a read", withOrder(models.RISCV, overTag("tso"))),
)
