package cycles

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/limit"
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
	index    [width]int // in graph, of each event of the execution
	flows    bool       // whether events get a Flow
	patience limit.Patience
}

// load makes x the execution that verdicts are about.
func (j *judge) load(x execution) {
	j.index = x.fill(&j.graph, j.flows)
}

// An answer is a verdict, with a bit for each flag that is raised.
type answer struct {
	verdict
	flags uint64
}

func (j *judge) verdict(m *algebra.Model) verdict { return j.answer(m, nil).verdict }

// answer asks m about the graph, and about the flags of the given names.
func (j *judge) answer(m *algebra.Model, flags []string) answer {
	j.patience = limit.Patience{Context: context.Background(), Left: 64}
	c := m.Checker(&j.patience)
	defer c.Release()
	c.Load(&j.graph)
	consistent := c.Consistent()
	switch {
	case j.patience.Left < 0:
		return answer{verdict: unknown}
	case !consistent:
		return answer{verdict: forbidden}
	}
	var raised uint64
	for i, a := range m.Axioms() {
		if a.Role == algebra.UndefinedUnless && !c.Holds(i) {
			return answer{verdict: racy}
		}
		if bit := slices.Index(flags, a.Name); bit >= 0 && a.Role == algebra.Flag && c.Holds(i) {
			raised |= 1 << bit
		}
	}
	return answer{allowed, raised}
}

// ask returns m's verdict on x.
func (j *judge) ask(m *algebra.Model, x execution) verdict {
	j.load(x)
	return j.verdict(m)
}
