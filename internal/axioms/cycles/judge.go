package cycles

import (
	"context"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// A verdict is what a model makes of a graph. Each of the first three lets a program
// do more than the one before.
type verdict uint8

const (
	forbidden verdict = iota
	allowed
	racy
	unknown // the search for a total order took too long
)

// A judge asks models about executions.
type judge struct {
	graph    graph.Graph
	patience patience
}

// patience is a context that ends once it has been asked often enough. Unlike a
// deadline, it ends a search at the same point in every run.
type patience struct {
	context.Context
	left int
}

func (p *patience) Err() error {
	p.left--
	if p.left < 0 {
		return context.Canceled
	}
	return nil
}

// load makes x the execution that verdicts are about.
func (j *judge) load(x execution) {
	if j.graph.Program == nil {
		j.graph.Program = &program.Program{}
	}
	x.fill(&j.graph)
}

func (j *judge) verdict(m *algebra.Model) verdict {
	j.patience = patience{context.Background(), 64}
	c := m.Checker(&j.patience)
	defer c.Release()
	c.Load(&j.graph)
	consistent := c.Consistent()
	switch {
	case j.patience.left < 0:
		return unknown
	case !consistent:
		return forbidden
	}
	for i, a := range m.Axioms() {
		if a.Role == algebra.UndefinedUnless && !c.Holds(i) {
			return racy
		}
	}
	return allowed
}

// ask returns m's verdict on x.
func (j *judge) ask(m *algebra.Model, x execution) verdict {
	j.load(x)
	return j.verdict(m)
}
