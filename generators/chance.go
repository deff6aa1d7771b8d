package generators

import "math/rand/v2"

// Stored campaigns name a program by its seed and index. So the order of the
// draws in this package matters, even of those whose result is not used.

// chance is true in the given percentage of calls.
func (d *draft) chance(percent int) bool { return d.IntN(100) < percent }

// weighted returns i with a probability in proportion to weights[i]. With
// []int{1: 30, 2: 10}, it returns 1 three times as often as 2, and never 0.
func weighted(r *rand.Rand, weights []int) int {
	total := 0
	for _, w := range weights {
		total += w
	}
	i := 0
	for n := r.IntN(total); n >= weights[i]; i++ {
		n -= weights[i]
	}
	return i
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// when is the weight w if ok, and otherwise 0.
func when(ok bool, w int) int {
	if ok {
		return w
	}
	return 0
}
