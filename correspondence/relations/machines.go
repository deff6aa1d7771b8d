package relations

// Relations between two machines.

import (
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/operational"
)

// SCByTSO is the simulation of sc by tso, which answers a write by making it and
// letting it reach memory at once.
var SCByTSO = byTSO("sc", operational.SC{}, func(m operational.Memory) operational.Memory { return m })

// DualTSOByTSO tries the same for dual-tso, whose writes also reach memory at once.
// It is not a simulation: a load buffer may still hold what memory has lost.
var DualTSOByTSO = byTSO("dual-tso", operational.DualTSO{},
	func(m operational.DualTSOState) operational.Memory { return m.Memory })

func byTSO[M any](
	name string, machine operational.Machine[M], memory func(M) operational.Memory,
) Simulation[M, operational.TSOState] {
	return Simulation[M, operational.TSOState]{
		LeftName: name, Left: machine,
		RightName: "tso", Right: operational.TSO{},
		Relation: []Condition[M, operational.TSOState]{
			{Name: "memory", Holds: func(m M, t operational.TSOState) bool {
				return slices.Equal(memory(m), t.Memory)
			}},
			{Name: "empty buffers", Holds: func(_ M, t operational.TSOState) bool {
				return !slices.ContainsFunc(t.Buffers, func(b []operational.Buffered) bool { return len(b) > 0 })
			}},
		},
	}
}
