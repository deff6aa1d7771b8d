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

// tabulate returns the pairs ⟨i, j⟩ of n elements for which has(i, j) is true.
func tabulate(n int, has func(i, j int) bool) *bitrel.Rel {
	r := new(bitrel.Rel)
	r.Reset(n)
	for i := range n {
		for j := range n {
			if has(i, j) {
				r.Add(i, j)
			}
		}
	}
	return r
}

// The reference enumerator uses the same matrices, so it cannot vouch for them.
var _ = DescribeTable("Bit matrices compute what the definitions say", func(n int) {
	random := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), uint64(n)))
	// A sample is sparse. An acyclic one has only edges from lower elements to
	// higher ones. One with threads also has the po of threads of five events.
	shapes := []struct{ acyclic, threads bool }{{}, {acyclic: true}, {threads: true}, {acyclic: true, threads: true}}
	for _, shape := range shapes {
		sample := func() *bitrel.Rel {
			return tabulate(n, func(i, j int) bool {
				drawn := random.IntN(n) == 0
				inPO := i/5 == j/5 && i < j
				return drawn && (!shape.acyclic || i < j) || shape.threads && inPO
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
				for j := range n {
					if closure.Has(i, k) && closure.Has(k, j) {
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
