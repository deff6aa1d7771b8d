package lts_test

import (
	"context"
	"errors"
	"fmt"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/program"
)

type (
	simulation = lts.Simulation[string, string]
	mismatch   = lts.Mismatch[string, string]
	relation   map[[2]string]bool
)

// pairs reads a relation such as "0~0 1~2".
func pairs(text string) relation {
	r := relation{}
	for _, pair := range strings.Fields(text) {
		a, b, _ := strings.Cut(pair, "~")
		r[[2]string{a, b}] = true
	}
	return r
}

func between(a, b lts.Party[string], r relation) simulation {
	return simulation{
		A: a, B: b, Limit: roomy,
		Related: func(a, b string) (bool, error) { return r[[2]string{a, b}], nil },
		Broken:  func(string, string) []string { return []string{"related"} },
	}
}

func relating(a, b, r string) simulation { return between(parse(a), parse(b), pairs(r)) }

func oneWay(sim simulation) simulation {
	sim.OneWay = true
	return sim
}

func together(sim simulation) simulation {
	sim.ReachedTogether = true
	return sim
}

func check(sim simulation) *mismatch {
	GinkgoHelper()
	m, err := sim.Check(context.Background())
	Expect(err).NotTo(HaveOccurred())
	return m
}

// someRelationPasses tries every relation between the states of two tiny systems.
func someRelationPasses(a, b string, variant func(simulation) simulation) bool {
	left, right := parse(a), parse(b)
	var all [][2]string
	for _, s := range reachable(left) {
		for _, t := range reachable(right) {
			all = append(all, [2]string{s, t})
		}
	}
	r := relation{}
	for subset := 1; subset < 1<<len(all); subset += 2 { // all[0] is the initial pair
		for i, pair := range all {
			r[pair] = subset>>i&1 == 1
		}
		if check(variant(between(left, right, r))) == nil {
			return true
		}
	}
	return false
}

func bothWays(sim simulation) simulation { return sim }

