package cycles

import (
	"math/bits"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/program"
)

// A label is all that a model can see of one event by itself.
type label struct {
	kind program.Kind
	mode program.Mode
	role role
	form form.Form // zero unless it is special
}

type role uint8

const (
	ordinary  role = iota
	initial        // an initial write
	failedCAS      // the read of a CAS that fails
	readHalf       // of an update that the model splits; the next label is its write half
	writeHalf
)

func (l label) reads() bool {
	return l.kind == program.Read || l.kind == program.Update && l.role != writeHalf
}

func (l label) writes() bool {
	return l.kind == program.Write || l.kind == program.Update && l.role != readHalf
}

func (l label) isSRCU() bool  { return l.form.Command == program.SRCU }
func (l label) located() bool { return l.kind != program.Fence || l.isSRCU() }

// returns reports whether the event gives its thread what it reads.
func (l label) returns() bool {
	return l.reads() && l.form.Tag != program.NoReturn && l.form.Command != program.Lock
}

// in reports whether the events of label l are in a primitive set.
func (l label) in(b algebra.Base) bool {
	switch b.Primitive {
	case algebra.Events:
		return true
	case algebra.Reads:
		return l.reads()
	case algebra.Writes:
		return l.writes()
	case algebra.Fences:
		return l.kind == program.Fence
	case algebra.Initial:
		return l.role == initial
	case algebra.Failed:
		return l.role == failedCAS
	case algebra.Exclusive:
		return l.kind == program.Update || l.form.Exclusive
	case algebra.HasTag:
		return l.form.Tag == b.Tag
	case algebra.HasMode:
		return l.seenMode() == b.Mode
	}
	return false
}

// seenMode is the mode of l, or of a half the part that it keeps.
func (l label) seenMode() program.Mode {
	switch l.role {
	case readHalf:
		return l.mode.ReadHalf()
	case writeHalf:
		return algebra.WriteHalf(l.mode)
	}
	return l.mode
}

// strength ranks labels by how much they bring into a graph. A non-atomic access
// comes last, since it brings races.
func (l label) strength() int {
	n := 0
	switch l.mode {
	case program.Rlx:
	case program.AcqRel:
		n = 2
	case program.SC:
		n = 3
	case program.NA:
		n = 9
	default:
		n = 1
	}
	switch {
	case l.role == failedCAS:
		n += 5
	case l.kind == program.Update:
		n += 4
	}
	if l.form != (form.Form{}) {
		n += 4
	}
	return n
}

// width is the most members of a set. The largest language without forms has just so many labels.
const width = 32

// A set holds indexes of labels, or of events.
type set uint32

// anyLabel is the set of all labels.
const anyLabel = ^set(0)

func only(i int) set { return 1 << i }

func (s set) has(i int) bool { return s&only(i) != 0 }
func (s set) len() int       { return bits.OnesCount32(uint32(s)) }
func (s set) first() int     { return bits.TrailingZeros32(uint32(s)) }

func (s set) all(yield func(int) bool) {
	for ; s != 0; s &= s - 1 {
		if !yield(s.first()) {
			return
		}
	}
}

// An alphabet is the labels of a language, as one model sees them.
type alphabet struct {
	labels    []label
	tiers     []set // the labels of each strength, the weakest first
	nonAtomic set
	noUpdates set // those of loads, stores and fences, but for exclusive accesses
}

// initialLabel is the label of the initial writes, in every alphabet.
const initialLabel = 0

func newAlphabet(l *Language, split bool) *alphabet {
	a := &alphabet{labels: l.labels(split)}
	for i, l := range a.labels {
		for len(a.tiers) <= l.strength() {
			a.tiers = append(a.tiers, 0)
		}
		a.tiers[l.strength()] |= only(i)
	}
	a.nonAtomic = a.where(func(l label) bool { return l.mode == program.NA })
	a.noUpdates = a.where(func(l label) bool {
		return l.kind != program.Update && l.role == ordinary && !l.form.Exclusive
	})
	return a
}

// where returns the labels that satisfy f.
func (a *alphabet) where(f func(label) bool) (s set) {
	for i, l := range a.labels {
		if f(l) {
			s |= only(i)
		}
	}
	return s
}

// weakest returns those of s that have the least strength.
func (a *alphabet) weakest(s set) set {
	for _, tier := range a.tiers {
		if s&tier != 0 {
			return s & tier
		}
	}
	return 0
}
