package mutants_test

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/suite"
)

// The full run is a measurement, and so is not part of the tests.

const (
	seeds     = 5
	timeLimit = time.Minute
	walkLimit = 10 * time.Second // for a mutant that only walks can catch
	rowFormat = "\n%9v %9v %9v %9v %7v  %s "
)

// A stopwatch is a journal that notes when the first failure came, before shrinking.
type stopwatch struct{ start, failure time.Time }

func (*stopwatch) Recall(int) (correspondence.Batch, bool) { return correspondence.Batch{}, false }

func (w *stopwatch) Record(b correspondence.Batch) error {
	if b.Counterexample != "" {
		w.failure = time.Now()
	}
	return nil
}

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }

func seconds(d time.Duration) string { return fmt.Sprintf("%.3f s", d.Seconds()) }

var _ = Describe("the full run", Ordered, ContinueOnFailure, func() {
	if !*suite.Full {
		return
	}
	var all []time.Duration
	BeforeAll(func() {
		fmt.Printf("\nPrograms and time to the first failure, and events once shrunk, from seeds %d to %d.\n",
			GinkgoRandomSeed(), GinkgoRandomSeed()+seeds-1)
		fmt.Printf(rowFormat, "programs", "", "time", "", "events", "mutant")
		fmt.Printf(rowFormat, "median", "most", "median", "most", "", "")
	})
	for _, m := range mutants {
		It("catches "+m.name, func(ctx context.Context) {
			var programs, events []int
			var times []time.Duration
			for seed := range int64(seeds) {
				watch := &stopwatch{start: time.Now()}
				search := correspondence.Search{Seed: GinkgoRandomSeed() + seed, For: timeLimit, Journal: watch}
				if m.events > 0 {
					search.For = walkLimit
				}
				report := catch(ctx, m, search)
				if report == nil { // it is stuck, which no journal notes
					programs, events = append(programs, 0), append(events, 0)
					times = append(times, time.Since(watch.start))
					continue
				}
				programs = append(programs, report.Programs)
				events = append(events, report.Counterexample.Program.Size())
				times = append(times, watch.failure.Sub(watch.start))
			}
			all = append(all, times...)
			fmt.Printf(rowFormat,
				median(programs), slices.Max(programs),
				seconds(median(times)), seconds(slices.Max(times)),
				fmt.Sprintf("%d–%d", slices.Min(events), slices.Max(events)), m.name)
			if m.outcomes != nil {
				holds(ctx, *m.outcomes, correspondence.Search{Programs: 1000, Size: 7})
			}
		})
	}
	AfterAll(func() {
		Expect(all).NotTo(BeEmpty())
		fmt.Printf("\n\n%d mutants caught from %d seeds each: median %s, slowest %s\n",
			len(all)/seeds, seeds, seconds(median(all)), seconds(slices.Max(all)))
		Expect(median(all)).To(BeNumerically("<", time.Second))
	})
})
