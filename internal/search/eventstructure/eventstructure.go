// Package eventstructure builds the event structure of a program: all the runs
// of all its threads in one object. Programs that share an execution graph, such
// as LB with and without a dependency, differ in the branches not taken.
package eventstructure

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Init is the event that initialises memory, and comes before all others.
const Init = 0

// Event is a label, its thread, and the event directly before it. Init has
// thread and parent -1.
type Event struct {
	program.Step
	Parent int
}

// Structure is ⟨E, ≤, #⟩. An event is its index; a parent's is less than its children's.
type Structure struct {
	Program *program.Program
	Events  []Event
}

// Build returns the structure of p in which a read may return each value of
// [program.Options.Domain]. A thread ends where a loop is cut.
func Build(ctx context.Context, p *program.Program, o program.Options) (*Structure, error) {
	domain := o.Domain(p)
	pool, err := threads.Start(p, o)
	if err != nil {
		return nil, err
	}
	s := &Structure{Program: p, Events: []Event{{Step: program.Step{Thread: -1}, Parent: -1}}}
	var unfold func(thread, parent int, state *threads.State) error
	unfold = func(thread, parent int, state *threads.State) error {
		for _, step := range alternatives(state.Settled(), domain) {
			s.Events = append(s.Events, Event{program.Step{Thread: thread, Label: step.Label}, parent})
			if err := unfold(thread, len(s.Events)-1, step.To); err != nil {
				return err
			}
		}
		return lts.Within(ctx, len(s.Events), o.StateLimit())
	}
	for i, state := range pool {
		if err := unfold(i, Init, state); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// alternatives are the steps of a thread, with a read returning each value of the domain.
func alternatives(state *threads.State, domain []program.Value) (steps []threads.Transition) {
	if !state.Reads() {
		return state.Steps(0)
	}
	for _, v := range domain {
		steps = append(steps, state.Steps(v)...)
	}
	return steps
}

// Before reports whether a ≤ b.
func (s *Structure) Before(a, b int) bool {
	for b > a {
		b = s.Events[b].Parent
	}
	return a == b
}

// Rivals reports whether a ∼ b: they are alternatives for one step of a thread.
func (s *Structure) Rivals(a, b int) bool {
	return a != b && s.Events[a].Thread == s.Events[b].Thread && s.Events[a].Parent == s.Events[b].Parent
}

// Conflict reports whether a # b: they are at or after rivals, so no run has both.
func (s *Structure) Conflict(a, b int) bool {
	return s.Events[a].Thread == s.Events[b].Thread && !s.Before(min(a, b), max(a, b))
}

// Maximal yields each greatest set of events that is closed downwards and free
// of conflict, in order. The slice is the caller's.
func (s *Structure) Maximal() iter.Seq[[]int] {
	return func(yield func([]int) bool) { s.extend([]int{Init}, yield) }
}

// extend yields the maximal configurations that contain c. Each has either the
// first event that c enables, or an enabled one in conflict with that.
func (s *Structure) extend(c []int, yield func([]int) bool) bool {
	first := -1
	for e := range s.Events {
		if !s.enables(c, e) || first >= 0 && !s.Conflict(first, e) {
			continue
		}
		if first < 0 {
			first = e
		}
		if !s.extend(append(slices.Clip(c), e), yield) {
			return false
		}
	}
	if first < 0 { // nothing can be added
		return yield(slices.Sorted(slices.Values(c)))
	}
	return true
}

// enables reports whether e can be added to the configuration c.
func (s *Structure) enables(c []int, e int) bool {
	return slices.Contains(c, s.Events[e].Parent) &&
		!slices.ContainsFunc(c, func(d int) bool { return d == e || s.Conflict(d, e) })
}

// Steps returns the steps of the events of c, less Init. For a configuration
// they are the run of each thread in turn.
func (s *Structure) Steps(c []int) []program.Step {
	var steps []program.Step
	for _, e := range c {
		if e != Init {
			steps = append(steps, s.Events[e].Step)
		}
	}
	return steps
}

// Equal reports whether s and t have the same events, order and conflict.
func (s *Structure) Equal(t *Structure) bool { return slices.Equal(s.Events, t.Events) }

// String prints an event a line, indented below its parent, with ∼ before the
// later of two rivals.
func (s *Structure) String() string {
	var b strings.Builder
	depth := make([]int, len(s.Events))
	for e := Init + 1; e < len(s.Events); e++ {
		event, mark := s.Events[e], "  "
		depth[e] = depth[event.Parent] + 1
		if before := e - 1; before != event.Parent && s.Events[before].Thread == event.Thread {
			mark = "∼ "
		}
		b.WriteString(strings.Repeat("  ", depth[e]-1) + mark + event.Format(s.Program) + "\n")
	}
	return b.String()
}
