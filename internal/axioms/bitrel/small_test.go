package bitrel_test

import (
	"math/rand/v2"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
)

var _ = Describe("A relation in one word", func() {
	const n = bitrel.SmallSize
	var random *rand.Rand
	BeforeEach(func() { random = rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 0)) })

	It("computes what a matrix does", func() {
		for range 2000 {
			sparseness := 1 + random.IntN(16)
			sample := func() *bitrel.Rel {
				return tabulate(n, func(int, int) bool { return random.IntN(sparseness) == 0 })
			}
			a, b := sample(), sample()
			var want, s, t bitrel.Rel
			same := func(got bitrel.Small, what string) { Expect(got.Rel(n).Equal(&want)).To(BeTrue(), what) }

			want.Seq(a, b)
			same(a.Small().Seq(b.Small()), "a; b")
			want.Inverse(a)
			same(a.Small().Inverse(), "a⁻¹")
			want.Plus(a)
			same(a.Small().Plus(), "a⁺")
			want.Domain(a)
			same(a.Small().Domain(), "dom(a)")
			s.Domain(a)
			t.Domain(b)
			want.Product(&s, &t)
			same(s.Small().Product(t.Small()), "dom(a) × dom(b)")
		}
	})

	It("finds a cycle of any length", func() {
		for length := 1; length <= n; length++ {
			order := random.Perm(n)[:length]
			var path bitrel.Small
			for k := range length - 1 {
				path |= bitrel.Pair(order[k], order[k+1])
			}
			Expect(path.Acyclic()).To(BeTrue())
			Expect((path | bitrel.Pair(order[length-1], order[0])).Acyclic()).To(BeFalse())
		}
	})

	It("compares ranks", func() {
		for range 1000 {
			var ranks bitrel.Ranks
			var of [n]int
			for i := n - 1; i >= 0; i-- {
				of[i] = []int{0, 1, bitrel.MaxRank, random.IntN(bitrel.MaxRank)}[random.IntN(4)]
				ranks = ranks.Before(of[i])
			}
			Expect(ranks.Less()).To(Equal(tabulate(n, func(i, j int) bool { return of[i] < of[j] }).Small()))
			Expect(ranks.Same()).To(Equal(tabulate(n, func(i, j int) bool { return of[i] == of[j] }).Small()))
			Expect(ranks.Ranked()).To(Equal(tabulate(n, func(i, _ int) bool { return of[i] > 0 }).Small()))
			Expect(bitrel.Ascending).To(Equal(tabulate(n, func(i, j int) bool { return i < j }).Small()))
		}
	})
})
