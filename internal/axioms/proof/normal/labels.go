package normal

// What the sets of a model can see of one event.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// Labels says which events a graph may have.
type Labels struct {
	// The modes of each kind of event. A CAS fails in a mode of Reads. A fence of mode NA is an SRCU event.
	Reads, Writes, Updates, Fences []program.Mode
	// Tags lets each event have any one tag, and Exclusives lets reads and writes be exclusive.
	Tags, Exclusives bool
	// Arch is that of the program.
	Arch program.Arch
}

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

// A label is all that a primitive set can see of an event, and what limits its edges.
type label struct {
	kind              Kind
	mode              program.Mode
	tag               program.Tag
	arch              program.Arch
	failed, exclusive bool
	paired            bool // it is at one end of rmw
}

// unnamed stands for the tags that no model names.
const unnamed = ^program.Tag(0)

func (l label) isSRCU() bool  { return l.kind == Fence && l.mode == program.NA }
func (l label) located() bool { return l.kind != Fence || l.isSRCU() }

// feeds reports whether a dependency may start at the event. On RISC-V, the
// result of a store-exclusive depends on its write.
func (l label) feeds() bool {
	return l.kind.reads() || l.arch == program.RISCV && l.kind == Write && l.exclusive
}

// in reports whether the events that have this label are in set.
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
	case algebra.Exclusive:
		return l.exclusive
	case algebra.HasMode:
		return l.mode == set.Mode
	case algebra.HasTag:
		return l.tag == set.Tag
	case algebra.OnArch:
		return l.arch == set.Arch
	}
	return false
}

// labels lists the labels that events may have, if models name the given tags. If split, an
// update is an exclusive pair.
func (m Labels) labels(split bool, named []program.Tag) []label {
	all := []label{{kind: Initial, mode: program.NA, arch: m.Arch}}
	tags := []program.Tag{program.NoTag}
	if m.Tags {
		tags = append(append(tags, named...), unnamed)
	}
	for _, tag := range tags {
		for mode := range program.DmbSt + 1 {
			for _, l := range m.withMode(mode, split) {
				l.tag, l.arch = tag, m.Arch
				all = append(all, l)
			}
		}
	}
	return all
}

// withMode lists the labels of the events that statements of one mode make.
func (m Labels) withMode(mode program.Mode, split bool) (all []label) {
	access := func(k Kind) {
		all = append(all, label{kind: k, mode: mode})
		if m.Exclusives { // one may be left without its pair
			all = append(all,
				label{kind: k, mode: mode, exclusive: true},
				label{kind: k, mode: mode, exclusive: true, paired: true})
		}
	}
	if slices.Contains(m.Reads, mode) {
		access(Read)
		all = append(all, label{kind: Read, mode: mode, failed: true})
	}
	if slices.Contains(m.Writes, mode) {
		access(Write)
	}
	if slices.Contains(m.Fences, mode) {
		all = append(all, label{kind: Fence, mode: mode})
	}
	switch {
	case !slices.Contains(m.Updates, mode):
	case split:
		all = append(all,
			label{kind: Read, mode: mode.ReadHalf(), exclusive: true, paired: true},
			label{kind: Write, mode: algebra.WriteHalf(mode), exclusive: true, paired: true})
	default:
		all = append(all, label{kind: Update, mode: mode, exclusive: true})
	}
	return all
}
