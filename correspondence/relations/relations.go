// Package relations holds the bisimulation relation of each built-in machine
// with its intermediate semantics, clause by clause. A write's timestamp is its
// position in mo. It also has relations between two machines.
package relations

import (
	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// SC relates one memory to Lamport's order.
var SC = Bisimulation[operational.Memory]{
	Machine: operational.SC{}, Graphs: intermediate.SC,
	Relation: Relation[operational.Memory]{
		{Name: "memory", Holds: lastPlaced},
		consistent[operational.Memory](models.SC),
	},
}

// TSO and TSOLocked relate store buffers to the tso order so far.
var (
	TSO       = tso(operational.TSO{}, intermediate.TSO, models.TSO)
	TSOLocked = tso(operational.TSO{Locked: true}, intermediate.TSOLocked, models.TSOLocked)
)

func tso(m operational.TSO, s intermediate.Semantics, model *declarative.Model) Bisimulation[operational.TSOState] {
	return Bisimulation[operational.TSOState]{Machine: m, Graphs: s, Relation: Relation[operational.TSOState]{
		{Name: "memory", Holds: func(m operational.TSOState, g *graph.Graph) bool { return lastPlaced(m.Memory, g) }},
		{Name: "buffers", Holds: unplacedWrites},
		consistent[operational.TSOState](model),
	}}
}

// lastPlaced: each location holds the value of its last placed write in the held order.
func lastPlaced(m operational.Memory, g *graph.Graph) bool {
	for x := range g.Program.Locations {
		last := &g.Events[x]
		for e := range g.Events {
			if w := &g.Events[e]; w.Loc == last.Loc && w.Timestamp != graph.None && w.Place > last.Place {
				last = w
			}
		}
		if m[x] != last.ValW {
			return false
		}
	}
	return true
}

// unplacedWrites: each buffer is its thread's unplaced writes, in po.
func unplacedWrites(m operational.TSOState, g *graph.Graph) bool {
	e := len(g.Program.Locations) // the threads' events follow in turn
	for i, rest := range m.Buffers {
		for ; e < len(g.Events) && g.Events[e].Thread == i; e++ {
			if w := &g.Events[e]; w.Kind == program.Write && w.Timestamp == graph.None {
				if len(rest) == 0 || rest[0] != (operational.Buffered{Loc: w.Loc, Value: w.ValW}) {
					return false
				}
				rest = rest[1:]
			}
		}
		if len(rest) > 0 {
			return false
		}
	}
	return e == len(g.Events)
}

// consistent: the graph satisfies the model's own axioms, which are not the guard
// that built it. It fails if the machine and the guard are both too weak.
func consistent[M any](model *declarative.Model) Clause[M] {
	return Clause[M]{Name: "consistent", Holds: func(_ M, g *graph.Graph) bool { return model.Consistent(g) }}
}
