package program

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/onsi/ginkgo/v2"
	"github.com/onsi/gomega"
)

var _ = ginkgo.DescribeTable("A tally counts and lists outcomes as a map does", func(sorted, shuffled int) {
	random := rand.New(rand.NewPCG(uint64(ginkgo.GinkgoRandomSeed()), 0))
	draw := func(n int) (outcomes []Outcome) {
		for range n {
			outcomes = append(outcomes, OutcomeOf(random.Int64N(40)-35, random.Int64N(40)+200))
		}
		return outcomes
	}
	var r Result
	want := map[Outcome]int{}
	for _, o := range append(slices.Sorted(slices.Values(draw(sorted))), draw(shuffled)...) {
		n := 1 + random.IntN(3)
		r.counts.add([]byte(o), n)
		want[o] += n
	}
	var listed []Outcome
	for o, count := range r.Counts() {
		listed = append(listed, o)
		gomega.Expect(count).To(gomega.Equal(want[o]))
	}
	gomega.Expect(listed).To(gomega.Equal(slices.Sorted(maps.Keys(want))))
	for _, o := range append(listed, draw(50)...) {
		gomega.Expect(r.Count(o)).To(gomega.Equal(want[o]))
	}
},
	ginkgo.Entry("with none", 0, 0), ginkgo.Entry("if they come sorted", 1000, 0),
	ginkgo.Entry("if they do not", 0, 3000),
	ginkgo.Entry("if they stop being sorted when the list is full", 8, 20),
	ginkgo.Entry("if they stop later", 500, 500),
)

// BenchmarkTally counts each of n outcomes of 16 registers once and then lists them in
// order, as a run does, with a tally and with a map. They come sorted, or scattered.
func BenchmarkTally(b *testing.B) {
	for _, c := range []struct {
		name      string
		n, stride int
	}{{"8/sorted", 8, 1}, {"65536/sorted", 1 << 16, 1}, {"65536/scattered", 1 << 16, 40503}} {
		n := c.n
		fill := func(add func(key []byte)) {
			key := make([]byte, 16)
			for i := range n {
				for r := range key { // binary digits, the highest first
					key[r] = byte(i * c.stride >> (len(key) - 1 - r) & 1)
				}
				add(key)
			}
		}
		b.Run(c.name+"/table", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				var r Result
				fill(func(key []byte) { r.counts.add(key, 1) })
				r.Outcomes()
			}
		})
		b.Run(c.name+"/map", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				counts := map[Outcome]int{}
				fill(func(key []byte) { counts[Outcome(key)]++ })
				slices.Sort(slices.AppendSeq(make([]Outcome, 0, n), maps.Keys(counts)))
			}
		})
	}
}
