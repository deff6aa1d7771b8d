package operational

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Memory is the value of each location.
type Memory []program.Value

// values is the one value of x, as a slice that can be appended to without changing m.
func (m Memory) values(x program.Loc) []program.Value { return slices.Clip(m[x : x+1]) }

// SC is sequential consistency: the threads take turns at one memory.
type SC struct{}

func (SC) Init(p *program.Program) Memory { return p.InitialMemory() }

func (sc SC) Step(m Memory, _ int, l program.Label) []Memory {
	switch l.Kind {
	case program.Write:
		return sc.write(m, l)
	case program.Read:
		return sc.read(m, l)
	case program.Update:
		return sc.rmw(m, l)
	case program.Fence:
		return []Memory{m}
	}
	return nil
}

func (SC) write(m Memory, l program.Label) []Memory { return []Memory{with(m, l.Loc, l.ValW)} }

func (SC) read(m Memory, l program.Label) []Memory { return when(m[l.Loc] == l.ValR, m) }

func (SC) rmw(m Memory, l program.Label) []Memory {
	return when(m[l.Loc] == l.ValR, with(m, l.Loc, l.ValW))
}

func (SC) Values(m Memory, x program.Loc) []program.Value { return m.values(x) }

func (SC) Final(m Memory) ([]program.Value, bool) { return m, true }
