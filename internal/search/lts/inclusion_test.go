package lts_test

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

// truncated is a process that has had silent steps cut at some states.
type truncated struct {
	process
	at []string
}

func (t truncated) Cut() bool           { return len(t.at) > 0 }
func (t truncated) CutAt(s string) bool { return slices.Contains(t.at, s) }

// hasRun reports whether p has the run, by the definition.
func hasRun(p process, run lts.Lacked) bool {
	states := answers(p, "0", actions["τ"])
	for _, step := range run.Steps {
		var next []string
		for _, s := range states {
			next = append(next, answers(p, s, step)...)
		}
		slices.Sort(next)
		states = slices.Compact(next)
	}
	return slices.ContainsFunc(states, func(s string) bool {
		result, ends := p.results[s]
		return !run.Ends || ends && result == run.Result[0]
	})
}

// runsUpTo lists every run of at most n labels that a drawn process might have.
func runsUpTo(n int, steps []program.Step) []lts.Lacked {
	all := []lts.Lacked{{Steps: steps}}
	for v := range program.Value(2) {
		all = append(all, lts.Lacked{Steps: steps, Ends: true, Result: []program.Value{v}})
	}
	if n == 0 {
		return all
	}
	for _, label := range []string{"a", "b"} {
		all = append(all, runsUpTo(n-1, append(slices.Clip(steps), actions[label]))...)
	}
	return all
}

var _ = Describe("the search for a run that a system lacks", func() {
	ctx := context.Background()

	It("finds a real one, and misses no short one", func() {
		short := runsUpTo(4, nil)
		draw := func(r *rand.Rand) [2]process { return [2]process{drawProcess(r), drawProcess(r)} }
		suite.Holds(prop.ForAll(func(both [2]process) bool {
			lacked := func(run lts.Lacked) bool { return hasRun(both[0], run) && !hasRun(both[1], run) }
			run, err := lts.FindLacked(ctx, both[0], both[1], roomy)
			Expect(err).NotTo(HaveOccurred())
			if run != nil {
				return lacked(*run)
			}
			return !slices.ContainsFunc(short, lacked)
		}, suite.Drawn(draw)), 500)
	})

	It("is undecided at a limit, and where the system was cut", func() {
		a, b := parse("0 a 1 b 2"), parse("0 τ 1 τ 2 a 3")
		Expect(lts.FindLacked(ctx, a, b, 2)).Error().To(MatchError(ContainSubstring("more than 2 states")))
		Expect(lts.FindLacked(ctx, a, truncated{b, []string{"3"}}, roomy)).Error().To(MatchError(lts.ErrCut))
	})
})

var _ = DescribeTable("a step with no answer, of a system that was cut",
	func(a, r string, at string, firm bool) {
		sim := oneWay(between(parse(a), truncated{parse("0 a 1 τ 2, 0 c 3"), []string{at}}, pairs(r)))
		for _, sim := range []simulation{sim, together(sim)} {
			m, err := sim.Check(context.Background())
			Expect(m != nil).To(Equal(firm))
			if !firm {
				Expect(err).To(MatchError(lts.ErrCut))
			}
		}
	},
	Entry("is undecided if the cut is on the way to an answer", "0 a 1 b 2", "0~0 1~1", "2", false),
	Entry("is a mismatch if the cut is elsewhere", "0 a 1 b 2", "0~0 1~1", "3", true),
	Entry("hides no mismatch at a later pair", "0 a 1 b 2, 0 c 3 b 4", "0~0 1~1 3~3", "2", true),
	Entry("nor at an earlier one", "0 a 1 b 2, 0 c 3 b 4", "0~0 1~1 3~3", "3", true),
)
