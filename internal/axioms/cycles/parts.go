package cycles

// A language with forms may have more labels than an alphabet holds. It is then drawn from in parts.

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// An item is forms that a part has all or none of. Those that are not special stand for a mode.
type item []form.Form

// fits reports whether the labels of l fit an alphabet, however a model sees updates.
func (l *Language) fits() bool { return len(l.labels(true)) <= width }

// parts returns languages that fit, and that between them have each item of l. Each has the
// first mode of each kind, one item of its own, and as many others as there is room for.
func (l *Language) parts() (parts []Language) {
	core, items := l.items()
	groups := map[program.Command][]item{}
	var commands []program.Command
	for _, it := range items {
		if groups[it[0].Command] == nil {
			commands = append(commands, it[0].Command)
		}
		groups[it[0].Command] = append(groups[it[0].Command], it)
	}
	r := rand.New(rand.NewPCG(0, 0))
	for _, own := range items {
		part := core.with(own)
		for range 2 * width { // a command is drawn first, or the many fences would crowd out the rest
			if more := part.with(pick.OneOf(r, groups[pick.OneOf(r, commands...)]...)); more.fits() {
				part = more
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// items returns what every part of l has, and the rest.
func (l *Language) items() (core Language, items []item) {
	core = *l
	core.divided = true
	core.Reads, core.Writes, core.Updates, core.Fences, core.Forms = nil, nil, nil, nil, nil
	for _, command := range []program.Command{program.Load, program.Store, program.Exchange, program.Barrier} {
		for i, mode := range l.modes(form.Kind(form.Form{Command: command})) {
			it := item{{Command: command, Mode: mode}}
			if i == 0 && command != program.Barrier || command == program.Barrier && mode == program.SC {
				core = core.with(it)
			} else {
				items = append(items, it)
			}
		}
	}
	for _, f := range l.Forms {
		if f == form.Select {
			core = core.with(item{f})
		} else {
			items = append(items, append(item{f}, l.companions(f)...))
		}
	}
	return core, items
}

// companions are the forms without which f is of no use.
func (l *Language) companions(f form.Form) (all []form.Form) {
	for _, s := range form.Sections(l.Forms) {
		if whole := []form.Form{s.Open, s.Close, s.Wait}; slices.Contains(whole, f) {
			return whole
		}
	}
	for _, g := range l.Forms {
		if f.Exclusive && g.Exclusive && g.Mode == program.Rlx || form.IsLocking(f) && form.IsLocking(g) {
			all = append(all, g)
		}
	}
	return all
}

// with returns l with one more item.
func (l Language) with(it item) Language {
	for _, f := range it {
		switch modes := l.list(form.Kind(f)); {
		case form.Special(f) && !slices.Contains(l.Forms, f):
			l.Forms = append(slices.Clip(l.Forms), f)
		case !form.Special(f) && !slices.Contains(*modes, f.Mode):
			*modes = append(slices.Clip(*modes), f.Mode)
		}
	}
	return l
}
