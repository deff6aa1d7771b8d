package cycles

// A sketch leaves most of mo and rf open. They are filled in so as to break no
// rule that every model has, where that can be done.

import (
	"math/rand/v2"

	"github.com/lockstep-mm/lockstep/program"
)

// unsettled is the source of a read that has none yet.
const unsettled = -2

// complete ranks the writes in an order that contains mo, and gives each read a source.
func (x execution) complete(r *rand.Rand, mo *matrix) {
	causal := x.causality()
	x.orderUpdates(mo)
	x.orderCoherently(mo, func(a, b int) bool { return a < b && x[a].thread == x[b].thread })
	x.orderUpdates(mo)
	x.orderCoherently(mo, func(a, b int) bool { return causal[a].has(b) && !causal[b].has(a) })
	x.orderUpdates(mo)
	ranks := linearise(r, mo, only(len(x))-1)
	for e := range x {
		x[e].rank = ranks[e]
	}
	for e := range x {
		switch {
		case x[e].source != unsettled:
		case x[e].kind == program.Update:
			x[e].source = x.predecessor(e)
		case x[e].kind != program.Read:
			x[e].source = none
		case oneIn(r, 8) && x.writesTo(x[e].location) != 0:
			x[e].source = member(r, x.writesTo(x[e].location))
		default:
			x[e].source = x.latestSeen(e, &causal)
		}
	}
}

// causality is (po ∪ rf)⁺, of the rf that is settled.
func (x execution) causality() (causal matrix) {
	for b := range x {
		for a := b - 1; a >= 0; a-- {
			if x[a].thread == x[b].thread {
				causal.link(a, b)
				break
			}
		}
		if x[b].source >= 0 {
			causal.link(x[b].source, b)
		}
	}
	return causal
}

// seen is the write that access e makes or else reads. It is negative if that is initial or unsettled.
func (x execution) seen(e int) int {
	if x[e].writes() {
		return e
	}
	return x[e].source
}

// orderCoherently makes mo agree with an order on the accesses of each location, where it can.
func (x execution) orderCoherently(mo *matrix, precedes func(a, b int) bool) {
	for a := range x {
		for b := range x {
			if x[a].location == x[b].location && precedes(a, b) && x.seen(a) >= 0 && x.seen(b) >= 0 {
				mo.order(x.seen(a), x.seen(b))
			}
		}
	}
}

// orderUpdates keeps other writes from between each update and its source, where it can.
func (x execution) orderUpdates(mo *matrix) {
	for u := range x {
		source := x[u].source
		if x[u].kind != program.Update || source == unsettled {
			continue
		}
		if source != none {
			mo.order(source, u)
		}
		for w := range x.writesTo(x[u].location).all {
			if source == none || mo[source].has(w) {
				mo.order(u, w)
			} else if mo[w].has(u) {
				mo.order(w, source)
			}
		}
	}
}

// latestSeen returns the mo-latest write that an access before read e has seen, or none.
func (x execution) latestSeen(e int, causal *matrix) int {
	latest := none
	for a := range x {
		earlier := a < e && x[a].thread == x[e].thread || causal[a].has(e) && !causal[e].has(a)
		w := x.seen(a)
		if earlier && x[a].location == x[e].location && w >= 0 && (latest == none || x[w].rank > x[latest].rank) {
			latest = w
		}
	}
	return latest
}

// linearise returns a position for each of events, at random, that agrees with a strict order.
func linearise(r *rand.Rand, order *matrix, events set) (position [width]int) {
	for next := 0; events != 0; next++ {
		e := member(r, events&^order.image(events))
		position[e] = next
		events &^= only(e)
	}
	return position
}
