package correspondence

// How a relation is evaluated on a pair of states.

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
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

// Condition is a [Clause] between the storages of two machines.
type Condition[A, B any] struct {
	Name  string
	Holds func(left A, right B) bool
}

// relation is what a [Relation] and that of a [Simulation] both come to.
type relation[A, B any] []Condition[A, B]

// missing is an error if some clause has no function.
func (r relation[A, B]) missing() error {
	for _, c := range r {
		if c.Holds == nil {
			return contract.Breached(contract.Malformed, "the Holds of clause %q is nil", c.Name)
		}
	}
	return nil
}

const threadsClause = "threads"

// evaluate is Holds, with an error in place of a panic.
func (c Condition[A, B]) evaluate(a A, b B) (holds bool, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("clause %q panics: %v", c.Name, cause)
		}
	}()
	return c.Holds(a, b), nil
}

// A judge evaluates a relation for one check, and notes the clauses that were undefined.
type judge[A, B any] struct {
	relation  relation[A, B]
	left      *linked.System[A]
	right     *linked.System[B]
	undefined map[string]bool
}

// verify panics if a state has been changed in place, before a clause can be misled by it.
func (j *judge[A, B]) verify(a linked.State[A], b linked.State[B]) {
	j.left.Verify(a)
	j.right.Verify(b)
}

// marks says of each clause whether it holds.
func (j *judge[A, B]) marks(a linked.State[A], b linked.State[B]) []Mark {
	j.verify(a, b)
	marks := []Mark{{Name: threadsClause, Holds: slices.Equal(a.Threads, b.Threads)}}
	for _, c := range j.relation {
		holds, err := c.evaluate(a.Storage, b.Storage)
		marks = append(marks, Mark{Name: c.Name, Holds: holds, Undefined: err != nil})
	}
	return marks
}

func (j *judge[A, B]) broken(a linked.State[A], b linked.State[B]) (names []string) {
	for _, mark := range j.marks(a, b) {
		if !mark.Holds {
			names = append(names, mark.Name)
		}
	}
	return names
}

// related reports whether every clause holds. Both sides draw their thread states
// from one table, so equal states are the same pointer.
func (j *judge[A, B]) related(a linked.State[A], b linked.State[B]) (bool, error) {
	if !slices.Equal(a.Threads, b.Threads) {
		return false, nil
	}
	j.verify(a, b)
	for _, c := range j.relation {
		holds, err := c.evaluate(a.Storage, b.Storage)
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
func (j *judge[A, B]) counts() (names []string) {
	for _, clause := range slices.Sorted(maps.Keys(j.undefined)) {
		names = append(names, fmt.Sprintf("with clause %q undefined on some pair", clause))
	}
	return names
}
