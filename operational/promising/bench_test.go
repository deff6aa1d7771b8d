package promising_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

const regressions = "../../suites/regressions/promising"

func BenchmarkLecture(b *testing.B) {
	for _, file := range litmus.Files([]string{filepath.Join(regressions, "lecture")}) {
		test, err := litmus.ReadFile(file.Path)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(test.Name, func(b *testing.B) { runAll(b, test.Program) })
	}
}

// BenchmarkSixEvents takes a thousand generated programs in turn.
func BenchmarkSixEvents(b *testing.B) {
	fragment := generators.C11
	fragment.Admits = func(p *program.Program) bool { return promising.Machine{}.Admits(p) == nil }
	var programs []*program.Program
	for i := 0; len(programs) < 1000; i++ {
		if p := fragment.Nth(1, i, 6); p.Size() == 6 {
			programs = append(programs, p)
		}
	}
	runAll(b, programs...)
}

func BenchmarkRing(b *testing.B) {
	b.Run("constants", func(b *testing.B) { runAll(b, ring(7, "1")) })
	b.Run("dependencies", func(b *testing.B) { runAll(b, ring(7, "a")) })
	b.Run("mixed", func(b *testing.B) { runAll(b, ring(7, "1", "a")) })
}

func BenchmarkUpdates(b *testing.B) {
	b.Run("one-location", func(b *testing.B) { runAll(b, updates(4, "xx")) })
	b.Run("same-order", func(b *testing.B) { runAll(b, updates(4, "xy")) })
	b.Run("opposite-orders", func(b *testing.B) { runAll(b, updates(4, "xy", "yx")) })
}

// ring is load buffering among n threads. Each reads its location into a, and then
// stores to the next thread's. They take the expressions to store in turn.
func ring(n int, stored ...string) *program.Program {
	var locations, threads []string
	for i := range n {
		locations = append(locations, fmt.Sprintf("x%d", i))
		threads = append(threads, fmt.Sprintf("{ a := x%d; x%d := %s }", i, (i+1)%n, stored[i%len(stored)]))
	}
	return parse("shared " + strings.Join(locations, ", ") + "\n" + strings.Join(threads, " || "))
}

// updates is n threads of two FAAs. They take the pairs of locations, such as "xy", in turn.
func updates(n int, pairs ...string) *program.Program {
	var threads []string
	for i := range n {
		pair := pairs[i%len(pairs)]
		threads = append(threads, fmt.Sprintf("{ a := FAA(%c, 1); b := FAA(%c, 1) }", pair[0], pair[1]))
	}
	return parse("shared x, y\n" + strings.Join(threads, " || "))
}

func runAll(b *testing.B, programs ...*program.Program) {
	for i := 0; b.Loop(); i++ {
		if _, err := (promising.Machine{}).Run(b.Context(), programs[i%len(programs)], program.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
