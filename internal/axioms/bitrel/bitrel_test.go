package bitrel_test

import (
	"math/rand/v2"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
	"github.com/lockstep-mm/lockstep/internal/suite"
)

func TestBitrel(t *testing.T) { suite.Run(t, "bitrel") }

// tabulate returns the relation over n elements that has decides.
func tabulate(n int, has func(i, j int) bool) *bitrel.Rel {
	r := new(bitrel.Rel)
	r.Reset(n)
	for k := range n * n {
		if has(k/n, k%n) {
			r.Add(k/n, k%n)
		}
	}
	return r
}

// The reference enumerator uses the same matrices, so it cannot vouch for them.
var _ = DescribeTable("Bit matrices compute what the definitions say", func(n int) {
	random := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), uint64(n)))
	for shape := range 4 {
		sample := func() *bitrel.Rel {
			return tabulate(n, func(i, j int) bool { // sparse, with or without cycles and threads
				return random.IntN(n) == 0 && (shape&1 == 0 || i < j) || shape&2 != 0 && i/5 == j/5 && i < j
			})
		}
		a, b := sample(), sample()
		var got, scratch bitrel.Rel

		got.Seq(a, b)
		Expect(got.Equal(tabulate(n, func(i, j int) bool {
			for k := range a.Successors(i) {
				if b.Has(k, j) {
					return true
				}
			}
			return false
		}))).To(BeTrue(), "a; b")

		got.Inverse(a)
		Expect(got.Equal(tabulate(n, func(i, j int) bool { return a.Has(j, i) }))).To(BeTrue(), "a⁻¹")

		closure := tabulate(n, a.Has)
		for k := range n {
			for i := range n {
				for j := 0; j < n && closure.Has(i, k); j++ {
					if closure.Has(k, j) {
						closure.Add(i, j)
					}
				}
			}
		}
		got.Plus(a)
		Expect(got.Equal(closure)).To(BeTrue(), "a⁺")
		Expect(a.Acyclic(&scratch)).To(Equal(closure.Irreflexive()))
	}
}, Entry(nil, 1), Entry(nil, 7), Entry(nil, 63), Entry(nil, 64), Entry(nil, 65), Entry(nil, 128), Entry(nil, 130))
