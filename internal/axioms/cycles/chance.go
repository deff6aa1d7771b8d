package cycles

import "math/rand/v2"

func oneIn(r *rand.Rand, n int) bool { return r.IntN(n) == 0 }

// member returns a random member of s, which must have one.
func member(r *rand.Rand, s set) int {
	for range r.IntN(s.len()) {
		s &= s - 1
	}
	return s.first()
}

// weighted returns one of 0…n-1 in proportion to its weight, or none if all weigh nothing.
func weighted(r *rand.Rand, n int, weight func(int) int) int {
	chosen, total := none, 0
	for i := range n {
		if w := weight(i); w > 0 {
			total += w
			if r.IntN(total) < w {
				chosen = i
			}
		}
	}
	return chosen
}

// byWeight returns an index of weights, in proportion to the weight there.
func byWeight(r *rand.Rand, weights []int) int {
	return weighted(r, len(weights), func(i int) int { return weights[i] })
}
