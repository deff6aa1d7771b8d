package generators

import (
	"math"
	"math/rand/v2"

	"github.com/leanovate/gopter"

	"github.com/lockstep-mm/lockstep/program"
)

// Ramp is the number of programs over which [Fragment.Nth] grows to the size that is asked for.
const Ramp = 100

// Nth returns program i of the default search from seed: a mix of random,
// cycle-based and publication programs of at most size memory events. Small
// programs come first; after the first few hundred, every size recurs for ever.
//
// The result depends only on the arguments, and is the caller's to change. If
// Admits or Shape turns down a thousand programs in a row, it is the program
// that does nothing.
func (f Fragment) Nth(seed int64, i, size int) *program.Program {
	largestSoFar := 2 + int(math.Sqrt(float64(max(i, 0))/5))
	return f.draw(newRand(uint64(seed), uint64(i)), min(size, largestSoFar))
}

// Gen returns the mix of [Fragment.Nth] as a gopter generator of
// *program.Program, with the moves of [Fragment.Shrink] as its shrinker.
func (f Fragment) Gen(size int) gopter.Gen {
	gen := gopter.Gen(func(params *gopter.GenParameters) *gopter.GenResult {
		return gopter.NewGenResult(f.draw(newRand(params.NextUint64(), 0), size), gopter.NoShrinker)
	})
	return gen.WithShrinker(f.shrinker)
}

// newRand scrambles its arguments, because PCG streams from neighbouring
// states begin alike.
func newRand(seed, i uint64) *rand.Rand {
	const golden = 0x9e3779b97f4a7c15
	high := rand.NewPCG(seed*golden, i*golden).Uint64()
	return rand.New(rand.NewPCG(high, rand.NewPCG(i*golden+1, seed).Uint64()))
}

const (
	attempts        = 1000
	attemptsPerSize = 16 // keeps a strict Admits from favouring small programs
)

// draw returns a program of f with at most size events.
func (f *Fragment) draw(r *rand.Rand, size int) *program.Program {
	n := 0
	for try := 0; try < attempts && size > 0; try++ {
		if try%attemptsPerSize == 0 {
			n = drawSize(r, size)
		}
		p := f.generate(r, n)
		if p != nil && f.Shape != nil {
			p = f.Shape(p, r)
		}
		if p == nil {
			continue
		}
		if p.Size() > size {
			n = max(n-1, 1)
		} else if f.Contains(p) {
			return p
		}
	}
	return &program.Program{Threads: make([]program.Thread, 1)}
}

// drawSize favours four to eight events. There are few smaller programs, and
// larger ones are dear to check.
func drawSize(r *rand.Rand, size int) int {
	weights := []int{1: 1, 2: 12, 3: 40, 4: 100, 5: 110, 6: 120, 7: 100, 8: 90}
	for n := len(weights); n <= min(size, maxSize); n++ {
		weights = append(weights, max(1, 3000/(n*n)))
	}
	return weighted(r, weights[:min(size, maxSize)+1])
}

// maxSize is far beyond what any semantics can explore.
const maxSize = 256

// generate returns a program of at most n events, or nil if the one that it
// came to would be too dear to check.
func (f *Fragment) generate(r *rand.Rand, n int) *program.Program {
	d := &draft{Fragment: f, Rand: r}
	const random, cycle, publication = 0, 1, 2
	weights := []int{random: 30, cycle: 60, publication: d.publicationWeight(n)}
	if n > 5 {
		weights[random] = 12 // a large random program seldom has a cycle through all of its events
	}
	switch weighted(r, weights) {
	case random:
		d.random(n)
	case cycle:
		d.cycle(n)
	case publication:
		d.publication(n)
	}
	if !d.affordable(n) {
		return nil
	}
	return d.program()
}
