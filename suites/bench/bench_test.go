package main

import (
	"testing"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
	"github.com/lockstep-mm/lockstep/suites/bench/internal/families"
)

// BenchmarkFamilies runs each family under RC11, and reports the time for one execution.
func BenchmarkFamilies(b *testing.B) {
	for _, name := range append(families.Standard, "fences17") { // fences17 has more than 64 events
		b.Run(name, func(b *testing.B) {
			p, err := families.Named(name)
			if err != nil {
				b.Fatal(err)
			}
			t, err := litmus.Parse(name, p.Litmus())
			if err != nil {
				b.Fatal(err)
			}
			o := t.Options(program.Options{})
			b.ReportAllocs()
			executions := 0
			for b.Loop() {
				r, err := fast.Run(b.Context(), (*algebra.Model)(models.RC11), t.Program, o)
				if err != nil {
					b.Fatal(err)
				}
				v := t.Judge(r)
				executions += v.Positive + v.Negative
			}
			b.ReportMetric(float64(b.Elapsed())/float64(executions), "ns/execution")
		})
	}
}

// BenchmarkSmall runs random programs of eight events, where set-up costs as much as search.
func BenchmarkSmall(b *testing.B) {
	programs := make([]*program.Program, 500)
	for i := range programs {
		programs[i] = generators.C11.Nth(1, i, 8)
	}
	timed := []*declarative.Model{
		models.SC, models.TSO, models.RA, models.RC11, models.COH, models.Cpp20, models.C11Orig, models.LLVM,
	}
	for _, m := range timed {
		b.Run(m.Name(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				for _, p := range programs {
					if _, err := fast.Run(b.Context(), (*algebra.Model)(m), p, program.Options{}); err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(float64(b.N*len(programs))/b.Elapsed().Seconds(), "programs/s")
		})
	}
}
