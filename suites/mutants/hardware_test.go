package mutants_test

import (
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

var _ = register(
	wrongAxioms("power", "no observation axiom", models.Power.Without("", "observation")),
	wrongAxioms("power", "no propagation axiom", models.Power.Without("", "propagation")),
	wrongAxioms("power", "lwsync orders a write before a read", withOrder(models.Power, overFence(program.LwSync))),
	wrongAxioms("armv8", "no atomicity", models.ARMv8.Without("", "atomicity")),
	wrongAxioms("armv8", "a branch orders later reads", withOrder(models.ARMv8, Union(Ctrl, overFence(program.SC)))),
	wrongAxioms("armv8", "DMB ST orders reads", withOrder(models.ARMv8, overFence(program.DmbSt))),
)
