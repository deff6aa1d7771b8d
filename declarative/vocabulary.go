package declarative

import (
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

func primitive[T Rel | Set](p algebra.Primitive) T {
	return T(algebra.Wrap(algebra.NewLeaf(algebra.Base{Primitive: p})))
}

// The sets of events. An update is in both R and W.
var (
	E         = primitive[Set](algebra.Events)
	R         = primitive[Set](algebra.Reads)
	W         = primitive[Set](algebra.Writes)
	U         = R.And(W)
	F         = primitive[Set](algebra.Fences)
	IW        = primitive[Set](algebra.Initial)   // the initial writes, which are non-atomic
	FailedCAS = primitive[Set](algebra.Failed)    // the reads of CASes that failed
	X         = primitive[Set](algebra.Exclusive) // updates, or their halves, and exclusive accesses

	// Wild are the reads that return another value than their write wrote.
	// Only a model that mentions them has any: its non-atomic reads may then
	// return each value of [program.Options.Domain], and one value beyond it.
	Wild = primitive[Set](algebra.Wild)
)

// Mode is the set of the events that have one of the modes.
func Mode(first program.Mode, rest ...program.Mode) Set {
	s := Set(algebra.Wrap(algebra.NewLeaf(algebra.Base{Primitive: algebra.HasMode, Mode: first})))
	for _, m := range rest {
		s = Union(s, Mode(m))
	}
	return s
}

// Tagged is the set of the events that have the tag.
func Tagged(t program.Tag) Set {
	return Set(algebra.Wrap(algebra.NewLeaf(algebra.Base{Primitive: algebra.HasTag, Tag: t})))
}

// The relations of a graph, and those that every paper derives from them.
var (
	PO  = primitive[Rel](algebra.PO) // initial writes come before all other events
	RF  = primitive[Rel](algebra.RF)
	MO  = primitive[Rel](algebra.MO)
	RB  = Let("rb", Seq(RF.Inverse(), MO).Minus(ID))
	ECO = Let("eco", Union(RF, MO, RB).Plus())

	ID   = E.ID()
	None = primitive[Set](algebra.Nothing).ID()
	Loc  = primitive[Rel](algebra.SameLoc)  // accesses to one location
	Int  = primitive[Rel](algebra.Internal) // events of one thread

	Data = primitive[Rel](algebra.Data) // from a read to an access whose operands use its value
	Addr = primitive[Rel](algebra.Addr) // from a read to an access whose index uses its value
	Ctrl = primitive[Rel](algebra.Ctrl) // from a read to each event after a branch on its value
	RMW  = primitive[Rel](algebra.RMW)  // within an exclusive pair

	// Held is the order that a state of an intermediate semantics keeps beside
	// its graph: the order of the events by [graph.Event.Place].
	Held = primitive[Rel](algebra.Held)
)
