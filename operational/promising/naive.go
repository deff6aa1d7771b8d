package promising

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Reference returns the outcomes of the paper's machine when every read is held
// to [program.Options.Domain], without the reductions of [Machine.Run]. At any
// moment a thread tries any promise, anywhere, with any view, and future
// memories are listed one by one. It is for programs of about five events.
func Reference(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	o.Values = o.Domain(p)
	s, err := Machine{}.newSearch(ctx, p, o)
	if err != nil {
		return nil, err
	}
	return s.outcomes(naive{s, map[*threads.State][]offer{}, map[string]verdict{}})
}

// naive shares with search the rules, the keys, the limits and [search.doomed].
type naive struct {
	*search
	writes   map[*threads.State][]offer
	verdicts map[string]verdict
}

func (n naive) Steps(c *configuration, yield func(program.Step, *configuration)) {
	take := func(e event, t thread) bool {
		// A step that cannot be certified here and now leads to no consistent state.
		if v := n.verdict(t); v.now {
			next := c.after(e, t, v.always)
			next.promising = false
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
func (n naive) programSteps(t thread, yield stepFunc) bool {
	yield = intervals(yield)
	return n.Rules.programSteps(t, func(e event, u thread) bool { return !e.glued && yield(e, u) })
}

// intervals lets a message that is added below a promise also reach up to it.
func intervals(yield stepFunc) stepFunc {
	return func(e event, t thread) bool {
		if yield(e, t) {
			return true
		}
		if !e.inserts() || e.kind != opAdd || int(e.ts)+1 == len(t.mem[e.Loc]) || t.mem[e.Loc][e.ts+1].promiser == nobody {
			return false
		}
		t.mem = t.mem.glue(e.Loc, e.ts+1)
		return yield(e, t)
	}
}

func (n naive) anyPromise(t thread, yield stepFunc) {
	views := func(t thread, x program.Loc, ts timestamp) []View {
		return append(t.mem.closedViews(x, ts, n.plainReads), View{})
	}
	for x, ts := range t.promised {
		lowerSteps(t, x, ts, views(t, x, ts), yield)
	}
	if int(t.promises) >= n.ahead(&t.local).MaxWrites {
		return
	}
	for _, o := range n.anyWrite(t.state) {
		for ts := int(t.view.Cur.Rlx[o.loc]) + 1; ts <= len(t.mem[o.loc]); ts++ {
			for _, at := range t.mem.slots(nil, t.id, o.loc, timestamp(ts)) {
				for _, glued := range []bool{false, true} {
					if at.kind == opLower {
						continue
					}
					e, u := promiseStep(t, o.loc, at, o.val, glued)
					for _, v := range views(u, o.loc, at.ts) {
						yield(e, u.releasing(o.loc, at.ts, v))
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

func (n naive) certifies(t thread) bool {
	return t.promises == 0 || !n.doomed(t) && !n.tired() &&
		n.programSteps(t, func(_ event, u thread) bool { return n.certifies(u) })
}

// verdict says in which memories a thread can fulfil its promises.
type verdict struct{ now, always bool }

func (n naive) verdict(t thread) verdict {
	if t.promises == 0 {
		return verdict{true, true}
	}
	v, known := n.verdicts[string(n.threadKey(t))]
	if !known {
		key := string(n.key)
		v.now = n.certifies(t)
		v.always = v.now && n.certifiesFrom(t, 0, 1)
		n.verdicts[key] = v
	}
	return v
}

// certifiesFrom fills the gaps from x@ts on, and puts a message after the last
// of each location. It tries every value wherever t might read it.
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
	return !slices.ContainsFunc(values, func(v program.Value) bool {
		u := t
		u.view = shift{x, ts}.tview(t.view)
		u.mem = t.mem.add(x, ts, message{val: v, promiser: nobody, glued: true, unknown: true})
		return !n.certifiesFrom(u, x, ts+2)
	})
}

// releaseAll closes the remaining gaps, and gives the new messages and the SC
// timemap the greatest timestamps.
func releaseAll(t thread) thread {
	t.sc, t.mem = t.mem.maxTimeMap(), slices.Clone(t.mem)
	for x, cell := range t.mem {
		t.mem[x] = slices.Clone(cell)
		for ts, m := range cell {
			if m.glued = true; m.unknown {
				top := t.sc.with(program.Loc(x), timestamp(ts))
				m.released, m.unknown = View{top, top}, false
			}
			t.mem[x][ts] = m
		}
	}
	return t
}
