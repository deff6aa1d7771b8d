package correspondence

// What a search with walks tests at each of its places. A size above explorable changes
// no program and no walk of the search of that size, and only adds larger ones. The larger
// these are, the rarer, so that they leave the others a fair share of the time.

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"math/rand/v2"

	"github.com/lockstep-mm/lockstep/internal/cadence"
	"github.com/lockstep-mm/lockstep/program"
)

// walking reports whether the search takes walks.
func (r *Report) walking() bool {
	return r.Theorem.walks() && r.Search.On == nil && !r.Search.Exhaustive
}

// randomAt is the random program at one place of the search. In a search with walks,
// it has more than explorable events only if the fragment has no smaller one to give.
func (r *Report) randomAt(place int) *program.Program {
	s, f := r.Search, r.Theorem.Fragment
	if s.Size > explorable && r.walking() {
		if p := f.Nth(s.Seed, place, explorable); p.Size() > 0 {
			return p
		}
	}
	return f.Nth(s.Seed, place, s.Size)
}

// rarity ranks the n-th addition of a kind: from n = 1 it runs 0, 1, 0, 2, 0, 1, 0, 3 and so on.
// The first ranks high, so that a short search has a large one, but not so high as to stall it.
// Past the highest rank, one addition would take minutes.
func rarity(n int) int {
	const first, highest = 3, 5
	if n == 0 {
		return first
	}
	return min(bits.TrailingZeros(uint(n)), highest)
}

// largeAfter is the program of over explorable events that follows one place of the search,
// or nil. Half have up to 10 events, a quarter 12, an eighth 16, and the largest 72.
func (r *Report) largeAfter(place int) *program.Program {
	s := r.Search
	if s.Size <= explorable || !r.walking() || !cadence.Full(place) {
		return nil
	}
	size := min(s.Size, explorable+2<<rarity(place/cadence.FullEvery))
	if p := r.Theorem.Fragment.Nth(s.Seed, place, size); p.Size() > explorable {
		return p
	}
	return nil
}

// walksAfter yields the programs of the walks that follow one place of the search. One that
// comes with an error is the cause of it.
func (r *Report) walksAfter(place int) iter.Seq2[*program.Program, error] {
	return func(yield func(*program.Program, error) bool) {
		if !r.walking() {
			return
		}
		for n, size := range walkSizes(place, r.Search.Size) {
			p, err := r.Theorem.drawWalk(walkRand(r.Search.Seed, place, n), size)
			if p != nil && !yield(p, err) {
				return
			}
		}
	}
}

// walkSizes gives a size for each walk that follows one place of a search. Programs get
// dearer with the size, and walks keep up their share of the time.
func walkSizes(place, size int) []int {
	const every = 4
	switch {
	case size > explorable && place%every == 0:
		// Twice the size is four times as rare.
		return []int{explorable, explorable, min(size, 2*explorable<<(rarity(place/every)/2))}
	case size >= explorable:
		return []int{explorable, explorable}
	case size == explorable-1 || place < cadence.Ramp || place%every == 0:
		return []int{explorable}
	}
	return nil
}

// walkRand draws the n-th walk at one place of a search.
func walkRand(seed int64, place, n int) *rand.Rand {
	var bytes [32]byte
	binary.LittleEndian.PutUint64(bytes[0:], uint64(seed))
	binary.LittleEndian.PutUint64(bytes[8:], uint64(place))
	binary.LittleEndian.PutUint64(bytes[16:], uint64(n))
	return rand.New(rand.NewChaCha8(bytes))
}
