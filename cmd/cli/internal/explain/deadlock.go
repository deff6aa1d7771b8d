package explain

import (
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
)

// Deadlock is an execution in which some threads wait for ever, and the others have finished.
type Deadlock struct {
	*graph.Graph
	Waiters []Waiter
}

// Waiter is a thread that waits for ever: in a loop, or else at a lock.
type Waiter struct {
	Thread  int
	Repeats []int  // the events of the iteration that fails again and again
	Lock    string // "" in a loop
}

// DeadlockOf returns the deadlock of r, or nil.
func DeadlockOf(r *program.Result) *Deadlock {
	found := r.Deadlock
	if found == nil {
		return nil
	}
	d := &Deadlock{Graph: &graph.Graph{Program: r.Program}}
	for e, step := range found.Steps {
		ev := graph.NewEvent(step)
		ev.From, ev.Timestamp = found.From[e], found.Timestamps[e]
		d.Events = append(d.Events, ev)
	}
	for _, w := range found.Waiters {
		waiter := Waiter{Thread: w.Thread}
		if w.Lock >= 0 {
			waiter.Lock = r.Program.Locations[w.Lock].Name
		}
		_, end := d.Thread(w.Thread)
		for e := end - w.Repeats; e < end; e++ {
			waiter.Repeats = append(waiter.Repeats, e)
		}
		d.Waiters = append(d.Waiters, waiter)
	}
	return d
}

// Summary says who waits: "threads 0 and 2 can wait for ever".
func (d *Deadlock) Summary() string {
	var threads []string
	for _, w := range d.Waiters {
		threads = append(threads, fmt.Sprint(w.Thread))
	}
	last := len(threads) - 1
	if last == 0 {
		return "thread " + threads[0] + " can wait for ever"
	}
	return fmt.Sprintf("threads %s and %s can wait for ever", strings.Join(threads[:last], ", "), threads[last])
}

// String lists the events, and then why each thread cannot go on.
func (d *Deadlock) String() string {
	return strings.Join(append([]string{d.Graph.String()}, d.causes()...), "\n")
}

// causes has a sentence for each thread that waits.
func (d *Deadlock) causes() (lines []string) {
	for _, w := range d.Waiters {
		var cause string
		switch {
		case w.Lock != "":
			cause = fmt.Sprintf("waits for the lock %s, which stays held", w.Lock)
		case w.Repeats == nil:
			cause = "is in a loop that reads nothing"
		default:
			var events []string
			for _, e := range w.Repeats {
				events = append(events, "("+event(d.Graph, e)+")")
			}
			cause = fmt.Sprintf("repeats %s, and no other value will come", strings.Join(events, ", "))
		}
		lines = append(lines, fmt.Sprintf("Thread %d %s.", w.Thread, cause))
	}
	return lines
}

func (d *Deadlock) asCase() *Case {
	c := &Case{Title: "A consistent execution in which " + d.Summary(), Graph: d.Graph, Notes: d.causes()}
	for _, w := range d.Waiters {
		c.Marked = append(c.Marked, w.Repeats...)
	}
	return c
}
