package algebra

// The primitives of a graph of at most eight events.

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
	"github.com/lockstep-mm/lockstep/program"
)

// basics are what most models ask of a graph's labels, all read in one pass.
type basics struct {
	epoch                 uint64 // of the labels
	all, initial          bitrel.Small
	kinds                 [program.Fence + 1]bitrel.Small
	po, sameLoc, internal bitrel.Small
}

// read brings b up to date with the graph that ev has loaded.
func (b *basics) read(ev *Evaluator) {
	if b.epoch == ev.epoch[StageLabels] {
		return
	}
	*b = basics{epoch: ev.epoch[StageLabels]}
	var threads, locations bitrel.Ranks
	events, threadsAfter := ev.events, 0
	for e := len(events) - 1; e >= 0; e-- {
		event, self := &events[e], bitrel.Pair(e, e)
		b.kinds[event.Kind] |= self
		if event.Thread == graph.Init {
			b.initial |= self
		}
		if e+1 < len(events) && event.Thread != events[e+1].Thread {
			threadsAfter++
		}
		// The location of an access is the index of an initial write, and so in range.
		threads, locations = threads.Before(threadsAfter), locations.Before(int(event.Loc)&bitrel.MaxRank)
	}
	b.all = bitrel.Diagonal & (1<<(bitrel.SmallSize*len(events)) - 1)
	accesses, later := b.all&^b.kinds[program.Fence], b.all&^b.initial
	b.sameLoc = locations.Same() & accesses.Product(accesses)
	b.internal = threads.Same() & b.all.Product(b.all)
	b.po = b.initial.Product(later) | b.internal&bitrel.Ascending&later.Rows()
}

// primitive is the value of base. Those that are rare, or out of range, come from [structure.fill].
func (b *basics) primitive(ev *Evaluator, base *Base) (r bitrel.Small) {
	events := ev.events
	switch base.Primitive {
	case Events:
		return b.all
	case Reads:
		return b.kinds[program.Read] | b.kinds[program.Update]
	case Writes:
		return b.kinds[program.Write] | b.kinds[program.Update]
	case Fences:
		return b.kinds[program.Fence]
	case Initial:
		return b.initial
	case HasMode:
		for e := range events {
			if events[e].Mode == base.Mode {
				r |= bitrel.Pair(e, e)
			}
		}
		return r
	case PO:
		return b.po
	case SameLoc:
		return b.sameLoc
	case Internal:
		return b.internal
	case RF:
		for e := range events {
			if w := events[e].From; w != graph.None {
				r |= bitrel.Pair(w, e)
			}
		}
		return r
	case MO:
		// Timestamp 0 is the least rank already, and only an initial write has it.
		var ranks bitrel.Ranks
		most := 0
		for e := len(events) - 1; e >= 0; e-- {
			t := max(events[e].Timestamp, 0)
			ranks, most = ranks.Before(t), most|t
		}
		if most <= bitrel.MaxRank {
			return ranks.Less() & b.sameLoc & (ranks.Ranked() | b.initial.Rows())
		}
	case Held:
		var ranks bitrel.Ranks
		most := uint(0)
		for e := len(events) - 1; e >= 0; e-- {
			n := events[e].Place - graph.None
			ranks, most = ranks.Before(n), most|uint(n)
		}
		if most <= bitrel.MaxRank {
			return ranks.Less() & ranks.Ranked()
		}
	}
	ev.fill(*base, &ev.spare)
	return ev.spare.Small()
}
