package cli

// How run reports that a thread can wait for ever.

import (
	"strings"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/declarative/graph"
)

// printDeadlock prints d as notes, so that a script which reads herd7's log skips every line.
func (a *app) printDeadlock(heading string, d *explain.Deadlock) {
	a.printf("Note: %s, in this execution:\n", heading)
	for line := range strings.SplitSeq(d.String(), "\n") {
		a.printf("Note:   %s\n", line)
	}
}

type deadlockJSON struct {
	Waiting []waiterJSON `json:"waiting"`
	Events  []eventJSON  `json:"events"` // all but the initial writes
}

type waiterJSON struct {
	Thread  int      `json:"thread"`
	Repeats []string `json:"repeats,omitempty"`
	Lock    string   `json:"lock,omitempty"`
}

type eventJSON struct {
	Name  string `json:"name"`
	Label string `json:"label"`
	RF    string `json:"rf,omitempty"`
	MO    int    `json:"mo,omitempty"` // the initial write has the position 0
}

func deadlockJSONOf(d *explain.Deadlock) *deadlockJSON {
	out := &deadlockJSON{Events: []eventJSON{}}
	for _, w := range d.Waiters {
		waiter := waiterJSON{Thread: w.Thread, Lock: w.Lock}
		for _, e := range w.Repeats {
			waiter.Repeats = append(waiter.Repeats, d.Name(e))
		}
		out.Waiting = append(out.Waiting, waiter)
	}
	for e, ev := range d.Events {
		if ev.Thread == graph.Init {
			continue
		}
		event := eventJSON{Name: d.Name(e), Label: ev.Label.Format(d.Program), MO: max(ev.Timestamp, 0)}
		if ev.From != graph.None {
			event.RF = d.Name(ev.From)
		}
		out.Events = append(out.Events, event)
	}
	return out
}
