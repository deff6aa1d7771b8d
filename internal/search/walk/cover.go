package walk

import (
	"context"

	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/program"
)

// Cover looks for a walk that fails, among enough walks to visit each state of the left
// side with one partner. A mismatch that needs one exact order of the threads is then
// found, though the right side may have a state for each order, and so be far too large
// to explore. It is undecided at once if the left side has more than limit states.
func (s Systems[A, B]) Cover(ctx context.Context, limit int) (Result[A, B], error) {
	var none Result[A, B]
	if err := lts.Explore(ctx, s.A, limit, func(linked.State[A]) error { return nil }); err != nil {
		return none, err
	}
	type visit struct {
		at    pair[A, B]
		moves *lts.Trail[Move] // that lead there
	}
	initial, m, err := s.Starts()
	if m != nil || err != nil {
		return s.Replay(ctx, nil)
	}
	seen := lts.Seen{}
	for queue := []visit{{at: initial}}; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		if !seen.Add(s.A.AppendKey(nil, v.at.A)) {
			continue
		}
		if err := lts.Interrupted(ctx); err != nil {
			return none, err
		}
		m, err := s.Ends(ctx, v.at, s.Answers)
		moves := v.moves
		for n := 0; n < 2*len(s.Program.Threads) && m == nil && err == nil; n++ {
			move := Move{Thread: n / 2, Storage: n%2 == 1}
			var next []pair[A, B]
			next, m, err = s.advance(ctx, v.at, move.Thread, move.Storage)
			moves = &lts.Trail[Move]{Before: v.moves, Last: move}
			for k, to := range next {
				move.Label, move.Back = to.Step.Label, len(next)-1-k
				queue = append(queue, visit{to, extended(v.moves, move)})
			}
		}
		if err != nil {
			return none, err
		}
		if m != nil {
			return s.Replay(ctx, moves.Slice())
		}
	}
	return none, nil
}

// extended adds a move to those before it, unless it is a silent step of a thread.
func extended(before *lts.Trail[Move], m Move) *lts.Trail[Move] {
	if !m.Storage && m.Label.Kind == program.Silent {
		return before
	}
	return &lts.Trail[Move]{Before: before, Last: m}
}
