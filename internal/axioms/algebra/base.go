package algebra

import "github.com/lockstep-mm/lockstep/program"

// Primitive is a set or relation that is read straight off a graph.
type Primitive uint8

// The primitive sets, and from PO on the relations.
const (
	Nothing   Primitive = iota
	Events              // E
	Reads               // updates included
	Writes              // updates included
	Fences              // F
	Initial             // the initial writes
	Failed              // the reads of CASes that failed
	Exclusive           // updates, and the halves of those that are split
	HasMode             // the events of Base.Mode
	OnArch              // every event if the program is for Base.Arch, and else none
	Wild                // the reads that return another value than their write's

	PO       // initial writes come before all other events
	SameLoc  // on reads and writes; reflexive
	Internal // same thread; reflexive; the initial writes are one thread
	Data     // from a read to an access whose operands use its value
	Addr     // from a read to an access whose index uses its value
	Ctrl     // from a read to each event after a branch on its value
	RMW      // from the read half of a split update to its write half
	RF       // reads-from
	MO       // the modification order
	Held     // the order that a state of an intermediate semantics keeps
)

// Base is a primitive with its parameter.
type Base struct {
	Primitive Primitive
	Mode      program.Mode
	Arch      program.Arch
}

// NewLeaf returns the expression b.
func NewLeaf(b Base) *Expr {
	stage := StageLabels
	switch b.Primitive {
	case RF, Wild:
		stage = StageRF
	case MO, Held:
		stage = StageMO
	}
	return &Expr{Op: Leaf, Base: b, IsSet: b.Primitive < PO, Uses: only(stage)}
}
