package cycles

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/program"
)

// Language is what a proposed program may use, as a fragment of package generators says it.
type Language struct {
	Reads, Writes, Updates, Fences []program.Mode
	Branches, Dependencies, Locks  bool
	Forms                          []form.Form
	Arch                           program.Arch

	divided bool // it is a part of a larger one
	scoped  bool // a control dependency ends with its if
}

// list points to the modes of kind k, as they were given.
func (l *Language) list(k program.Kind) *[]program.Mode {
	return [...]*[]program.Mode{
		program.Read: &l.Reads, program.Write: &l.Writes, program.Update: &l.Updates, program.Fence: &l.Fences,
	}[k]
}

// modes lists the modes that an event of kind k may have, each once.
func (l *Language) modes(k program.Kind) []program.Mode {
	var modes []program.Mode
	for m := program.Rlx; m <= program.DmbSt; m++ {
		if m.Fits(k) && slices.Contains(*l.list(k), m) {
			modes = append(modes, m)
		}
	}
	return modes
}

// rich reports whether l has forms. The models of such a language are large, and are drawn from
// in further ways. Those of any other are not, since stored campaigns depend on their draws.
func (l *Language) rich() bool { return len(l.Forms) > 0 || l.divided }

func (l *Language) selects() bool { return l.Dependencies && slices.Contains(l.Forms, form.Select) }

// seenBy returns the part of l whose graphs can be drawn for the models. Locks are
// drawn only as the kernel's spinlocks, since they are otherwise just updates.
func (l Language) seenBy(models []*algebra.Model) Language {
	l.Forms = slices.DeleteFunc(slices.Clone(l.Forms), func(f form.Form) bool {
		return !form.Special(f) || f.Unless || form.IsLocking(f)
	})
	for _, m := range models {
		l.scoped = l.scoped || slices.Contains(m.Leaves(), algebra.Base{Primitive: algebra.Guard})
		if m.Habits().FencedUpdates { // an SC update would be three events
			l.Updates = slices.DeleteFunc(slices.Clone(l.Updates), func(m program.Mode) bool { return m == program.SC })
		}
		if m.Habits().Spinlocks && l.Locks {
			l = l.with(item{
				{Command: program.Lock, Mode: program.Acq, Tag: program.SpinLock},
				{Command: program.Unlock, Mode: program.Rel, Tag: program.SpinUnlock},
			})
		}
	}
	return l
}

// labels lists those of l, for a model that splits updates or for one that does not.
func (l *Language) labels(split bool) []label {
	all := []label{initialLabel: {kind: program.Write, mode: program.NA, role: initial}}
	add := func(k program.Kind, m program.Mode, f form.Form) {
		if k == program.Update && split {
			all = append(all, label{k, m, readHalf, f}, label{k, m, writeHalf, f})
		} else {
			all = append(all, label{k, m, ordinary, f})
		}
	}
	for k := program.Read; k <= program.Fence; k++ {
		for _, m := range l.modes(k) {
			add(k, m, form.Form{})
			if k == program.Read && m != program.NA && len(l.modes(program.Update)) > 0 {
				all = append(all, label{kind: k, mode: m, role: failedCAS})
			}
		}
	}
	for _, f := range l.Forms {
		switch {
		case f.Command == program.SRCU:
			add(program.Fence, program.NA, f)
		case f != form.Select:
			add(form.Kind(f), f.Mode, f)
		}
	}
	return all
}
