package promising

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/internal/tweak"
	"github.com/lockstep-mm/lockstep/program"
)

// Reference returns the outcomes of the paper's machine when every read is held
// to [program.Options.Domain], without the reductions of [Machine.Run]. At any
// moment a thread tries any promise, anywhere, with any view, and future
// memories are listed one by one. It is for programs of about five events.
//
// Unlike [Machine.Run], it holds certifications and future memories to the domain too.
// So the two differ where a promise depends on a value outside the domain.
func Reference(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	o.Values = o.Domain(p)
	s, err := Machine{}.newSearch(tweak.With(ctx, tweak.HoldCertification), p, o)
	if err != nil {
		return nil, err
	}
	return s.outcomes(naive{search: s, writes: map[*threads.State][]offer{}, verdicts: map[string]verdict{}})
}

// naive is the transition system that [Reference] explores. It shares with search
// the rules, the keys, the limits and [search.doomed].
type naive struct {
	*search
	writes   map[*threads.State][]offer // what anyWrite has answered
	verdicts map[string]verdict         // by thread key
}

func (n naive) Steps(c *configuration, yield func(program.Step, *configuration)) {
	take := func(e event, t thread) bool {
		n.noteCut(t)
		// A step that cannot be certified here and now leads to no consistent state.
		if v := n.verdict(t); v.now {
			next := c.after(e, t)
			if !v.always {
				next.mover = t.id // and any step may follow, even after a promise
			}
			yield(program.Step{Thread: int(t.id), Label: e.Label}, next)
		}
		return false
	}
	for i := range c.locals {
		if c.mover == nobody || int(c.mover) == i {
			n.programSteps(c.thread(i), take)
			n.anyPromise(c.thread(i), intervals(take))
		}
	}
}

// programSteps are those of the rules, with each interval fixed when its message is made.
func (n naive) programSteps(t thread, visit visitor) bool {
	visit = intervals(visit)
	return n.Rules.programSteps(t, func(e event, u thread) bool { return !e.closesGap && visit(e, u) })
}

// intervals visits a step twice if it adds a message just below a promise: once
// with a gap between the two, and once with none.
func intervals(visit visitor) visitor {
	return func(e event, t thread) bool {
		if visit(e, t) {
			return true
		}
		if !e.inserts() || e.op != opAdd {
			return false
		}
		if above := t.mem[e.Loc][e.ts+1:]; len(above) == 0 || above[0].promiser == nobody {
			return false
		}
		t.mem = t.mem.glue(e.Loc, e.ts+1)
		return visit(e, t)
	}
}

// anyPromise visits every way for t to lower a promise or make one.
func (n naive) anyPromise(t thread, visit visitor) {
	views := func(t thread, x program.Loc, ts timestamp) []View {
		return append(t.mem.closedViews(x, ts, n.plainReads), View{})
	}
	for x, ts := range t.promised {
		lowerSteps(t, x, ts, views(t, x, ts), visit)
	}
	if int(t.promises) >= n.ahead(&t.local).MaxWrites {
		return
	}
	for _, o := range n.anyWrite(t.state) {
		for ts := int(t.view.Cur.Rlx[o.loc]) + 1; ts <= len(t.mem[o.loc]); ts++ {
			for _, at := range t.mem.slots(nil, t.id, o.loc, timestamp(ts)) {
				if at.op == opLower {
					continue
				}
				for _, glued := range []bool{false, true} {
					e, u := promiseStep(t, o.loc, at, message{val: o.val, glued: glued})
					for _, v := range views(u, o.loc, at.ts) {
						visit(e, u.releasing(o.loc, at.ts, v))
					}
				}
			}
		}
	}
}

// anyWrite lists what a thread can write from state on, whatever it reads.
func (n naive) anyWrite(state *threads.State) []offer {
	offers, known := n.writes[state]
	if known {
		return offers
	}
	for _, v := range n.options.Values {
		for _, step := range state.Steps(v) {
			if step.Writes() {
				offers = appendNew(offers, offer{step.Loc, step.ValW})
			}
			offers = appendNew(offers, n.anyWrite(step.To)...)
		}
	}
	n.writes[state] = offers
	return offers
}

// certifies reports whether t can fulfil its promises in the memory that it has.
func (n naive) certifies(t thread) bool {
	if t.promises == 0 {
		return true
	}
	if n.doomed(t) {
		return false
	}
	n.noteCut(t)
	n.countSoloStep()
	if n.err != nil {
		return false
	}
	return n.programSteps(t, func(_ event, u thread) bool { return n.certifies(u) })
}

// verdict says in which memories a thread can fulfil its promises.
type verdict struct {
	now    bool // in the current one
	always bool // in every future one
}

func (n naive) verdict(t thread) verdict {
	if t.promises == 0 {
		return verdict{now: true, always: true}
	}
	scratch := n.threadKey(t)
	v, known := n.verdicts[string(scratch)]
	if !known {
		key := string(scratch)
		v.now = n.certifies(t)
		v.always = v.now && n.certifiesFrom(t, 0, 1)
		n.verdicts[key] = v
	}
	return v
}

// certifiesFrom reports whether t certifies however the gaps from x@ts on are
// filled, the one after each location's last message included. It tries every
// value wherever t might read it.
func (n naive) certifiesFrom(t thread, x program.Loc, ts timestamp) bool {
	switch {
	case int(x) == len(t.mem):
		return n.certifies(releaseAll(t))
	case int(ts) > len(t.mem[x]):
		return n.certifiesFrom(t, x+1, 1)
	case int(ts) < len(t.mem[x]) && t.mem[x][ts].glued:
		return n.certifiesFrom(t, x, ts+1)
	}
	values := []program.Value{t.mem[x][ts-1].val}
	if n.ahead(&t.local).Reads.Has(x) {
		values = appendNew(values, n.options.Values...)
	}
	for _, v := range values {
		u := t
		u.view = shift{x, ts}.tview(t.view)
		u.mem = t.mem.add(x, ts, message{val: v, promiser: nobody, glued: true, unknown: true})
		if !n.certifiesFrom(u, x, ts+2) {
			return false
		}
	}
	return true
}

// releaseAll closes the remaining gaps, and gives the new messages and the SC
// timemap the greatest timestamps.
func releaseAll(t thread) thread {
	t.sc = t.mem.maxTimeMap()
	t.mem = slices.Clone(t.mem)
	for x, cell := range t.mem {
		t.mem[x] = slices.Clone(cell)
		for ts, m := range cell {
			m.glued = true
			if m.unknown {
				top := t.sc.with(program.Loc(x), timestamp(ts))
				m.released = View{top, top}
			}
			t.mem[x][ts] = m
		}
	}
	return t
}
