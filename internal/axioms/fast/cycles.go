package fast

import (
	"math/bits"

	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// mayBufferLoads reports whether a coherent graph of the program may have a
// cycle of po ∪ rf. On such a cycle each thread reads and then writes, for
// another thread to read. Coherence makes one of them move to a new location.
func (j *job) mayBufferLoads() bool {
	n := len(j.program.Locations)
	if n > 64 {
		return true
	}
	after := make([]threads.Locs, len(j.codes)*n) // by thread and location read: those then written
	for t, code := range j.codes {
		for _, in := range code.Instrs {
			for x := range n {
				if in.Reads() && in.Reaches(program.Loc(x)) {
					after[t*n+x] |= j.ahead[t][in.Next].Writes
					if in.Writes() {
						after[t*n+x] |= 1 << x
					}
				}
			}
		}
	}
	written := make([]threads.Locs, len(j.codes))
	for i, locs := range after {
		t, here := i/n, threads.Locs(1)<<(i%n)
		if locs&^here == 0 {
			continue
		}
		clear(written)
		written[t] = locs &^ here
		for grew := true; grew; {
			grew = false
			for u := range written {
				offered := byOthers(written, u)
				if u == t && offered&here != 0 {
					return true
				}
				for before := written[u]; offered != 0; offered &= offered - 1 {
					written[u] |= after[u*n+bits.TrailingZeros64(uint64(offered))]
					grew = grew || written[u] != before
				}
			}
		}
	}
	return false
}

func byOthers(written []threads.Locs, thread int) (locs threads.Locs) {
	for u, w := range written {
		if u != thread {
			locs |= w
		}
	}
	return locs
}
