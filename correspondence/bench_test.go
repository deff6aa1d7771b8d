package correspondence_test

import (
	"testing"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
)

// BenchmarkExhaustive times each of the three checks on an eighth of the programs of up to five events.
func BenchmarkExhaustive(b *testing.B) {
	for _, name := range []string{"ra/outcomes", "ra/graphs", "ra/steps", "tso/outcomes", "tso/graphs", "tso/steps"} {
		theorem, err := catalogue.Find(name)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			search := correspondence.Search{Exhaustive: true, Size: 5, Shard: 1, Shards: 8, Workers: 1}
			for b.Loop() {
				if r, err := theorem.Search(b.Context(), search); err != nil || r.Verdict != correspondence.Holds {
					b.Fatal(r, err)
				}
			}
		})
	}
}
