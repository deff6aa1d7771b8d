package limit_test

import (
	"context"
	"errors"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

func TestLimit(t *testing.T) { suite.Run(t, "limit") }

func wait(ctx context.Context) (int, error) {
	<-ctx.Done()
	return 0, ctx.Err()
}

// hold takes so many MiB, a little at a time, unless it is stopped.
func hold(ctx context.Context, mib int) (int, error) {
	var held [][]byte
	for len(held) < mib && ctx.Err() == nil {
		held = append(held, make([]byte, 1<<20))
		time.Sleep(time.Millisecond)
	}
	return len(held), ctx.Err()
}

var _ = Describe("work within limits", func() {
	brief := limit.Limits{Time: 10 * time.Millisecond, TimeName: "--time"}
	small := limit.Limits{Memory: 32 << 20, MemoryName: "--memory"}

	It("is undecided once its time is up", func(ctx context.Context) {
		_, err := limit.Do(ctx, brief, wait)
		Expect(err).To(And(MatchError(program.ErrUndecided), MatchError("undecided: time ran out after 10ms (--time)")))
	})

	It("keeps what else it has to say then", func(ctx context.Context) {
		_, err := limit.Do(ctx, brief, func(ctx context.Context) (int, error) {
			<-ctx.Done()
			return 0, errors.New("the child was killed")
		})
		Expect(err).To(And(MatchError(program.ErrUndecided), MatchError(HaveSuffix("(--time): the child was killed"))))
	})

	It("has only the outer limits, within other work", func(ctx context.Context) {
		Expect(limit.Do(ctx, limit.Limits{}, func(ctx context.Context) (bool, error) {
			return limit.Do(ctx, brief, func(ctx context.Context) (bool, error) {
				time.Sleep(3 * brief.Time)
				return true, ctx.Err()
			})
		})).To(BeTrue())
	})

	It("is stopped when the heap has grown, and the collector is left as it was", func(ctx context.Context) {
		defer debug.SetGCPercent(debug.SetGCPercent(-1))
		before := debug.SetMemoryLimit(-1)
		runtime.GC()
		held, err := limit.Do(ctx, small, func(ctx context.Context) (int, error) { return hold(ctx, 1000) })
		Expect(err).To(MatchError("undecided: memory ran out at 32 MiB (--memory)"))
		Expect(held).To(BeNumerically(">", 24))
		Expect(debug.SetGCPercent(-1)).To(Equal(-1))
		Expect(debug.SetMemoryLimit(-1)).To(Equal(before))
	})

	It("is not blamed for garbage, nor for what the process held before", func(ctx context.Context) {
		own := make([]byte, 100<<20)
		runtime.GC()
		Expect(limit.Do(ctx, small, func(ctx context.Context) (n int, err error) {
			for range 20 {
				n, err = hold(ctx, 4)
			}
			return n, err
		})).To(Equal(4))
		runtime.KeepAlive(own)
	})

	It("is run again alone if other work took the memory", func(ctx context.Context) {
		runtime.GC()
		began, modestBegan, greedy := make(chan struct{}), make(chan struct{}), make(chan error)
		go func() {
			_, err := limit.Do(ctx, small, func(ctx context.Context) (int, error) {
				close(began)
				<-modestBegan
				return hold(ctx, 1000)
			})
			greedy <- err
		}()
		<-began
		var runs atomic.Int32
		Expect(limit.Do(ctx, small, func(ctx context.Context) (int, error) {
			if runs.Add(1) == 1 {
				close(modestBegan)
				return wait(ctx)
			}
			return hold(ctx, 2)
		})).To(Equal(2))
		Expect(<-greedy).To(MatchError(ContainSubstring("memory ran out at 32 MiB")))
	})

	It("gives the place of a panic in the caller's code, not in Go's", func(ctx context.Context) {
		_, err := limit.Do(ctx, limit.Limits{}, func(context.Context) (int, error) { return slices.Max([]int{}), nil })
		Expect(err).To(MatchError(MatchRegexp(`^panic at limit_test\.\S+ \(\S*limit_test.go:\d+\): slices.Max: empty`)))
	})

	It("has the same time limit if it is obedient", func(ctx context.Context) {
		_, err := limit.Do(ctx, limit.Limits{Time: time.Millisecond, TimeName: "--time", Obedient: true}, wait)
		Expect(err).To(MatchError("undecided: time ran out after 1ms (--time)"))
	})

	It("is an error if it ends its goroutine", func(ctx context.Context) {
		_, err := limit.Do(ctx, limit.Limits{}, func(context.Context) (int, error) { runtime.Goexit(); return 0, nil })
		Expect(err).To(MatchError(ContainSubstring("ended its goroutine")))
	})
})

var _ = Describe("a budget", func() {
	l := limit.Limits{Time: 100 * time.Millisecond}

	It("pays in full once, earns time back, and is spent after many overruns", func(ctx context.Context) {
		b := limit.NewBudget(l, 1)
		overrun := func() error { _, err := limit.Spend(ctx, b, wait); return err }
		Expect(overrun()).To(MatchError(ContainSubstring("after 100ms")))
		Expect(overrun()).To(And(MatchError(ContainSubstring("after 1ms")), MatchError(limit.ErrHurried)))
		slow := func(context.Context) (int, error) { time.Sleep(l.Time); return 1, nil }
		Expect(limit.Spend(ctx, b, slow)).To(Equal(1))
		Expect(overrun()).NotTo(MatchError(limit.ErrHurried))
		for range 15 {
			Expect(b.Spent()).To(BeFalse())
			Expect(overrun()).To(MatchError(limit.ErrHurried))
		}
		Expect(b.Spent()).To(BeTrue())
	})

	It("never shortens a time that was chosen", func(ctx context.Context) {
		b := limit.NewBudget(l.With(time.Millisecond, 0), 1)
		for range 20 {
			Expect(limit.Spend(ctx, b, wait)).Error().NotTo(MatchError(limit.ErrHurried))
		}
		Expect(b.Spent()).To(BeFalse())
	})
})

// BenchmarkSpend is what the limits add to each program of a search.
func BenchmarkSpend(b *testing.B) {
	budget := limit.NewBudget(limit.Defaults(), 1)
	for b.Loop() {
		_, _ = limit.Spend(b.Context(), budget, func(context.Context) (int, error) { return 0, nil })
	}
}
