package operational_test

import (
	"testing"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// BenchmarkContract runs a user's TSO on 200 programs of up to six events, checked and trusted.
func BenchmarkContract(b *testing.B) {
	var programs []*program.Program
	for i := range 200 {
		programs = append(programs, generators.Plain.Nth(1, i, 6))
	}
	for _, name := range []string{"checked", "trusted"} {
		o := program.Options{TrustMachines: name == "trusted"}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				for _, p := range programs {
					if _, err := operational.Run(ctx, edited{}, p, o); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