var _ = Describe("a simulation", func() {
	const (
		lateChoice  = "0 a 1 b 2, 1 c 2"     // a.(b + c)
		earlyChoice = "0 a 1 b 3, 0 a 2 c 3" // a.b + a.c
	)

	It("tells a.(b + c) from a.b + a.c, which has the same traces", func() {
		Expect(someRelationPasses(lateChoice, earlyChoice, bothWays)).To(BeFalse())
		Expect(someRelationPasses(lateChoice, earlyChoice, oneWay)).To(BeFalse())

		sim := relating(earlyChoice, lateChoice, "0~0 1~1 2~1 3~2")
		Expect(check(oneWay(sim))).To(BeNil())
		Expect(check(sim)).To(Equal(&mismatch{
			Trace: []lts.Pair[string, string]{{A: "0", B: "0"}, {Step: actions["a"], A: "1", B: "1"}},
			Mover: lts.Right,
			After: lts.Pair[string, string]{Step: actions["c"], A: "1", B: "2"},
		}))
	})

	DescribeTable("obeys the law",
		func(a, b, r string) {
			Expect(check(relating(a, b, r))).To(BeNil())
			mirror := relation{}
			for pair := range pairs(r) {
				mirror[[2]string{pair[1], pair[0]}] = true
			}
			Expect(check(between(parse(b), parse(a), mirror))).To(BeNil())
		},
		Entry("a.τ.P = a.P", "0 a 1 τ 2 b 3", "0 a 1 b 2", "0~0 1~1 2~1 3~2"),
		Entry("P + τ.P = τ.P", "0 a 2, 0 τ 1 a 2", "0 τ 1 a 2", "0~0 1~1 2~2"),
		Entry("a.(P + τ.Q) + a.Q = a.(P + τ.Q)",
			"0 a 1 b 3, 1 τ 2 c 3, 0 a 2", "0 a 1 b 3, 1 τ 2 c 3", "0~0 1~1 2~2 3~3"),
		Entry("that a silent loop is not seen", "0 τ 0 a 1", "0 a 1", "0~0 1~1"),
	)

	It("tells τ.a + b from a + b, since the silent step makes a choice", func() {
		Expect(someRelationPasses("0 τ 1 a 2, 0 b 2", "0 a 1, 0 b 1", bothWays)).To(BeFalse())
		Expect(someRelationPasses("0 τ 1 a 2, 0 b 2", "0 a 1, 0 b 1", oneWay)).To(BeTrue())
	})

	DescribeTable("takes as an answer",
		func(step, answer string, want OmegaMatcher) {
			Expect(check(oneWay(relating(step, answer, "0~0 1~end")))).To(want)
		},
		Entry("silent steps around the step", "0 a 1", "0 τ 1 τ 2 a 3 τ 4 τ end", BeNil()),
		Entry("several silent steps for one", "0 τ 1", "0 τ 1 τ 2 τ end", BeNil()),
		Entry("not silent steps alone", "0 a 1", "0 τ 1 τ end", HaveField("Broken", BeEmpty())),
		Entry("not the step twice", "0 a 1", "0 a 1 a end", HaveField("Broken", ConsistOf("related"))),
		Entry("not another step as well", "0 a 1", "0 b 1 a end", HaveField("Broken", BeEmpty())),
		Entry("not another step after silent ones", "0 a 1", "0 τ 1 b end", HaveField("Broken", BeEmpty())),
		Entry("not a visible step for a silent one", "0 τ 1", "0 a end", HaveField("Broken", ConsistOf("related"))),
	)

	It("goes on from the pair that a long answer leads to", func() {
		m := check(together(oneWay(relating("0 a 1 b 2", "0 τ 1 a 2 τ 3", "0~0 1~3"))))
		Expect(m.Trace).To(HaveExactElements(HaveField("B", "0"), HaveField("B", "3")))
	})

	DescribeTable("tells apart two steps that differ in",
		func(other program.Step) {
			step := program.Step{Label: program.Label{Kind: program.Update}}
			taking := func(s program.Step) process {
				return process{edges: map[string][]lts.Edge[string]{"0": {{Step: s, To: "1"}}}}
			}
			Expect(check(between(taking(other), taking(other), pairs("0~0 1~1")))).To(BeNil())
			Expect(check(between(taking(step), taking(other), pairs("0~0 1~1")))).To(HaveField("After.Step", step))
		},
		Entry("their thread", program.Step{Thread: 1, Label: program.Label{Kind: program.Update}}),
		Entry("their kind", program.Step{Label: program.Label{Kind: program.Write}}),
		Entry("their mode", program.Step{Label: program.Label{Kind: program.Update, Mode: program.SC}}),
		Entry("having failed", program.Step{Label: program.Label{Kind: program.Update, Failed: true}}),
		Entry("their location", program.Step{Label: program.Label{Kind: program.Update, Loc: 1}}),
		Entry("the value read", program.Step{Label: program.Label{Kind: program.Update, ValR: 1}}),
		Entry("the value written", program.Step{Label: program.Label{Kind: program.Update, ValW: 1}}),
	)

	It("must relate the initial states", func() {
		Expect(check(relating("0", "0", ""))).To(And(HaveField("Mover", lts.Neither), HaveField("Trace", BeEmpty())))
	})

	It("reports the answer that breaks the fewest clauses", func() {
		sim := relating("0 a 1", "0 a xyz, 0 a x, 0 a xy", "0~0")
		sim.Broken = func(_, b string) []string { return strings.Split(b, "") }
		Expect(check(sim)).To(And(HaveField("After.B", "x"), HaveField("Broken", ConsistOf("x"))))
	})

	Describe("with a related pair that is not reached together", func() {
		const system = "0 a 1 c 3, 0 b 2 b 4"

		It("fails there, and shows how each side gets there", func() {
			sim := relating(system, system, "0~0 1~1 2~2 3~3 4~4 1~4")
			Expect(check(together(sim))).To(BeNil())
			m := check(sim)
			Expect(m.Trace).To(Equal([]lts.Pair[string, string]{{A: "1", B: "4"}}))
			Expect(m.After.Step).To(Equal(actions["c"]))
			Expect(states(m.RunA)).To(HaveExactElements("0", "1"))
			Expect(states(m.RunB)).To(HaveExactElements("0", "2", "4"))
			Expect(check(oneWay(sim))).To(Equal(m))
		})

		It("asks nothing of the other side's steps, if it is one way", func() {
			sim := relating(system, system, "0~0 1~1 2~2 3~3 4~4 4~1")
			Expect(check(sim)).To(HaveField("Mover", lts.Right))
			Expect(check(oneWay(sim))).To(BeNil())
		})

		It("prefers a pair that is, however late", func() {
			m := check(relating(system, system+" a 5", "0~0 1~1 2~2 3~3 4~4 0~1"))
			Expect(m).To(And(HaveField("Trace", HaveLen(3)), HaveField("RunA", BeNil())))
		})

		It("passes over a state that cannot be reached at all", func() {
			Expect(check(relating("0 a 1, 2 b 3", "0 a 1", "0~0 1~1 2~1"))).To(BeNil())
		})

		It("expands each state once, and compares each pair of one group once", func() {
			p := parse(system + ", 1 τ 2")
			p.groups = map[string]string{"3": "stuck", "4": "stuck"}
			var expanded, compared []string
			sim := between(watched{p, &expanded}, watched{p, &expanded}, nil)
			sim.Related = func(a, b string) (bool, error) {
				compared = append(compared, a+b)
				return a == b, nil
			}
			Expect(check(sim)).To(BeNil())
			Expect(expanded).To(ConsistOf(strings.Fields("0 1 2 3 4 0 1 2 3 4")))
			const initialCheck = 1
			Expect(compared[initialCheck:]).To(ConsistOf(strings.Fields("00 01 02 10 11 12 20 21 22 33 34 43 44")))
		})
	})

	DescribeTable("matches the end of a run",
		func(a, b string, mover lts.Side, want *lts.Ending) {
			sim := relating(a, b, "0~0 0~1 0~2 0~3")
			if want == nil {
				Expect(check(sim)).To(BeNil())
				return
			}
			Expect(check(sim)).To(And(HaveField("Mover", mover), HaveField("Ending", want)))
			Expect(check(together(sim))).To(Equal(check(sim)))
			Expect(check(oneWay(sim)) == nil).To(Equal(mover == lts.Right))
		},
		Entry("with the same result", "0 =1", "0 =1", lts.Neither, nil),
		Entry("after silent steps", "0 =1", "0 τ 1 τ 2 =1", lts.Neither, nil),
		Entry("not with other results", "0 =1", "0 τ 1 =3, 0 τ 2 =2, 0 τ 3 =3", lts.Left,
			&lts.Ending{Result: []program.Value{1}, Others: [][]program.Value{{2}, {3}}}),
		Entry("not if the right never ends", "0 =1", "0", lts.Left, &lts.Ending{Result: []program.Value{1}}),
		Entry("not if the left never ends", "0", "0 =1", lts.Right, &lts.Ending{Result: []program.Value{1}}),
	)

	It("does not let a visible step lead to the matching end", func() {
		Expect(check(oneWay(relating("0 =1", "0 a 1 =1", "0~0")))).To(HaveField("Ending", Not(BeNil())))
	})

	Describe("is undecided", func() {
		same := func(a, b lts.Party[string]) simulation {
			sim := between(a, b, nil)
			sim.Related = func(a, b string) (bool, error) { return a == b, nil }
			return sim
		}
		// fan goes to any of n states in one step.
		fan := func(n int) process {
			var runs []string
			for i := range n {
				runs = append(runs, fmt.Sprint("0 a ", i+1))
			}
			return parse(strings.Join(runs, ","))
		}

		DescribeTable("past its limit",
			func(ctx SpecContext, sim simulation) {
				Expect(sim.Check(ctx)).Error().To(beUndecided("more than 1000 states"))
			},
			Entry("in step", same(counter{step: "a"}, counter{step: "a"})),
			Entry("in a long answer", same(parse("0 a 1"), counter{step: "τ"})),
			Entry("on the way to an end", oneWay(same(parse("0 =1"), counter{step: "τ"}))),
			Entry("on one side alone", oneWay(same(parse("0"), counter{step: "a"}))),
		)

		It("with too many related pairs", func(ctx SpecContext) {
			sim := same(fan(40), fan(40))
			sim.Related = func(a, b string) (bool, error) { return (a == "0") == (b == "0"), nil }
			Expect(sim.Check(ctx)).Error().To(beUndecided("more than 1000 related pairs"))
			Expect(together(sim).Check(ctx)).Error().To(beUndecided("more than 1000 related pairs"))
		})

		It("with too many pairs to compare", func(ctx SpecContext) {
			sim := same(fan(400), fan(400))
			Expect(together(sim).Check(ctx)).To(BeNil())
			Expect(sim.Check(ctx)).Error().To(beUndecided("more than 100000 pairs"))
		})

		It("if its context ends, before or while the pairs are compared", func() {
			sim := same(parse("0 a 1 a 2 a 3"), parse("0 a 1 a 2 a 3"))
			Expect(sim.Check(interrupted())).Error().To(beUndecided("interrupted"))
			Expect(together(sim).Check(interrupted())).Error().To(beUndecided("interrupted"))

			ctx, cancel := context.WithCancel(context.Background())
			defer cancel()
			sim.Related = func(a, b string) (bool, error) {
				if b == "1" {
					cancel()
				}
				return a == b, nil
			}
			Expect(sim.Check(ctx)).Error().To(beUndecided("canceled"))
		})
	})

	Describe("keeps a mismatch", func() {
		// A search in depth takes the b steps first. One in breadth gets lost among the others.
		const wide = "0 a 1, 0 a 2, 1 a 3, 1 a 4, 2 a 5, 2 a 6, 0 b 7 b 8 b 9"
		const identity = "0~0 1~1 2~2 3~3 4~4 5~5 6~6 7~7 8~8 9~9"
		onlyPair := func(a, b string) OmegaMatcher {
			return HaveField("Trace", Equal([]lts.Pair[string, string]{{A: a, B: b}}))
		}

		It("whose trace is past the limit", func() {
			sim := together(relating(wide+" c 0", wide, identity))
			Expect(check(sim)).To(And(HaveField("Trace", HaveLen(4)), HaveField("Untraced", BeNil())))
			sim.Limit = 7
			Expect(check(sim)).To(And(onlyPair("9", "9"), HaveField("After.Step", actions["c"]),
				HaveField("Apart", false), HaveField("Untraced", beUndecided("more than 7 related pairs"))))
		})

		It("whose runs are past the limit", func() {
			sim := oneWay(relating("0 c 1 a 1", wide+", 0 c c a c", "0~0 1~c 1~9"))
			Expect(check(sim)).To(And(HaveField("RunB", HaveLen(4)), HaveField("Untraced", BeNil())))
			sim.Limit = 7
			Expect(check(sim)).To(And(onlyPair("1", "9"), HaveField("RunA", BeNil()),
				HaveField("Apart", true), HaveField("Untraced", beUndecided("more than 7 states"))))
		})

		It("if its context ends as it is found", func() {
			ctx, cancel := context.WithCancel(context.Background())
			defer cancel()
			sim := relating("0 a 1 b 2", "0 a 1 b 2", "0~0 1~1")
			sim.Broken = func(string, string) []string {
				cancel()
				return []string{"related"}
			}
			Expect(sim.Check(ctx)).To(And(onlyPair("1", "1"), HaveField("Untraced", beUndecided("canceled"))))
		})
	})

	DescribeTable("whose relation is undefined",
		func(ctx SpecContext, at string, fatal OmegaMatcher) {
			const system = "0 a 1 b 3, 0 a 2 c 3"
			undefined := errors.New("undefined")
			sim := relating(system, system, "")
			sim.Related = func(a, b string) (bool, error) {
				if a+"~"+b == at {
					return true, undefined
				}
				return a == b, nil
			}
			for _, variant := range []simulation{sim, together(sim)} {
				m, err := variant.Check(ctx)
				Expect(m).To(BeNil())
				Expect(err).To(fatal)
			}
		},
		Entry("on the initial pair is an error", "0~0", MatchError("undefined")),
		Entry("on a step's only answer is an error", "3~3", MatchError("undefined")),
		Entry("on an answer that is not needed is an error", "1~2", MatchError("undefined")),
		Entry("on any other pair does not relate it", "1~3", Succeed()),
	)

	It("finds an early mismatch of a system that has no end", func() {
		Expect(check(between(counter{step: "a"}, parse("0 a 1"), pairs("0~0 1~1")))).To(HaveField("Trace", HaveLen(2)))
	})
})

// watched notes the states whose steps are asked for.
type watched struct {
	process
	expanded *[]string
}

func (w watched) Steps(s string, yield func(program.Step, string)) {
	*w.expanded = append(*w.expanded, s)
	w.process.Steps(s, yield)
}
