package correspondence

// How a relation is evaluated on a pair of states.

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
)

// Clause is one named condition between a machine's storage and a graph.
//
// Holds may be asked about any two reachable states whose threads agree, even if
// one side has made more writes than the other. Where it panics, the clause is
// undefined. If matching steps lead there from a pair that is reached together,
// or it is the initial pair, the check ends with an error that names the clause.
// Any other such pair is not related, and a report counts the program as one
// `with clause "NAME" undefined on some pair`.
type Clause[M any] struct {
	Name  string
	Holds func(m M, g *graph.Graph) bool
}

// Relation relates the states of which every clause holds. The checker adds the
// clause "threads": P = P′ and S = S′. It tries the clauses in order, so one may
// rely on those before it.
type Relation[M any] []Clause[M]

const threadsClause = "threads"

// evaluate is Holds, with an error in place of a panic.
func (c Clause[M]) evaluate(m M, g *graph.Graph) (holds bool, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("clause %q panics: %v", c.Name, cause)
		}
	}()
	return c.Holds(m, g), nil
}

// marks says of each clause whether it holds.
func (r Relation[M]) marks(m linked.State[M], g graphState) []Mark {
	marks := []Mark{{Name: threadsClause, Holds: slices.Equal(m.Threads, g.Threads)}}
	for _, c := range r {
		holds, err := c.evaluate(m.Storage, g.Storage)
		marks = append(marks, Mark{Name: c.Name, Holds: holds, Undefined: err != nil})
	}
	return marks
}

func (r Relation[M]) broken(m linked.State[M], g graphState) (names []string) {
	for _, mark := range r.marks(m, g) {
		if !mark.Holds {
			names = append(names, mark.Name)
		}
	}
	return names
}

// A judge evaluates a relation for one check, and notes the clauses that were undefined.
type judge[M any] struct {
	relation  Relation[M]
	undefined map[string]bool
}

func newJudge[M any](r Relation[M]) *judge[M] { return &judge[M]{r, map[string]bool{}} }

// related reports whether every clause holds. Both sides draw their thread states
// from one table, so equal states are the same pointer.
func (j *judge[M]) related(m linked.State[M], g graphState) (bool, error) {
	if !slices.Equal(m.Threads, g.Threads) {
		return false, nil
	}
	for _, c := range j.relation {
		holds, err := c.evaluate(m.Storage, g.Storage)
		if err != nil {
			j.undefined[c.Name] = true
		}
		if !holds {
			return false, err
		}
	}
	return true, nil
}

// counts is what a report counts the program as.
func (j *judge[M]) counts() (names []string) {
	for _, clause := range slices.Sorted(maps.Keys(j.undefined)) {
		names = append(names, fmt.Sprintf("with clause %q undefined on some pair", clause))
	}
	return names
}
