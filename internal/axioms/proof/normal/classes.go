package normal

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// Labels are the modes that each kind of event may have. A CAS fails in a mode of Reads.
type Labels struct{ Reads, Writes, Updates, Fences []program.Mode }

// WithLocks returns m with the modes that a lock and an unlock may always have, if programs have locks.
func (m Labels) WithLocks(locks bool) Labels {
	if locks {
		m.Updates = append(slices.Clip(m.Updates), program.Acq)
		m.Writes = append(slices.Clip(m.Writes), program.Rel)
	}
	return m
}

// Fit reports whether each access can have its modes. An [Algebra] needs that.
func (m Labels) Fit() bool {
	fit := func(modes []program.Mode, k program.Kind) bool {
		return !slices.ContainsFunc(modes, func(mode program.Mode) bool { return !mode.Fits(k) })
	}
	return fit(m.Reads, program.Read) && fit(m.Writes, program.Write) && fit(m.Updates, program.Update)
}

// Classes is a set of classes of events, a bit for each. Two events are of one
// class if they have one [Kind], and no set that the models name tells them apart.
type Classes uint64

// Each yields the numbers of the classes.
func (s Classes) Each() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(bits.TrailingZeros64(uint64(rest))); {
			rest &= rest - 1
		}
	}
}

// A label is all that a primitive set can see of an event.
type label struct {
	kind              Kind
	mode              program.Mode
	failed, exclusive bool
}

// in reports whether the events of a .wm or C program that have this label are in set.
func (l label) in(set algebra.Base) bool {
	switch set.Primitive {
	case algebra.Events:
		return true
	case algebra.Reads:
		return l.kind.reads()
	case algebra.Writes:
		return l.kind.writes()
	case algebra.Fences:
		return l.kind == Fence
	case algebra.Initial:
		return l.kind == Initial
	case algebra.Failed:
		return l.failed
	case algebra.Exclusive, algebra.RMW:
		return l.exclusive
	case algebra.HasMode:
		return l.mode == set.Mode
	case algebra.OnArch:
		return set.Arch == ""
	}
	return false
}

// labels lists the labels that events may have. If split, an update is an exclusive pair.
func (m Labels) labels(split bool) []label {
	all := []label{{kind: Initial, mode: program.NA}}
	for mode := range program.DmbSt + 1 {
		if slices.Contains(m.Reads, mode) {
			all = append(all, label{kind: Read, mode: mode}, label{kind: Read, mode: mode, failed: true})
		}
		if slices.Contains(m.Writes, mode) {
			all = append(all, label{kind: Write, mode: mode})
		}
		if slices.Contains(m.Fences, mode) {
			all = append(all, label{kind: Fence, mode: mode})
		}
		switch {
		case !slices.Contains(m.Updates, mode):
		case split:
			all = append(all,
				label{kind: Read, mode: mode.ReadHalf(), exclusive: true},
				label{kind: Write, mode: algebra.WriteHalf(mode), exclusive: true})
		default:
			all = append(all, label{kind: Update, mode: mode, exclusive: true})
		}
	}
	return all
}

// classify returns one label of each class.
func classify(labels []label, models []*algebra.Model) (classes []label) {
	var named []algebra.Base
	for _, m := range models {
		for _, a := range m.Axioms() {
			a.Expr.Contains(func(e *algebra.Expr) bool {
				if e.Op == algebra.Leaf && !slices.Contains(named, e.Base) {
					named = append(named, e.Base)
				}
				return false
			})
		}
	}
	for _, l := range labels {
		alike := func(k label) bool {
			tellsApart := func(set algebra.Base) bool { return l.in(set) != k.in(set) }
			return l.kind == k.kind && !slices.ContainsFunc(named, tellsApart)
		}
		if !slices.ContainsFunc(classes, alike) {
			classes = append(classes, l)
		}
	}
	return classes
}

// where returns the classes whose labels satisfy f.
func (a *Algebra) where(f func(label) bool) (set Classes) {
	for c, l := range a.classes {
		if f(l) {
			set |= 1 << c
		}
	}
	return set
}

// Of returns the classes of kind k.
func (a *Algebra) Of(k Kind) Classes { return a.ofKind[k] }

// All returns every class.
func (a *Algebra) All() Classes { return 1<<len(a.classes) - 1 }

// KindOf is the kind of class c.
func (a *Algebra) KindOf(c int) Kind { return a.classes[c].kind }
