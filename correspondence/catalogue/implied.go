package catalogue

// The theorems that follow from a user's model.

import (
	"context"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

// theorems are those of a built-in model with the same semantics, without their twins.
func (m *MemoryModel) theorems() (all []Theorem) {
	entries := agreement(m)
	if entries == nil {
		entries = partialAgreement(m)
	}
	for _, e := range entries {
		e.source = m.Source
		all = append(all, e.theorem())
	}
	return all
}

// partialAgreement is [agreement] for a model with no axioms, or with nothing else.
func partialAgreement(m *MemoryModel) (all []entry) {
	var ways []Semantics
	for _, via := range m.Ways() {
		s, _ := m.Semantics(via) // m has it
		ways = append(ways, s)
	}
	add := func(claim Theorem) { all = append(all, entry{claim: claim, anywhere: m.Modeless}) }
	if len(ways) > 1 {
		add(SameOutcomes(m.Name+"/outcomes", m.Fragment, ways[0], ways[1:]...))
	}
	if m.steps != nil {
		add(m.steps(m.Name+"/steps", m.Fragment))
		add(m.reachableSteps(m.Name+"/reachable-steps", m.Fragment))
	}
	if m.Modeless {
		run := func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
			return ways[0].Run(ctx, eraseModes(p), o)
		}
		erased := Semantics{Name: m.Name + " without modes", Run: run}
		add(SameOutcomes(m.Name+"/modes", generators.C11, erased, ways...))
	}
	return all
}
