package symbolic

import (
	"math"

	"github.com/lockstep-mm/lockstep/program"
)

// Estimate is about how many choices of rf and mo the codes of p have: a location
// with w writes has w! orders, and w+1 choices for each read.
func Estimate(p *program.Program, codes []program.Code) float64 {
	reads, writes := make([]float64, len(p.Locations)), make([]float64, len(p.Locations))
	for _, code := range codes {
		for _, in := range code.Instrs {
			if in.Reads() {
				reads[in.Loc]++
			}
			if in.Writes() {
				writes[in.Loc]++
			}
		}
	}
	candidates := 1.0
	for x, w := range writes {
		orders := math.Gamma(w + 1) // w!
		candidates *= orders * math.Pow(w+1, reads[x])
	}
	return candidates
}
