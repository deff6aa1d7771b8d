package generators

import (
	"math"

	"github.com/lockstep-mm/lockstep/program"
)

// affordable estimates how many graphs a draft has, and turns down most drafts
// with far more than is usual for n events. One program with six updates of a
// location takes as long to check as thousands of others, and shows less.
func (d *draft) affordable(n int) bool {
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
	graphs := max(orders*loads, 2*updates, orders*loads*updates/4)
	usual := math.Ldexp(1, max(n, 6)) // 2ⁿ
	excess := graphs / usual
	return excess <= 1 || excess <= 8 && d.chance(10)
}

// unrolled calls f on each statement of body, twice if it is in a loop.
func unrolled(body []program.Stmt, f func(*program.Stmt)) {
	for i := range body {
		s := &body[i]
		f(s)
		unrolled(s.Then, f)
		unrolled(s.Else, f)
		if s.Command == program.While {
			unrolled(s.Then, f)
		}
	}
}
