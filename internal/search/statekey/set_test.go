package statekey_test

import (
	"encoding/binary"
	"fmt"
	"testing"

	"github.com/lockstep-mm/lockstep/internal/search/statekey"
)

// BenchmarkSet adds each of n keys of 40 bytes twice, to a Set and to a map. A
// generated program has about a hundred states, and a large one has millions.
func BenchmarkSet(b *testing.B) {
	for _, n := range []int{100, 1_000_000} {
		fill := func(add func(key []byte)) {
			key := make([]byte, 40)
			for i := range 2 * n {
				binary.BigEndian.PutUint32(key, uint32(i%n))
				add(key)
			}
		}
		b.Run(fmt.Sprint(n, "/table"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				set := statekey.NewSet()
				fill(func(key []byte) { set.Add(key) })
				set.Release()
			}
		})
		b.Run(fmt.Sprint(n, "/map"), func(b *testing.B) {
			b.ReportAllocs()
			set := map[string]struct{}{}
			for b.Loop() {
				fill(func(key []byte) {
					if _, ok := set[string(key)]; !ok {
						set[string(key)] = struct{}{}
					}
				})
				if n <= 100 { // a small one is reused, as a small Set is
					clear(set)
				} else {
					set = map[string]struct{}{}
				}
			}
		})
	}
}
