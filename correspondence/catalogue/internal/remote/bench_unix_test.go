//go:build unix

package remote

import (
	"context"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational"
)

// usersTSO is the TSO machine as a user's own: it is searched in full, and held to the contract.
type usersTSO struct{ operational.TSO }

// BenchmarkCompare is "lockstep compare tso MACHINE --programs 20000 -j 1", from a cold start.
// Its cpu-s/op includes the time of the child.
func BenchmarkCompare(b *testing.B) {
	compare := func(b *testing.B, machine correspondence.Semantics) {
		s := correspondence.Search{Seed: 1, Programs: 20_000, Workers: 1}
		r, err := correspondence.Compare(
			context.Background(), generators.Plain, correspondence.Declarative(models.TSO), machine, s)
		if err != nil || r.Verdict != correspondence.Holds {
			b.Fatal(r, err)
		}
	}
	measure := func(name string, run func(*testing.B)) {
		b.Run(name, func(b *testing.B) {
			start := cpuTime(b)
			for b.Loop() {
				run(b)
			}
			b.ReportMetric((cpuTime(b)-start).Seconds()/float64(b.N), "cpu-s/op")
		})
	}
	measure("built-in", func(b *testing.B) { compare(b, correspondence.Operational("go", operational.TSO{})) })
	measure("go", func(b *testing.B) { compare(b, correspondence.Operational("go", usersTSO{})) })
	measure("python", func(b *testing.B) {
		if _, err := exec.LookPath("python3"); err != nil {
			b.Skip(err)
		}
		m, err := Open("python", []string{"python3", "../../../../docs/tso.py"})
		if err != nil {
			b.Fatal(err)
		}
		compare(b, correspondence.Semantics{Name: "python", Run: m.Run})
		m.stopIdle() // a child's time counts only once it has ended
	})
}

// cpuTime is the user and system time of this process and of the children that it has waited for.
func cpuTime(b *testing.B) (total time.Duration) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		if err := syscall.Getrusage(who, &usage); err != nil {
			b.Fatal(err)
		}
		total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	return total
}

func (m *Machine) stopIdle() {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, s := range m.idle {
		s.process.Stop()
	}
}
