package program

import (
	"cmp"
	"slices"
)

// Deadlock is a consistent execution in which each thread has finished or waits for ever.
// A thread waits for ever at a lock that is held, or in a loop whose failed
// iteration reads only writes that are last in mo, so that it will fail again.
type Deadlock struct {
	Waiters []Waiter // the threads that wait, in order

	// The events, numbered as in an execution graph: the initial write of
	// each location, with the thread -1, and then each thread's events in turn.
	Steps      []Step
	From       []int // for each event, the write that it reads from, or -1
	Timestamps []int // for each event, its position in its location's mo, or -1
}

// Waiter is a thread that waits for ever.
type Waiter struct {
	Thread  int
	Repeats int // how many of the thread's last events make up the failed iteration
	Lock    Loc // the lock at which it waits, or -1 if it waits in a loop
}

// compare orders deadlocks, those with fewer events first.
func (d *Deadlock) compare(e *Deadlock) int {
	if len(d.Steps) != len(e.Steps) {
		return len(d.Steps) - len(e.Steps)
	}
	steps := func(a, b Step) int {
		return cmp.Or(a.compare(b), cmp.Compare(a.Tag, b.Tag),
			cmp.Compare(truth(a.Failed), truth(b.Failed)), cmp.Compare(truth(a.Exclusive), truth(b.Exclusive)))
	}
	waiters := func(a, b Waiter) int {
		return cmp.Or(a.Thread-b.Thread, a.Repeats-b.Repeats, cmp.Compare(a.Lock, b.Lock))
	}
	return cmp.Or(slices.CompareFunc(d.Steps, e.Steps, steps), slices.Compare(d.From, e.From),
		slices.Compare(d.Timestamps, e.Timestamps), slices.CompareFunc(d.Waiters, e.Waiters, waiters))
}

// RecordDeadlock notes that threads can wait for ever. It keeps a copy of the
// least deadlock, so that the order of exploration does not show.
func (r *Result) RecordDeadlock(d *Deadlock) {
	if r.Deadlock == nil || d.compare(r.Deadlock) < 0 {
		r.Deadlock = &Deadlock{
			Waiters: slices.Clone(d.Waiters), Steps: slices.Clone(d.Steps),
			From: slices.Clone(d.From), Timestamps: slices.Clone(d.Timestamps),
		}
	}
}
