package fast

// Loops that wait: what both engines do about them, and about deadlock.
// docs/internals/waiting.md has the argument.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/internal/axioms/waiting"
	"github.com/lockstep-mm/lockstep/program"
)

// findWaits returns p with the loops marked that wait under m, or nil if there are none.
func findWaits(m *algebra.Model, p *program.Program, o program.Options) *waiting.Program {
	if !o.Awaits() || !p.Has(isLoop) {
		return nil
	}
	return waiting.Find(waiting.Model{
		MayDrop:       func(q *program.Program, failed []program.Label) bool { return implied.MayDrop(m, q, failed) },
		MayRelabel:    func(from, to program.Label) bool { return implied.MayRelabel(m, p, from, to) },
		Deps:          m.Mentions(algebra.Primitive.IsDependency),
		Guards:        m.Has(algebra.Guard),
		FencedUpdates: m.Habits().FencedUpdates,
		Wild:          implied.HasWildReads(m, p),
	}, p, o)
}

// deadlocks tells the graphs in which threads wait for ever from those in which they only have not gone on yet.
type deadlocks struct {
	*job
	stops   []waiting.Stop // the engine lists here the threads that wait
	replay  waiting.Replay
	witness program.Deadlock
	repeats []bool // by event: whether it is in a failed iteration
}

func (j *job) deadlocks() deadlocks {
	return deadlocks{job: j, replay: waiting.Replay{Program: j.waits}}
}

// stuck reports whether, by the final values alone, none of the threads that wait can go on.
func (d *deadlocks) stuck(stores [][]program.Value, memory []program.Value) bool {
	return d.options.Awaits() && !slices.ContainsFunc(d.stops, func(s waiting.Stop) bool {
		if in := d.codes[s.Thread].Instrs[s.PC]; in.Command == program.Lock {
			return memory[in.Address(stores[s.Thread])] == 0
		}
		stuck, _ := d.replay.Stuck(s.Thread, s.PC, stores[s.Thread], memory)
		return !stuck
	})
}

// in returns x as a deadlock, given that its threads are stuck. It
// returns nil if a failed iteration reads a write that is not the last.
func (d *deadlocks) in(x *graph.Execution) *program.Deadlock {
	w := &d.witness
	w.Waiters, w.Steps, w.From, w.Timestamps = w.Waiters[:0], w.Steps[:0], w.From[:0], w.Timestamps[:0]
	d.repeats = zeros(d.repeats, len(x.Events))
	for _, s := range d.stops {
		waiter := program.Waiter{Thread: s.Thread, Repeats: s.Repeats, Lock: -1}
		if in := d.codes[s.Thread].Instrs[s.PC]; in.Command == program.Lock {
			waiter.Lock = in.Address(x.Stores[s.Thread])
		}
		w.Waiters = append(w.Waiters, waiter)
		_, end := x.Thread(s.Thread)
		for e := end - s.Repeats; e < end; e++ {
			d.repeats[e] = true
		}
	}
	for e := range x.Events {
		ev := &x.Events[e]
		if d.repeats[e] && ev.Reads() && !d.readsLast(x, ev) {
			return nil
		}
		w.Steps = append(w.Steps, ev.Step)
		w.From = append(w.From, ev.From)
		w.Timestamps = append(w.Timestamps, ev.Timestamp)
	}
	return w
}

// readsLast reports whether read gets the value of a write that only the write-backs of failed iterations follow in mo.
func (d *deadlocks) readsLast(x *graph.Execution, read *graph.Event) bool {
	source := &x.Events[read.From]
	for e := range x.Events {
		if w := &x.Events[e]; w.Loc == read.Loc && w.Timestamp > source.Timestamp && !d.repeats[e] {
			return false
		}
	}
	return read.ValR == source.ValW
}

// recordDeadlock notes x in the result if it is a deadlock.
func (s *search) recordDeadlock(x *graph.Execution) {
	if x.Deadlock != nil {
		s.result.RecordDeadlock(x.Deadlock)
	}
}
