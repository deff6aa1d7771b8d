package catalogue

import (
	"context"
	"fmt"
	"slices"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
)

// Via names one of the three ways to define a model.
type Via string

// The ways, with the default first.
const (
	ViaDeclarative  Via = "declarative"
	ViaOperational  Via = "operational"
	ViaIntermediate Via = "intermediate"
)

// Ways lists the semantics that m has, with the default first.
func (m *MemoryModel) Ways() (ways []Via) {
	if m.Axioms != nil {
		ways = append(ways, ViaDeclarative)
	}
	if m.Machine != nil {
		ways = append(ways, ViaOperational)
	}
	if m.Graphs != nil {
		ways = append(ways, ViaIntermediate)
	}
	return ways
}

// Admits returns an error that names what p uses and m does not define.
func (m *MemoryModel) Admits(p *program.Program) error {
	if m.admits == nil {
		return nil
	}
	return m.admits(p)
}

// Semantics returns one semantics of m; for "", the default.
func (m *MemoryModel) Semantics(via Via) (Semantics, error) {
	ways := m.Ways()
	if via == "" {
		via = ways[0]
	}
	if !slices.Contains(ways, via) {
		var names []string
		for _, way := range ways {
			names = append(names, string(way))
		}
		return Semantics{}, fmt.Errorf("%s has no %q semantics, only: %s", m.Name, via, strings.Join(names, ", "))
	}
	var s Semantics
	switch via {
	case ViaOperational:
		s = *m.Machine
	case ViaIntermediate:
		s = Intermediate(m.Name, *m.Graphs)
	default:
		s = Declarative(m.Axioms)
	}
	s.Name, s.Axioms = m.Name+"@"+string(via), m.Axioms
	return s.Wrap(m.refusing), nil
}

// refusing is run, on the programs that m admits.
func (m *MemoryModel) refusing(run Run) Run {
	return func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		if err := m.Admits(p); err != nil {
			return nil, err
		}
		return run(ctx, p, o)
	}
}
