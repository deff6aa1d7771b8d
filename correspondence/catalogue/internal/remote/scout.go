package remote

import (
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// A scout explores a program ahead of a search, only to find its questions and ask them in batches.
// It goes as far as the known answers take it, asks all that it then lacks, and goes on.
// No result depends on it: the search asks whatever it has missed.
type scout struct {
	*storage
	exploring bool
	lacks     bool       // an answer, for the state at hand
	batch     []question // to be asked
	batched   map[question]bool
}

func (sc *scout) want(q question) {
	sc.lacks = true
	if !sc.batched[q] {
		sc.batched[q] = true
		sc.batch = append(sc.batch, q)
	}
}

// explore stops at a limit in silence, since the search will meet that too.
func (sc *scout) explore() {
	sc.exploring, sc.batched = true, map[question]bool{}
	defer func() { sc.exploring = false }()
	o := sc.options
	o.TrustMachines = true // the search will check it
	sys, err := linked.Start[text](sc.storage, sc.program, o)
	if err != nil {
		return
	}
	seen := statekey.NewSet()
	defer seen.Release()

	var ready, waiting, next []linked.State[text]
	var key []byte
	push := func(s linked.State[text]) {
		key = sys.AppendKey(key[:0], s)
		if seen.Add(key) {
			ready = append(ready, s)
		}
	}
	at := sys.Initial()
	for i, t := range at.Threads {
		at.Threads = at.Threads.With(i, t.Settled())
	}
	push(at)
	move := func(i int, t *threads.State, m text) {
		next = append(next, linked.State[text]{Threads: at.Threads.With(i, t.Settled()), Storage: m})
	}
	for len(ready) > 0 && sc.err == nil && lts.Within(sc.ctx, seen.Len(), o.StateLimit()) == nil {
		at, ready = ready[len(ready)-1], ready[:len(ready)-1]
		sc.lacks, next = false, next[:0]
		sys.Moves(at, move)
		if sc.lacks {
			waiting = append(waiting, at)
		} else {
			sc.inspect(at)
			for _, s := range next {
				push(s)
			}
		}
		if len(ready) == 0 || len(sc.batch) >= maxBatch {
			sc.flush()
			ready, waiting = append(ready, waiting...), waiting[:0]
		}
	}
}

// inspect wants what a search asks of s besides its steps.
func (sc *scout) inspect(s linked.State[text]) {
	sc.Race(s.Storage)
	if s.Threads.Status() != program.Running {
		sc.Final(s.Storage)
	}
}

func (sc *scout) flush() {
	if sc.err == nil {
		sc.err = sc.ask(sc.ctx, sc.batch)
	}
	sc.batch = sc.batch[:0]
	clear(sc.batched)
}
