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
	return func(s linked.State[COHState], move linked.Move[COHState]) { cohSearch{s, sys, move}.moves() }
}

const noThread = -1

// moves yields the steps of the first of these cases that applies.
func (c cohSearch) moves() {
	// A read has guessed right. No other step can tell that it retires.
	if i, x, ok := c.rightGuess(); ok {
		c.retireNext(i, x)
		return
	}

	// A thread's next step needs no guess.
	for i, t := range c.Threads {
		if t.Status != program.Running {
			continue
		}
		if !t.Reads() {
			c.sys.ThreadMoves(c.State, i, c.move)
			return
		}
		if t.Command == program.Load && c.settled(i, t.At) {
			c.retireNext(i, t.At)
			return
		}
	}

	// An access to x must retire, and every thread's next one is known.
	guesser := noThread
	for x := range program.Loc(len(c.Storage.Memory)) {
		if !c.due(x) {
			continue
		}
		late := c.lastBehind(x)
		if late == noThread {
			c.contend(x)
			return
		}
		if guesser == noThread {
			guesser = late
		}
	}

	// A thread must guess, to get on to its next access of such a location.
	if guesser != noThread {
		c.sys.ThreadMoves(c.State, guesser, c.move)
		return
	}

	// Only locks are left.
	c.sys.Moves(c.State, c.move)
}

// rightGuess finds a thread i whose oldest pending access to x is a read of what memory holds.
func (c cohSearch) rightGuess() (i int, x program.Loc, ok bool) {
	for i, queue := range c.Storage.Pending {
		for n, l := range queue {
			if l.Kind == program.Read && c.Storage.Memory[l.Loc] == l.ValR && c.Storage.oldest(i, l.Loc) == n {
				return i, l.Loc, true
			}
		}
	}
	return noThread, 0, false
}

// pending reports whether thread i has issued an access to x that has not retired.
func (c cohSearch) pending(i int, x program.Loc) bool { return c.Storage.oldest(i, x) >= 0 }

// settled reports whether x can no longer change before thread i's next step reads it.
func (c cohSearch) settled(i int, x program.Loc) bool {
	if c.pending(i, x) {
		return false
	}
	writes := func(l program.Label) bool { return l.Loc == x && l.Writes() }
	for j, t := range c.Threads {
		if j != i && (t.Ahead().Writes.Has(x) || slices.ContainsFunc(c.Storage.Pending[j], writes)) {
			return false
		}
	}
	return true
}

// due reports whether an access to x is pending, or is a running thread's next step.
func (c cohSearch) due(x program.Loc) bool {
	for i, t := range c.Threads {
		if c.pending(i, x) || t.Status == program.Running && aboutToAccess(t, x) {
			return true
		}
	}
	return false
}

// lastBehind is the last running thread that is behind at x, or noThread.
func (c cohSearch) lastBehind(x program.Loc) int {
	for i, t := range slices.Backward(c.Threads) {
		if t.Status == program.Running && c.behind(i, x) {
			return i
		}
	}
	return noThread
}

// contend lets each thread's next access to x retire first. A thread that is
// still behind is at a lock, and either takes it or does not contend.
func (c cohSearch) contend(x program.Loc) {
	for i := range c.Threads {
		if c.behind(i, x) {
			c.sys.ThreadMoves(c.State, i, c.move)
		} else {
			c.retireNext(i, x)
		}
	}
}

// behind reports whether thread i may access x, but has other steps to issue first.
func (c cohSearch) behind(i int, x program.Loc) bool {
	t := c.Threads[i]
	return (t.Ahead().Reads | t.Ahead().Writes).Has(x) && !aboutToAccess(t, x) && !c.pending(i, x)
}

func aboutToAccess(t *threads.State, x program.Loc) bool {
	return t.Live() && t.Accesses() && t.At == x
}

// retireNext retires thread i's next access to x. If that has yet to be issued,
// the only guess that can retire now is what memory holds.
func (c cohSearch) retireNext(i int, x program.Loc) {
	m := c.Storage
	t := c.Threads[i]
	retire := func(to *threads.State, m COHState) {
		for _, next := range (COH{}).retire(m, i, m.oldest(i, x)) {
			c.move(i, to, next)
		}
	}
	if c.pending(i, x) {
		retire(t, m)
	} else if aboutToAccess(t, x) && slices.Contains(c.sys.Offers(m, t), m.Memory[x]) {
		for _, step := range t.Steps(m.Memory[x]) {
			retire(step.To, COH{}.issue(m, i, step.Label))
		}
	}
}
