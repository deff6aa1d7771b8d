package program

import (
	"fmt"
	"maps"
	"slices"
	"testing"
)

// BenchmarkTally counts each of n outcomes of 16 registers once and then lists
// them in order, as a run does, with a tally and with a map.
func BenchmarkTally(b *testing.B) {
	for _, n := range []int{8, 1 << 16} {
		fill := func(add func(key []byte)) {
			key := make([]byte, 16)
			for i := range n {
				for r := range key { // the binary digits of i, the highest first
					key[r] = byte(i >> (len(key) - 1 - r) & 1)
				}
				add(key)
			}
		}
		b.Run(fmt.Sprint(n, "/table"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				var r Result
				fill(func(key []byte) { r.counts.add(key, 1) })
				r.Outcomes()
			}
		})
		b.Run(fmt.Sprint(n, "/map"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				counts := map[Outcome]int{}
				fill(func(key []byte) { counts[Outcome(key)]++ })
				slices.Sort(slices.AppendSeq(make([]Outcome, 0, n), maps.Keys(counts)))
			}
		})
	}
}
