package generators

import (
	"math"
	"math/rand/v2"

	"github.com/leanovate/gopter"

	"github.com/lockstep-mm/lockstep/internal/cadence"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// Nth returns program i of the default search from seed: a mix of random,
// cycle-based and publication programs of at most size memory events. Every
// ninth, from program 4 on, is twisted so that it may have any statement that
// [Fragment.Contains] admits. Every third, from program 2 on, is left to
// [Fragment.Propose] if there is one; after 2,700 programs, every ninth.
//
// Program 0 and every 25th after it have exactly size events, or as many as Admits
// and Shape were found to allow, so the shortest search reaches the size. The others
// start small and, from program 100 on, have every size.
//
// The result depends only on the arguments, and is the caller's to change. If
// Admits or Shape turns down a thousand programs in a row, it is a program of
// no events.
func (f Fragment) Nth(seed int64, i, size int) *program.Program {
	i, size = max(i, 0), min(size, maxSize)
	o := order{Fragment: &f, Rand: newRand(uint64(seed), uint64(i)), unusual: cadence.Unusual(i)}
	var p *program.Program
	if cadence.Full(i) {
		p = o.exactly(size)
	} else if cadence.Proposed(i) && f.Propose != nil {
		p = o.proposed(rampSize(i, size))
	}
	if p == nil && !cadence.Full(i) {
		p = o.atMost(rampSize(i, size), size)
	}
	if p == nil {
		return &program.Program{Threads: make([]program.Thread, 1)}
	}
	return p
}

// rampSize is the most events that program i should have. Its first curve brings
// the small sizes early, and its second reaches any size in time.
func rampSize(i, size int) int {
	const ramp = cadence.Ramp
	done := min(i+1, ramp)
	return min(size, max(2+int(math.Sqrt(float64(i)/5)), size*done*done/(ramp*ramp)))
}

// Gen returns the mix of [Fragment.Nth] as a gopter generator of
// *program.Program, with the moves of [Fragment.Shrink] as its shrinker.
func (f Fragment) Gen(size int) gopter.Gen {
	gen := gopter.Gen(func(params *gopter.GenParameters) *gopter.GenResult {
		i := cadence.Ramp + params.Rng.Intn(cadence.Period)
		return gopter.NewGenResult(f.Nth(params.NextInt64(), i, size), gopter.NoShrinker)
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
	proposals       = 3  // a proposal is dear, and the other generators can take its place
)

// An order is for one program of the search. It may take many drafts.
type order struct {
	*Fragment
	*rand.Rand
	unusual bool
}

// atMost returns a program of at most limit events, or nil. While it finds none,
// as when a Shape needs more room, the limit rises as far as size.
func (o order) atMost(limit, size int) *program.Program {
	n := 0
	for try := 0; try < attempts && size > 0; try++ {
		room := min(limit+try/(2*attemptsPerSize), size)
		if try%attemptsPerSize == 0 {
			n = drawSize(o.Rand, room)
		}
		p := o.attempt(n, usualGraphs(n))
		if p == nil {
			continue
		}
		if p.Size() > room {
			n = max(n-1, 1)
		} else if o.Contains(p) {
			return p
		}
	}
	return nil
}

// proposed returns a program of Propose with at most size events, or nil.
func (o order) proposed(size int) *program.Program {
	for range proposals {
		p := o.Propose(o.Rand, size)
		if p == nil {
			return nil
		}
		if o.Shape != nil {
			p = o.Shape(p, o.Rand)
		}
		if p != nil && p.Size() <= size && o.Contains(p) {
			return p
		}
	}
	return nil
}

// hopelessGraphs is a number of graphs above which a program is too dear to check in any case.
const hopelessGraphs = 1 << 16

// exactly returns a program of size events, or else the largest that it came
// across, or nil. It relaxes three demands as attempts fail:
//   - The bound on a draft's graphs doubles every attemptsPerSize attempts. Beyond
//     hopelessGraphs it grows by squares, so that the largest sizes are reached in time.
//   - The first tenth of the attempts refuse loops, since a program in which no run
//     ends would test nothing.
//   - The second half draft smaller programs too, in case Admits takes none of the size.
func (o order) exactly(size int) (largest *program.Program) {
	n, graphs := size, usualGraphs(size)
	for try := 0; try < attempts && size > 0; try++ {
		if try%attemptsPerSize == attemptsPerSize-1 {
			n = size - when(try > attempts/2, o.IntN(size))
			graphs *= max(2, graphs/hopelessGraphs)
		}
		p := o.attempt(n, graphs)
		switch {
		case p == nil || try < attempts/10 && p.Has(isLoop):
		case p.Size() > size:
			n = max(n-1, 1)
		case !o.Contains(p):
		case p.Size() == size:
			return p
		default:
			n = min(n+1, 2*size) // a Shape may drop events
			if largest == nil || p.Size() > largest.Size() {
				largest = p
			}
		}
	}
	return largest
}

// attempt drafts at most n events and shapes them. It returns nil if Shape does,
// and for most drafts that have more than the given number of graphs.
func (o order) attempt(n int, graphs float64) *program.Program {
	d := &draft{Fragment: o.Fragment, Rand: o.Rand}
	special := d.drawSpecial(n)
	if o.unusual {
		d.unusual(n - special)
	} else {
		d.usual(n - special)
	}
	d.specialise(special)
	if o.unusual && d.sprawls(graphs) || !o.affords(d.graphs()/graphs) {
		return nil
	}
	if o.Shape == nil {
		return d.program()
	}
	return o.Shape(d.program(), o.Rand)
}

// affords decides on a draft that is so many times as dear as it should be. An
// unusual one may be dear enough to update a location five times. The dearer it is,
// the more seldom it is kept, which bounds the mean cost.
func (o order) affords(excess float64) bool {
	switch {
	case excess <= 1:
		return true
	case o.unusual:
		return excess <= 256 && o.Float64()*excess < 2
	}
	return excess <= 8 && o.IntN(10) == 0
}

// drawSize favours four to eight events. There are few smaller programs, and
// larger ones are dear to check.
func drawSize(r *rand.Rand, size int) int {
	weights := []int{1: 1, 2: 12, 3: 40, 4: 100, 5: 110, 6: 120, 7: 100, 8: 90}
	for n := len(weights); n <= size; n++ {
		weights = append(weights, max(1, 3000/(n*n)))
	}
	return pick.Weighted(r, weights[:size+1])
}

// maxSize is far beyond what any semantics can explore.
const maxSize = 256

// usual makes a program of at most n events with one of the three generators.
func (d *draft) usual(n int) {
	const random, cycle, publication = 0, 1, 2
	weights := []int{random: 30, cycle: 60, publication: d.publicationWeight(n)}
	if n > 5 {
		weights[random] = 12 // a large random program seldom has a cycle through all of its events
	}
	switch pick.Weighted(d.Rand, weights) {
	case random:
		d.random(n)
	case cycle:
		d.cycle(n)
	case publication:
		d.publication(n)
	}
}
