package operational

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// cohSearch reduces [COH] at one state. Issuing overtakes every step, and
// retiring overtakes all but retiring at the same location. Guesses are what
// multiply the states, so it makes one only when no location can go on without.
type cohSearch struct {
	linked.State[COHState]
	sys  *linked.System[COHState]
	move linked.Move[COHState]
}

func cohReduction(sys *linked.System[COHState]) linked.Reduction[COHState] {
	return func(s linked.State[COHState], move linked.Move[COHState]) {
		if c := (cohSearch{s, sys, move}); !c.confirm() && !c.proceed() && !c.contend() {
			sys.Moves(s, move) // only locks are left
		}
	}
}

// confirm retires a read whose guess is right, which no other step can tell.
func (c cohSearch) confirm() bool {
	for i, queue := range c.Storage.Pending {
		for n, l := range queue {
			if l.Kind == program.Read && c.Storage.Memory[l.Loc] == l.ValR && c.Storage.oldest(i, l.Loc) == n {
				c.perform(i, l.Loc)
				return true
			}
		}
	}
	return false
}

// proceed takes a thread's step that reads nothing, or reads a location that
// can no longer change.
func (c cohSearch) proceed() bool {
	for i, t := range c.Threads {
		switch {
		case t.Status != program.Running:
		case !t.Reads():
			c.sys.ThreadMoves(c.State, i, c.move)
			return true
		case t.Command == program.Load && c.Storage.oldest(i, t.At) < 0 && !c.othersWrite(i, t.At):
			c.perform(i, t.At)
			return true
		}
	}
	return false
}

func (c cohSearch) othersWrite(i int, x program.Loc) bool {
	writes := func(l program.Label) bool { return l.Loc == x && l.Writes() }
	for j, t := range c.Threads {
		if j != i && (t.Ahead().Writes.Has(x) || slices.ContainsFunc(c.Storage.Pending[j], writes)) {
			return true
		}
	}
	return false
}

// contend finds a location where an access must retire and every thread's next
// one is known, and lets each go first. Failing that, a thread that is behind guesses.
func (c cohSearch) contend() bool {
	guesser := -1
	for x := range program.Loc(len(c.Storage.Memory)) {
		due, late := false, -1
		for i, t := range c.Threads {
			running := t.Status == program.Running
			due = due || c.Storage.oldest(i, x) >= 0 || running && accesses(t, x)
			if running && c.behind(i, x) {
				late = i
			}
		}
		if due && late < 0 {
			c.race(x)
			return true
		}
		if due && guesser < 0 {
			guesser = late
		}
	}
	if guesser >= 0 {
		c.sys.ThreadMoves(c.State, guesser, c.move)
	}
	return guesser >= 0
}

// race yields each way for the next access to x to retire. A thread that is
// still behind is at a lock, and either takes it or stays out of the race.
func (c cohSearch) race(x program.Loc) {
	for i := range c.Threads {
		if c.behind(i, x) {
			c.sys.ThreadMoves(c.State, i, c.move)
		} else {
			c.perform(i, x)
		}
	}
}

// behind reports whether thread i may access x, but has other steps to issue first.
func (c cohSearch) behind(i int, x program.Loc) bool {
	t := c.Threads[i]
	return (t.Ahead().Reads | t.Ahead().Writes).Has(x) && !accesses(t, x) && c.Storage.oldest(i, x) < 0
}

func accesses(t *threads.State, x program.Loc) bool { return t.Live() && t.Accesses() && t.At == x }

// perform retires thread i's next access to x. If that has yet to be issued, the
// only guess that can retire now is what memory holds.
func (c cohSearch) perform(i int, x program.Loc) {
	m, t := c.Storage, c.Threads[i]
	retire := func(to *threads.State, m COHState) {
		for _, next := range (COH{}).retire(m, i, m.oldest(i, x)) {
			c.move(i, to, next)
		}
	}
	if m.oldest(i, x) >= 0 {
		retire(t, m)
	} else if accesses(t, x) && slices.Contains(c.sys.Offers(m, t), m.Memory[x]) {
		for _, step := range t.Steps(m.Memory[x]) {
			retire(step.To, COH{}.issue(m, i, step.Label))
		}
	}
}
