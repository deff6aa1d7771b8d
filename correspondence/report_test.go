package correspondence_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/program"
)

// judged is a claim that holds of each plain program for which limit gives no error.
func judged(limit func(*program.Program) error) c.Theorem {
	check := func(_ context.Context, p *program.Program, _ program.Options) (c.Finding, error) {
		return c.Finding{NonTrivial: true}, limit(p)
	}
	return c.Theorem{Name: "claim", Fragment: generators.Plain, Check: check}
}

func noLimit(*program.Program) error { return nil }

var _ = Describe("a report", func() {
	DescribeTable("reaches the size that is asked for, and gives the largest that was tested",
		func(programs, size int) {
			var mu sync.Mutex
			largest := 0
			t := judged(func(p *program.Program) error {
				mu.Lock()
				defer mu.Unlock()
				largest = max(largest, p.Size())
				return nil
			})
			report := search(t, c.Search{Programs: programs, Size: size})
			Expect([]int{largest, report.Largest}).To(HaveEach(size))
		},
		Entry(nil, 1, 12), Entry(nil, 16, 9), Entry(nil, 100, 12), Entry(nil, 20, 1),
	)

	It("gives a smaller size if the fragment has no larger program", func() {
		t := judged(noLimit)
		t.Fragment.Admits = func(p *program.Program) bool { return p.Size() <= 3 }
		report := search(t, c.Search{Programs: 100, Size: 5})
		Expect(report.Summary()).To(ContainSubstring(" of up to 3 events from seed"))
	})

	It("does not take the size of an undecided program", func() {
		t := judged(func(p *program.Program) error {
			if p.Size() > 3 {
				return program.Undecided("too large")
			}
			return nil
		})
		report := search(t, c.Search{Programs: 200, Size: 6})
		Expect(report.Summary()).To(HavePrefix("claim: undecided (200 programs of up to 3 events "))
	})

	It("says so if an exhaustive search stopped short of its size", func() {
		report := search(judged(noLimit), c.Search{Exhaustive: true, Programs: 10, Size: 5})
		Expect(report.Summary()).To(ContainSubstring("; none had more than 2 events;"))
	})

	It("does not count the places where the generator has no program", func() {
		t := judged(noLimit)
		t.Fragment.Shape = func(*program.Program, *rand.Rand) *program.Program { return nil }
		report := search(t, c.Search{Programs: 5})
		Expect(report.Summary()).To(Equal(fmt.Sprintf(
			"claim: vacuous (0 programs from seed %d; 5 more draws gave no program)", GinkgoRandomSeed())))
		Expect(report.Replay()).To(HaveSuffix("--programs 5"))

		same, err := c.Compare(context.Background(), t.Fragment, sc, tso, c.Search{Programs: 5})
		Expect(same.Verdict, err).To(Equal(c.Vacuous))
	})

	It("is undecided if it gave up on blank draws, though its tiny programs passed", func() {
		t := judged(noLimit)
		t.Fragment.Shape = func(*program.Program, *rand.Rand) *program.Program { return nil }
		report := search(t, c.Search{Programs: 1_000_000, Size: 2})
		Expect(report.Summary()).To(HavePrefix("claim: undecided (6 programs "))
		Expect(report.Summary()).To(HaveSuffix("gave up, since the first 100 random draws give no program)"))
	})

	It("learns nothing from a program in which no run finishes", func() {
		t := judged(func(*program.Program) error { return program.ErrNoRunFinished })
		generated := search(t, c.Search{Programs: 5})
		Expect(generated.Summary()).To(And(
			HavePrefix("claim: vacuous (5 programs from seed"), HaveSuffix("; 5 with no finished run)")))
		Expect(search(t, c.Search{On: []*program.Program{parse(sb)}}).Verdict).To(Equal(c.Undecided))
	})

	It("says whether the stored witness or the search refuted the claim", func() {
		t := isFalse
		t.Refuted, t.Witness = true, sb
		Expect(search(t, c.Search{}).Summary()).To(Equal("false: refuted, as expected (the stored witness)"))
		Expect(search(t, c.Search{Programs: 20, Size: 2}).Summary()).To(HavePrefix("false: refuted, as expected " +
			"(by the stored witness; the search found no counterexample in 20 programs of up to 2 events"))
		Expect(search(t, c.Search{Programs: 10_000}).Summary()).NotTo(ContainSubstring("stored"))
	})

	It("replays an explicit loop bound, even if it equals the default", func() {
		s := c.Search{Programs: 1, Options: program.Options{Unroll: program.DefaultUnroll}}
		Expect(search(isTrue, s).Replay()).To(HaveSuffix(" --unroll 2"))
		Expect(search(isTrue, c.Search{Programs: 1}).Replay()).NotTo(ContainSubstring("--unroll"))
	})

	DescribeTable("tells a racy program from a race-free one, when it compares graphs",
		func(text, count string) {
			t := c.BuildsGraphs("graphs", generators.C11, intermediate.RC11, models.RC11)
			report := search(t, c.Search{On: []*program.Program{parse(text)}})
			Expect(report.Counts).To(Equal(map[string]int{count: 1}))
		},
		Entry(nil, "shared x\n{ x.na := 1 } || { a := x.na }", "racy"),
		Entry(nil, "shared x\n{ x.na := 1; a := x.na }", "race-free with non-atomics"),
	)
})
