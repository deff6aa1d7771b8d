package fast

import (
	"math/bits"

	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// mayHaveCycle reports whether a consistent graph may have a cycle of po ∪ rf.
func (j *job) mayHaveCycle() bool {
	if j.facts.Acyclic {
		return false
	}
	return !j.facts.Coherent || j.mayBufferLoads()
}

// mayBufferLoads reports whether a coherent graph of the program may have a
// cycle of po ∪ rf. On such a cycle each thread reads and then writes, for
// another thread to read. Coherence rules out a cycle on a single location, so
// some thread on it reads one location and writes another.
func (j *job) mayBufferLoads() bool {
	locations := len(j.program.Locations)
	if locations > 64 { // more than threads.Locs tells apart
		return true
	}
	c := cycleFinder{
		locations:  locations,
		writesNext: make([]threads.Locs, len(j.codes)*locations),
		written:    make([]threads.Locs, len(j.codes)),
	}
	for t, code := range j.codes {
		for _, in := range code.Instrs {
			if in.Reads() {
				c.addRead(t, in, j.ahead[t][in.Next].Writes)
			}
		}
	}
	for t := range j.codes {
		for x := range program.Loc(locations) {
			if c.leadsBack(t, x) {
				return true
			}
		}
	}
	return false
}

// cycleFinder follows paths of po ∪ rf through the code of a program.
type cycleFinder struct {
	locations  int
	writesNext []threads.Locs // see after
	written    []threads.Locs // by thread: what it writes on the paths followed so far
}

// after points to the locations that thread t may write once it has read x.
func (c *cycleFinder) after(t int, x program.Loc) *threads.Locs {
	return &c.writesNext[t*c.locations+int(x)]
}

// addRead notes a read or an update of thread t, and what t may write later.
func (c *cycleFinder) addRead(t int, in program.Instr, later threads.Locs) {
	for x := range program.Loc(c.locations) {
		if !in.Reaches(x) {
			continue
		}
		after := c.after(t, x)
		*after |= later
		if in.Writes() {
			*after = after.With(x)
		}
	}
}

// leadsBack reports whether a path may lead from t's read of x, through its
// write of another location, to a write of x by another thread.
func (c *cycleFinder) leadsBack(t int, x program.Loc) bool {
	elsewhere := *c.after(t, x) &^ threads.Locs(0).With(x)
	if elsewhere == 0 {
		return false
	}
	clear(c.written)
	c.written[t] = elsewhere
	for grew := true; grew; {
		grew = false
		for u, before := range c.written {
			readable := c.writtenByOthers(u)
			if u == t && readable.Has(x) {
				return true
			}
			for ; readable != 0; readable &= readable - 1 {
				y := program.Loc(bits.TrailingZeros64(uint64(readable)))
				c.written[u] |= *c.after(u, y)
			}
			grew = grew || c.written[u] != before
		}
	}
	return false
}

func (c *cycleFinder) writtenByOthers(t int) (locs threads.Locs) {
	for u, written := range c.written {
		if u != t {
			locs |= written
		}
	}
	return locs
}
