package generators

import (
	"math"

	"github.com/lockstep-mm/lockstep/program"
)

// usualGraphs is how many graphs a program of n events may have without being
// dear: 2ⁿ, but there is a floor and a ceiling.
func usualGraphs(n int) float64 { return math.Ldexp(1, min(max(n, 6), 10)) }

// graphs estimates how many graphs a draft has. One program with six updates of a
// location takes as long to check as thousands of others, and shows less.
func (d *draft) graphs() float64 {
	writes := make([]float64, len(d.locs)) // by location
	own := make([]float64, len(d.locs))    // those of the thread at hand
	orders := 1.0                          // the choices of mo that agree with po
	for _, t := range d.threads {
		clear(own)
		unrolled(t.body, func(s *program.Stmt) {
			if s.Writes() && s.Command != program.Unlock {
				writes[s.Loc]++
				own[s.Loc]++
				orders *= writes[s.Loc] / own[s.Loc]
			}
		})
	}
	// The choices of rf. Coherence leaves an update one write to read, but an enumerator tries them all.
	loads, updates := 1.0, 1.0
	for _, t := range d.threads {
		unrolled(t.body, func(s *program.Stmt) {
			if s.Kind() == program.Read {
				loads *= writes[s.Loc] + 1
			} else if s.Kind() == program.Update {
				updates *= writes[s.Loc]
			}
		})
	}
	return max(orders*loads, 2*updates, orders*loads*updates/4)
}

// sprawls reports whether loops or writes pile up in a draft that should have the
// usual number of graphs. The reference enumerator tries every mo, even of one thread's
// writes, so a single store in two counted loops would keep it busy for hours.
func (d *draft) sprawls(usual float64) bool {
	const mostRepeats = 5
	repeats := -len(d.places(isEvent))
	writes := make([]float64, len(d.locs))
	orders := 1.0
	for _, t := range d.threads {
		unrolled(t.body, func(s *program.Stmt) {
			repeats += when(isEvent(s), 1)
			if s.Writes() {
				writes[s.Loc]++
				orders *= writes[s.Loc]
			}
		})
	}
	return repeats > mostRepeats || orders > 12*usual
}

// unrolled calls f on each statement of body, once for each turn of the loops around it.
func unrolled(body []program.Stmt, f func(*program.Stmt)) {
	for i := range body {
		s := &body[i]
		f(s)
		for range turns(s) {
			unrolled(s.Then, f)
		}
		unrolled(s.Else, f)
	}
}

// turns estimates how often the Then of s runs.
func turns(s *program.Stmt) int {
	switch {
	case !isLoop(s):
		return 1
	case s.Expr.Op == program.OpLt && s.Expr.R.Op == program.OpConst:
		return max(int(s.Expr.R.Value), program.DefaultUnroll)
	}
	return program.DefaultUnroll
}
