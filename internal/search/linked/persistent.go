package linked

import (
	"math/bits"

	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Rivals are the steps that a step cannot overtake; see operational.Rivals.
type Rivals struct{ Reads, Writes, Fences, Own bool }

// agents is a set of the things that take steps: bit 2i is thread i, and bit
// 2i+1 is the storage acting silently for it.
type agents uint64

const maxThreads = 32

func thread(i int) agents  { return 1 << (2 * i) }
func storage(i int) agents { return 2 << (2 * i) }

// Persistent returns a reduction that moves only some agents. One of them must
// move before the run can end, and no agent outside the set can ever take a step
// that is a rival to the next step of one inside. So every run to a terminal
// state has a first step from the set, which overtakes all the steps before it.
// Code has no loops, so no step is put off for ever.
func (sys *System[M]) Persistent(
	rivals func(program.Kind, program.Mode) Rivals, delayed func(M, int, func(program.Loc, bool)),
) Reduction[M] {
	n := len(sys.initial.Threads)
	if n > maxThreads {
		return sys.Moves
	}
	r := &persistent{rivals: rivals, delays: make([]delays, n)}
	var of *delays
	note := func(x program.Loc, now bool) {
		of.all = of.all.With(x)
		if now {
			of.now = of.now.With(x)
		}
	}
	return func(s State[M], move Move[M]) {
		for i := range n {
			of, r.delays[i] = &r.delays[i], delays{}
			delayed(s.Storage, i, note)
		}
		for set := r.smallest(s.Threads); set != 0; set &= set - 1 {
			if a := bits.TrailingZeros64(uint64(set)); a%2 == 0 {
				sys.ThreadMoves(s, a/2, move)
			} else {
				sys.storageMoves(s, a/2, move)
			}
		}
	}
}

type persistent struct {
	rivals func(program.Kind, program.Mode) Rivals
	delays []delays
	needs  [2 * maxThreads]agents // of each agent, those that can take a rival step
}

// delays are the locations of one thread's delayed writes.
type delays struct{ all, now threads.Locs }

// smallest returns a persistent set with as few agents as any.
func (r *persistent) smallest(pool threads.Pool) agents {
	var live, bound agents // those that may move, and those that must
	for i, t := range pool {
		if t.Live() {
			live |= thread(i)
			r.needs[2*i] = r.threadNeeds(pool, i)
		}
		if t.Status == program.Running {
			if bound |= thread(i); r.needs[2*i] == 0 {
				return thread(i)
			}
		}
		if d := r.delays[i]; d.all != 0 {
			live, bound = live|storage(i), bound|storage(i)
			r.needs[2*i+1] = r.others(pool, i, r.rivals(program.Silent, program.Rlx), d.now)
		}
	}
	best := live
	for ; bound != 0; bound &= bound - 1 {
		if set := r.closure(bound & -bound); bits.OnesCount64(uint64(set)) < bits.OnesCount64(uint64(best)) {
			best = set
		}
	}
	return best
}

func (r *persistent) closure(set agents) agents {
	for todo := set; todo != 0; {
		more := r.needs[bits.TrailingZeros64(uint64(todo))] &^ set
		set, todo = set|more, todo&(todo-1)|more
	}
	return set
}

func (r *persistent) threadNeeds(pool threads.Pool, i int) agents {
	t := pool[i]
	needs := r.stepNeeds(pool, i, r.rivals(t.Kind(), t.Mode))
	if t.Command == program.CAS {
		needs |= r.stepNeeds(pool, i, r.rivals(program.Read, t.FailMode))
	}
	return needs
}

func (r *persistent) stepNeeds(pool threads.Pool, i int, rivals Rivals) agents {
	at := ^threads.Locs(0) // a fence is at every location
	if pool[i].Accesses() {
		at = threads.Locs(0).With(pool[i].At)
	}
	needs := r.others(pool, i, rivals, at)
	if rivals.Own && r.delays[i].all != 0 {
		needs |= storage(i)
	}
	return needs
}

// others returns the agents, not of thread i, that can take one of the rivals
// of a step at the given locations.
func (r *persistent) others(pool threads.Pool, i int, rivals Rivals, at threads.Locs) (needs agents) {
	for j, t := range pool {
		if j == i {
			continue
		}
		a := t.Ahead()
		if rivals.Reads && a.Reads&at != 0 || rivals.Writes && a.Writes&at != 0 || rivals.Fences && a.SCFence {
			needs |= thread(j)
		}
		if rivals.Writes && r.delays[j].all&at != 0 {
			needs |= storage(j)
		}
	}
	return needs
}
