package catalogue

// How many of the stored witnesses the search can do without. The shapes of these searches were
// written with the witnesses in view. So the figure shows that the claims which share a shape
// have room to fail in a known way, and not how often the search finds a new kind of mistake.

import (
	"context"
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
)

var (
	toRefute   = flag.String("refute", "", "search these `theorems` without their witnesses: names or globs")
	refuteSeed = flag.Int64("from", 1, "with -refute, the `seed` of each search")
)

// leastRefuted is the percentage of the stored witnesses that the search must do without.
const leastRefuted = 90

// TestRefutations is "make refutations".
func TestRefutations(t *testing.T) {
	if *toRefute == "" {
		t.Skip("run by make refutations")
	}
	selected, err := Select(strings.Fields(*toRefute)...)
	if err != nil {
		t.Fatal(err)
	}
	found, total := 0, 0
	for _, theorem := range selected {
		if theorem.Witness == "" {
			continue
		}
		start := cpuTime()
		report, err := searchUnaided(t.Context(), theorem, *refuteSeed, *patience)
		if err != nil {
			t.Fatal(err)
		}
		total++
		result := "MISSED in"
		if report.Counterexample != nil {
			found++
			result = "found in"
		}
		took := cpuTime() - start
		fmt.Printf("%-48s %9s %7d programs, %5.2f s\n", theorem.Name, result, report.Programs, took.Seconds())
	}
	fmt.Printf("found %d of %d, from seed %d, within %v of CPU each\n", found, total, *refuteSeed, *patience)
	if total == 0 {
		t.Error("none of these theorems has a stored witness")
	} else if 100*found < leastRefuted*total {
		t.Errorf("that is under %d%%", leastRefuted)
	}
}

// searchUnaided is t's default search without its witness, on one worker. It goes on until
// it has a counterexample, which it does not shrink, or has used so much CPU time.
func searchUnaided(
	ctx context.Context, t correspondence.Theorem, seed int64, limit time.Duration,
) (*correspondence.Report, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	deadline := cpuTime() + limit
	go func() {
		for ctx.Err() == nil && cpuTime() < deadline {
			time.Sleep(10 * time.Millisecond)
		}
		cancel()
	}()
	t.Witness = ""
	t.Check = unshrinkable(t.Check)
	return t.Search(ctx, correspondence.Search{Seed: seed, Programs: math.MaxInt, Workers: 1})
}

var _ = DescribeTable("the default search needs no witness for", Label("refuted"),
	func(ctx SpecContext, name string) {
		t, err := Find(name)
		Expect(err).NotTo(HaveOccurred())
		t.Witness, t.Check = "", unshrinkable(t.Check)
		report, err := t.Search(ctx, correspondence.Search{Seed: GinkgoRandomSeed(), Workers: 1})
		Expect(err).NotTo(HaveOccurred())
		Expect(report.Counterexample).NotTo(BeNil())
	},
	Entry("a publication that a swap mends", "transform/roach-motel-load-store/c11-simp"),
	Entry("a thread that waits for its own write", "transform/roach-motel/c11-arfna"),
	Entry("a detour through another location", "transform/roach-motel-sc/rc11"),
)
