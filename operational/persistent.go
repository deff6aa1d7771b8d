package operational

import (
	"math/bits"

	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// persistentSets reduces the search of m by moving only a persistent set of
// agents from each state. One of them must move before the run can end, and no
// agent outside the set can ever take a step that is a rival to the next step of
// one inside. So every run to a terminal state has a first step from the set,
// which overtakes all the steps before it. Code has no loops, so no step is put
// off for ever.
func persistentSets[M any](m Reducible[M]) reducer[M] {
	return func(sys *linked.System[M]) linked.Reduction[M] {
		n := len(sys.Initial().Threads)
		if n > maxThreads {
			return sys.Moves
		}
		c := &conflicts{rivals: m.Rivals, delayed: make([]delayedWrites, n)}
		var found delayedWrites
		collect := found.add // allocated here, and not at every state
		return func(s linked.State[M], move linked.Move[M]) {
			for i := range n {
				found = delayedWrites{}
				m.Delayed(s.Storage, i, collect)
				c.delayed[i] = found
			}
			for a := range c.smallestSet(s.Threads).each {
				if a.isStorage() {
					sys.StorageMoves(s, a.thread(), move)
				} else {
					sys.ThreadMoves(s, a.thread(), move)
				}
			}
		}
	}
}

// conflicts works out, for one state at a time, which agents must move together.
type conflicts struct {
	rivals  func(program.Kind, program.Mode) Rivals
	delayed []delayedWrites        // of each thread
	needs   [2 * maxThreads]agents // of each agent, those that can take a rival of its next step
}

// delayedWrites are the locations that [Reducible.Delayed] yields for one thread.
type delayedWrites struct {
	all threads.Locs
	now threads.Locs // those that the next silent step can write
}

func (d *delayedWrites) add(x program.Loc, now bool) {
	d.all = d.all.With(x)
	if now {
		d.now = d.now.With(x)
	}
}

// smallestSet returns a persistent set with as few agents as any.
func (c *conflicts) smallestSet(pool threads.Pool) agents {
	var mayMove, mustMove agents
	for i, t := range pool {
		thread, storage := threadAgent(i), storageAgent(i)
		if t.Live() {
			mayMove |= only(thread)
			c.needs[thread] = c.threadNeeds(pool, i)
		}
		if t.Status == program.Running {
			if c.needs[thread] == 0 {
				return only(thread)
			}
			mustMove |= only(thread)
		}
		if c.delayed[i].all != 0 {
			mayMove |= only(storage)
			mustMove |= only(storage)
			c.needs[storage] = c.others(pool, i, c.rivals(program.Silent, program.Rlx), c.delayed[i].now)
		}
	}
	best := mayMove
	for a := range mustMove.each {
		if set := c.closure(a); set.size() < best.size() {
			best = set
		}
	}
	return best
}

// closure is the least set that holds a, and all that each of its members needs.
func (c *conflicts) closure(a agent) agents {
	set := only(a)
	var done agents
	for set != done {
		next := (set &^ done).first()
		set |= c.needs[next]
		done |= only(next)
	}
	return set
}

// threadNeeds returns the agents that can take a rival of thread i's next step.
// A CAS has the rivals of an update and, since it may fail, those of a read.
func (c *conflicts) threadNeeds(pool threads.Pool, i int) agents {
	t := pool[i]
	needs := c.stepNeeds(pool, i, c.rivals(t.Kind(), t.Mode))
	if t.Command == program.CAS {
		needs |= c.stepNeeds(pool, i, c.rivals(program.Read, t.FailMode))
	}
	return needs
}

// stepNeeds returns the agents that can take one of the given rivals of thread i's next step.
func (c *conflicts) stepNeeds(pool threads.Pool, i int, rivals Rivals) agents {
	at := ^threads.Locs(0) // a fence is at every location
	if pool[i].Accesses() {
		at = threads.Locs(0).With(pool[i].At)
	}
	needs := c.others(pool, i, rivals, at)
	if rivals.Own && c.delayed[i].all != 0 {
		needs |= only(storageAgent(i))
	}
	return needs
}

// others returns the agents, not of thread i, that can take one of the rivals
// of a step at the given locations.
func (c *conflicts) others(pool threads.Pool, i int, rivals Rivals, at threads.Locs) (needs agents) {
	for j, t := range pool {
		if j == i {
			continue
		}
		a := t.Ahead()
		if rivals.Reads && a.Reads&at != 0 || rivals.Writes && a.Writes&at != 0 || rivals.Fences && a.SCFence {
			needs |= only(threadAgent(j))
		}
		if rivals.Writes && c.delayed[j].all&at != 0 {
			needs |= only(storageAgent(j))
		}
	}
	return needs
}

// An agent is something that takes steps: a thread, or the storage acting
// silently for a thread.
type agent uint

func threadAgent(i int) agent  { return agent(2 * i) }
func storageAgent(i int) agent { return agent(2*i + 1) }

func (a agent) thread() int     { return int(a / 2) }
func (a agent) isStorage() bool { return a%2 == 1 }

// agents is a set of agents, one bit each.
type agents uint64

// maxThreads is the most threads whose agents fit in a set.
const maxThreads = 32

func only(a agent) agents { return 1 << a }

func (s agents) size() int    { return bits.OnesCount64(uint64(s)) }
func (s agents) first() agent { return agent(bits.TrailingZeros64(uint64(s))) }

// each yields the members of s in order.
func (s agents) each(yield func(agent) bool) {
	for s != 0 {
		a := s.first()
		if !yield(a) {
			return
		}
		s &^= only(a)
	}
}
