package main

import (
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/program"
)

var steps = correspondence.Bisimulation[State]{
	Machine: Machine{},
	Graphs: intermediate.Semantics{
		// As for TSO, but less of po has to be in the held order.
		Guard: models.TSOWrt(Held, loads).With(name,
			Empty("po-in-tso", Union(ppo, PO.SameLoc().Between(W, W)).Minus(Held))),
		Ordered:    func(program.Label) bool { return true },
		WritesLast: true,
		Deferred:   true,
	},
	Relation: correspondence.Relation[State]{
		{Name: "memory", Holds: sameMemory},
		{Name: "buffers", Holds: sameBuffers},
	},
}

func sameMemory(m State, g *graph.Graph) bool {
	return slices.Equal(m.Memory, g.AppendMemory(nil))
}

// sameBuffers holds if each thread's buffer is its writes that have no place in mo yet.
func sameBuffers(m State, g *graph.Graph) bool {
	unplaced := make([][]Write, len(m.Buffers))
	for _, e := range g.Events {
		if e.Writes() && e.Timestamp == graph.None {
			unplaced[e.Thread] = append(unplaced[e.Thread], Write{e.Loc, e.ValW})
		}
	}
	return slices.EqualFunc(m.Buffers, unplaced, slices.Equal)
}
