package implied

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// A kind is the events of one program that the proof of [MayDrop] does not tell apart.
type kind struct {
	program.Label      // without a location or values
	initial       bool // it is an initial write
	polled        bool // it accesses a location that a failed iteration may read
	dropped       bool // it is in G and not in G′
}

func (k kind) isWriteBack() bool { return k.dropped && k.Writes() }

// kinds take the place of the fixed [Classes]: kind i is bit i.
type kinds []kind

const maxKinds = 64

// kindsOf returns the kinds in the graphs of p. It fails on a write, and on a label that no loop of p has.
func kindsOf(m *algebra.Model, p *program.Program, failed []program.Label) (ks kinds, ok bool) {
	add := func(k kind) {
		if !slices.Contains(m.Leaves(), algebra.Base{Primitive: algebra.HasTag, Tag: program.NoTag}) &&
			!slices.Contains(m.Leaves(), algebra.Base{Primitive: algebra.HasTag, Tag: k.Tag}) {
			k.Tag = program.NoTag
		}
		if !slices.Contains(ks, k) {
			ks = append(ks, k)
		}
	}
	polled := make([]bool, len(p.Locations))
	for _, l := range failed {
		l.Loc, l.ValR, l.ValW = 0, 0, 0
		if l.Kind == program.Write || !markPolled(m, p, l, polled) {
			return nil, false
		}
		add(kind{Label: l, polled: l.Reads(), dropped: true})
		if isFenced(m, l) {
			add(kind{Label: fullFence, dropped: true})
		}
	}
	for _, near := range polled {
		add(kind{Label: program.Label{Kind: program.Write, Mode: program.NA}, initial: true, polled: near})
	}
	for _, s := range p.Stmts() {
		for _, l := range labelsOf(m, s) {
			if l.Kind == program.Fence {
				add(kind{Label: l})
				continue
			}
			for x, near := range polled {
				if s.Reaches(program.Loc(x)) {
					add(kind{Label: l, polled: near})
				}
			}
		}
	}
	return ks, true
}

// markPolled marks the locations at which a loop of p may make an event with
// the label l, and reports whether one makes such an event at all.
func markPolled(m *algebra.Model, p *program.Program, l program.Label, polled []bool) (found bool) {
	for _, loop := range p.Stmts() {
		if loop.Command != program.While {
			continue
		}
		for s := range program.Walk(loop.Then) {
			if slices.Contains(labelsOf(m, s), l) {
				found = true
				for x := range polled {
					polled[x] = polled[x] || s.Reaches(program.Loc(x))
				}
			}
		}
	}
	return found
}

var fullFence = program.Label{Kind: program.Fence, Mode: program.SC}

// isFenced reports whether m puts fences around an event with the label l.
func isFenced(m *algebra.Model, l program.Label) bool {
	return m.Habits().FencedUpdates && l.Kind == program.Update && l.Mode == program.SC
}

// labelsOf lists the labels of the events that s may make under m.
func labelsOf(m *algebra.Model, s *program.Stmt) []program.Label {
	l := program.Label{Kind: s.Kind(), Mode: s.Mode, Tag: s.Tag, Exclusive: s.Exclusive}
	switch {
	case l.Kind == program.Silent:
		return nil
	case s.Command == program.SRCU:
		l.Mode = program.NA
	case s.Command == program.Lock && m.Habits().Spinlocks:
		l.Tag = program.SpinLock
	case s.Command == program.Unlock && m.Habits().Spinlocks:
		l.Tag = program.SpinUnlock
	}
	labels := []program.Label{l}
	if isFenced(m, l) {
		labels = append(labels, fullFence)
	}
	if s.Command == program.CAS {
		l.Kind, l.Mode, l.Failed = program.Read, s.FailMode, true
		labels = append(labels, l)
	}
	return labels
}

// split returns ks with each update as an exclusive pair.
func (ks kinds) split() (halves kinds) {
	for _, k := range ks {
		if k.Kind == program.Update {
			k.Exclusive = true
			read := k
			read.Kind, read.Mode = program.Read, k.Mode.ReadHalf()
			k.Kind, k.Mode = program.Write, algebra.WriteHalf(k.Mode)
			halves = append(halves, read)
		}
		halves = append(halves, k)
	}
	return halves
}

func (ks kinds) key() string {
	var key []byte
	for _, k := range ks {
		key = binary.AppendUvarint(append(key, byte(k.Kind), byte(k.Mode)), uint64(k.Tag))
		for _, bit := range [...]bool{k.Failed, k.Exclusive, k.initial, k.polled, k.dropped} {
			key = strconv.AppendBool(key, bit)
		}
	}
	return string(key)
}

// members returns the kinds in a primitive set, if they decide it.
func (ks kinds) members(b algebra.Base, arch program.Arch) (in Classes, ok bool) {
	classes, ok := members(b, arch)
	for i, k := range ks {
		class := ClassOf(k.Label)
		if k.initial {
			class = initial
		}
		if classes&class != 0 || b.Primitive == algebra.HasTag && b.Tag == k.Tag {
			in |= 1 << i
		}
	}
	return in, ok || b.Primitive == algebra.HasTag
}

// edge reports whether p leads from every event of kind i to every one of kind j, or may lead from some to some.
func (ks kinds) edge(p algebra.Primitive, s side, i, j int) bool {
	a, b := ks[i], ks[j]
	if s == must {
		return a.initial && (p == algebra.PO && !b.initial || p == algebra.Internal && b.initial)
	}
	sameLoc := a.Kind != program.Fence && b.Kind != program.Fence && a.polled == b.polled
	switch p {
	case algebra.PO:
		return !b.initial
	case algebra.Internal:
		return a.initial == b.initial
	case algebra.SameLoc:
		return sameLoc
	case algebra.RF:
		return sameLoc && a.Writes() && b.Reads()
	case algebra.MO:
		return sameLoc && a.Writes() && b.Writes() && !b.initial
	case algebra.RMW:
		return sameLoc && a.Exclusive && b.Exclusive && a.Reads() && b.Writes() && a.dropped == b.dropped
	case algebra.Wild:
		return i == j && a.Reads()
	case algebra.SameObject:
		return a.IsSRCU() || b.IsSRCU()
	}
	// On RISC-V, the result of a store-exclusive carries a dependency.
	return !p.IsDependency() || (a.Reads() || a.Exclusive) && !b.initial
}
