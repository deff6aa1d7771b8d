package mutants_test

import (
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/program"
)

// Mistakes in the hardware models. Those in the mappings to them are beside the
// mappings, which only the catalogue can import.

// withOrder is a hardware model in which r is ordered too: it has no cycle with
// the communication between threads.
func withOrder(m *declarative.Model, r declarative.Rel) *declarative.Model {
	com := declarative.Union(declarative.RF, declarative.MO, declarative.RB).External()
	return m.With("", declarative.Acyclic("more", declarative.Union(r, com)))
}

func overFence(m program.Mode) declarative.Rel {
	return declarative.Seq(declarative.PO, declarative.F.And(declarative.Mode(m)).ID(), declarative.PO)
}

var _ = register(
	wrongAxioms("power", "no observation axiom", models.Power.Without("", "observation")),
	wrongAxioms("power", "no propagation axiom", models.Power.Without("", "propagation")),
	wrongAxioms("power", "lwsync orders a write before a read", withOrder(models.Power, overFence(program.LwSync))),
	wrongAxioms("armv8", "no atomicity", models.ARMv8.Without("", "atomicity")),
	wrongAxioms("armv8", "a branch orders later reads", withOrder(models.ARMv8, declarative.Union(declarative.Ctrl, overFence(program.SC)))),
	wrongAxioms("armv8", "DMB ST orders reads", withOrder(models.ARMv8, overFence(program.DmbSt))),
)
