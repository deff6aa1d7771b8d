package linked

import (
	"context"
	"errors"

	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// ErrFilteredRace is why a machine has no answer for a racy test with a filter.
var ErrFilteredRace = errors.New(
	"the machine finds a race before the run ends, so it cannot tell if the filter drops it")

// Move receives a successor: thread i is now in state t, and the storage in m.
type Move[M any] func(i int, t *threads.State, m M)

// Reduction yields enough of the successors of s to reach every terminal state
// that s can reach. No thread of s is about to take a silent step.
type Reduction[M any] func(s State[M], move Move[M])

// Moves is the [Reduction] that leaves nothing out.
func (sys *System[M]) Moves(s State[M], move Move[M]) {
	for i := range s.Threads {
		sys.ThreadMoves(s, i, move)
		sys.StorageMoves(s, i, move)
	}
}

// ThreadMoves yields the labelled steps of thread i.
func (sys *System[M]) ThreadMoves(s State[M], i int, move Move[M]) {
	sys.labelled(s, i, func(_ program.Label, to *threads.State, m M) { move(i, to, m) })
}

// StorageMoves yields the silent steps that the storage takes for thread i.
func (sys *System[M]) StorageMoves(s State[M], i int, move Move[M]) {
	for _, m := range sys.silent(s, i) {
		move(i, s.Threads[i], m)
	}
}

// Outcomes records each terminal state once. It follows the steps that reduce
// yields, and takes a thread's silent steps at once, since no other can tell.
func (sys *System[M]) Outcomes(ctx context.Context, o program.Options, reduce Reduction[M]) (*program.Result, error) {
	n := len(sys.initial.Threads)
	s := &search[M]{
		sys:    sys,
		seen:   statekey.NewSet(),
		pool:   make(threads.Pool, n),
		stores: make([][]program.Value, n),
		stack:  make([]stacked[M], 0, 4),
		pools:  make([]*threads.State, 0, 4*n),
		key:    make([]byte, 0, 64),
	}
	defer s.seen.Release()
	for i, t := range sys.initial.Threads {
		s.pool[i] = t.Settled()
	}
	s.push(sys.initial.Storage)

	result := program.NewResult(sys.program, o)
	result.Guessed = sys.guesses != nil && sys.guesses.Cyclic
	result.GuessedAnywhere = result.Guessed
	move := s.move // allocated here, and not at every state
	for len(s.stack) > 0 {
		if err := lts.Within(ctx, s.seen.Len(), o.StateLimit()); err != nil {
			return nil, err
		}
		state := s.pop()
		if err := s.record(result, state); err != nil {
			return nil, err
		}
		reduce(state, move)
	}
	result.Backlogged = sys.cut
	result.Bounded = result.Bounded || sys.cut
	return result, nil
}

// search is a depth-first search. Its stack keeps the pools end to end, so that
// a state costs no allocation beyond the machine's own.
type search[M any] struct {
	sys  *System[M]
	seen *statekey.Set

	stack []stacked[M]
	pools []*threads.State // the threads of each state on the stack

	pool   threads.Pool      // of the state being expanded
	stores [][]program.Value // scratch space for record
	key    []byte            // scratch space for push
}

// stacked is a [State] less its threads.
type stacked[M any] struct {
	storage M
	seal    uint64
}

// move is the [Move] that pushes a successor of the state being expanded.
func (s *search[M]) move(i int, t *threads.State, m M) {
	from := s.pool[i]
	s.pool[i] = t.Settled()
	s.push(m)
	s.pool[i] = from
}

// push puts ⟨s.pool, m⟩ on the stack, unless it has been seen.
func (s *search[M]) push(m M) {
	s.key = s.sys.AppendKey(s.key[:0], State[M]{Threads: s.pool, Storage: m})
	if s.seen.Add(s.key) {
		s.pools = append(s.pools, s.pool...)
		s.stack = append(s.stack, stacked[M]{m, s.sys.state(nil, m).seal})
	}
}

// pop takes the top state off the stack. Its pool is s.pool, which the next pop overwrites.
func (s *search[M]) pop() State[M] {
	top := len(s.stack) - 1
	popped := s.stack[top]
	copy(s.pool, s.pools[top*len(s.pool):])
	s.pools = s.pools[:top*len(s.pool)]
	s.stack = s.stack[:top]
	return State[M]{s.pool, popped.storage, popped.seal}
}

// record adds to result any race of state, and its outcome if a run may end there.
func (s *search[M]) record(result *program.Result, state State[M]) error {
	if race := s.sys.Race(state); race != nil {
		if result.Filtered() {
			return ErrFilteredRace
		}
		result.RecordRace(*race)
	}
	memory, ok := s.sys.Terminal(state)
	if !ok {
		return nil
	}
	if want := len(s.sys.program.Locations); len(memory) != want {
		return contract.Breached(contract.Malformed,
			"machine %T: Final gives %d values for %d locations", s.sys.Machine, len(memory), want)
	}
	for i, t := range state.Threads {
		s.stores[i] = t.Store
	}
	return result.Record(state.Threads.Status(), s.stores, memory)
}
