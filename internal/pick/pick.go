// Package pick makes random choices. Each takes one number from its source, and must go
// on doing so, since a stored campaign names a program by its seed and index.
package pick

import "math/rand/v2"

// OneOf returns one of the choices, all as likely.
func OneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// Weighted returns i with a probability in proportion to weights[i]. With
// []int{1: 30, 2: 10}, it returns 1 three times as often as 2, and never 0.
func Weighted(r *rand.Rand, weights []int) int {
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
