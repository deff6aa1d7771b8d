package correspondence_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

func ExampleSimulation() {
	sameMemory := func(sc operational.Memory, tso operational.TSOState) bool { return slices.Equal(sc, tso.Memory) }
	drained := func(_ operational.Memory, tso operational.TSOState) bool {
		return len(slices.Concat(tso.Buffers...)) == 0
	}
	sim := c.Simulation[operational.Memory, operational.TSOState]{
		LeftName: "sc", Left: operational.SC{},
		RightName: "tso", Right: operational.TSO{},
		Relation: []c.Condition[operational.Memory, operational.TSOState]{
			{Name: "memory", Holds: sameMemory},
			{Name: "empty buffers", Holds: drained},
		},
	}
	report, _ := sim.Theorem("sc by tso", generators.Plain).Search(context.Background(), c.Search{Seed: 1})
	fmt.Println(report.Verdict)

	sim.BothWays = true
	p := parse("shared x\n{ x := 1 }")
	divergence, _ := sim.Check(context.Background(), p, program.Options{})
	fmt.Println(divergence.Summary(p))
	fmt.Println(divergence.After)
	// Output:
	// holds
	// tso takes step 0: W x 1, and the nearest answer of sc breaks clause "memory" and clause "empty buffers"
	// sc         │ tso
	//   memory:  │   memory:
	//     x=1    │     x=0
	//            │   buffers, oldest first:
	//            │     0: ⟨x, 1⟩
}

type memory = operational.Memory

// racyAtTwo is the SC machine, but it is a race for x to hold 2.
type racyAtTwo struct{ operational.SC }

func (racyAtTwo) Race(m memory) *program.Race {
	if m[0] != 2 {
		return nil
	}
	write := program.Label{Kind: program.Write}
	return &program.Race{A: program.Step{Label: write}, B: program.Step{Label: write}}
}

// thrifty is the SC machine, but a write of v costs v tokens, which silent steps save up.
type thrifty struct{ counting }

func newThrifty() thrifty {
	return thrifty{counting{next: func(tokens program.Value, _ int, l program.Label) []program.Value {
		switch {
		case l.Kind == program.Silent:
			return []program.Value{tokens + 1}
		case tokens < l.ValW:
			return nil
		}
		return []program.Value{0}
	}}}
}

func (thrifty) Backlog(m memory) int { return int(m[len(m)-1]) }

// overSC is a simulation between two machines whose states begin with a memory of one location.
func overSC(left, right operational.Machine[memory]) c.Simulation[memory, memory] {
	same := func(a, b memory) bool { return a[0] == b[0] }
	return c.Simulation[memory, memory]{
		LeftName: "one", Left: left, RightName: "other", Right: right,
		Relation: []c.Condition[memory, memory]{{Name: "memory", Holds: same}},
	}
}

// changedSC is the SC machine, until it is given other methods.
func changedSC() *rewired[memory] {
	_, machine := rewire(relations.SC)
	return machine
}

func breachOf(kind string) OmegaMatcher {
	return MatchError(func(err error) bool {
		breach, ok := errors.AsType[*contract.Breach](err)
		return ok && breach.Kind == kind
	}, "a breach: "+kind)
}

var _ = Describe("a simulation between two machines", Label("steps", "simulation"), func() {
	var sc operational.SC
	ctx, o := context.Background(), program.Options{}
	anyOutcome := func(program.Outcome) bool { return true }
	finding := func(s c.Simulation[memory, memory], threads string) (c.Finding, error) {
		return s.Theorem("", generators.Plain).Check(ctx, parse("shared x\n"+threads), o)
	}

	It("saves a counterexample with both states under their names", func() {
		wrong := relations.SCByTSO
		wrong.BothWays = true
		report, err := wrong.Theorem("wrong", generators.Plain).Search(ctx, c.Search{Seed: GinkgoRandomSeed()})
		Expect(report, err).To(HaveField("Verdict", c.Refuted))
		Expect(report.Counterexample.Program.Size()).To(Equal(1))
		Expect(report.Counterexample.Failure.Kind).To(Equal("a step of tso breaks the relation"))
		Expect(report.Counterexample.Failure.Divergence.Mover).To(Equal(c.Side("tso")))
		path, err := report.Save(GinkgoT().TempDir())
		Expect(err).NotTo(HaveOccurred())
		Expect(os.ReadFile(path)).To(MatchRegexp(`// +sc +│ tso\n// +memory: +│ +memory:\n`))
	})

	It("shows how each machine gets to a pair that is not reached together", func() {
		loose := relations.SCByTSO
		loose.Relation = loose.Relation[1:]
		p := parse("shared x\n{ x := 1 } || { x := 2 }")
		d, err := loose.Check(ctx, p, o)
		Expect(d.Apart(), err).To(BeTrue())
		Expect(d.Format(p)).To(MatchRegexp(`sc ends with x=\d, and tso can only end with x=\d\n` +
			`sc alone: start → .*\ntso alone: start → .*ε\n`))
		Expect(d.RightRun[len(d.RightRun)-1].Machine).To(Equal(d.Trace[0].Right))
		Expect(d.GraphRun).To(BeNil())

		loose.ReachedTogether = true
		Expect(loose.Check(ctx, p, o)).To(BeNil())
	})

	It("traces a run through answers of several steps", func() {
		frames, err := relations.SCByTSO.Trace(ctx, parse("shared x\n{ x := 1; a := x }"), o, anyOutcome)
		Expect(frames, err).To(HaveLen(3))
		Expect(frames).To(HaveEach(HaveField("Clauses", HaveEach(HaveField("Holds", true)))))
		Expect(frames[1].Right).To(ContainElement(operational.Section{Title: "memory", Lines: []string{"x=1"}}))

		frames, err = overSC(wrongTwo{}, sc).Trace(ctx, parse("shared x\n{ x := 2 }"), o, anyOutcome)
		Expect(frames, err).To(And(HaveLen(2), HaveEach(HaveField("Right", BeNil()))))
	})

	It("traces a run of dual TSO among few states, each a step of its plain rules", func() {
		p := parse("shared x, y, z\n{ x := 1; a := y; b := z } || { y := 1; c := z } || { z := 1; if 1 { d := x } }")
		zeros := func(o program.Outcome) bool {
			return slices.Equal(o.AppendValues(nil)[:4], []program.Value{0, 0, 0, 0})
		}
		frames, err := c.Traces(operational.DualTSO{})(ctx, p, program.Options{MaxStates: 5000}, zeros)
		Expect(frames, err).NotTo(BeEmpty())

		var dual operational.DualTSO
		m := dual.Init(p)
		for _, f := range frames[1:] {
			next := dual.Step(m, f.Step.Thread, f.Step.Label)
			if f.Step.Kind == program.Silent {
				next = append(next, m) // a step of the thread alone
			}
			n := slices.IndexFunc(next, func(to operational.DualTSOState) bool {
				return fmt.Sprint(dual.Show(p, to)) == fmt.Sprint(f.Machine[1:])
			})
			Expect(n).NotTo(Equal(-1), f.String)
			m = next[n]
		}
	})

	It("finds a mistake that only a walk reaches, and shrinks it", func() {
		short := boundedBuffers(9).Machine
		same := func(a, b buffers) bool { return fmt.Sprint(a) == fmt.Sprint(b) }
		sim := c.Simulation[buffers, buffers]{
			Left: operational.TSO{}, Right: short,
			Relation: []c.Condition[buffers, buffers]{{Name: "same", Holds: same}},
		}
		report, err := sim.Theorem("", generators.Plain).Search(ctx, c.Search{Seed: 1, Size: 3, Programs: 2000})
		Expect(report, err).To(HaveField("Verdict", c.Refuted))
		Expect(report.Counterexample.Program.Size()).To(Equal(10))
	})

	DescribeTable("tells its sides apart",
		func(left, right, want string) {
			s, p := overSC(sc, wrongTwo{}), parse("shared x\n{ x := 2 }")
			s.LeftName, s.RightName = left, right
			d, err := s.Check(ctx, p, o)
			Expect(d.Summary(p), err).To(HavePrefix(want))
		},
		Entry("if they have one name", "sc", "sc",
			"sc (left) takes step 0: W x 2, and the nearest answer of sc (right)"),
		Entry("if they have none", "", "",
			"the left machine takes step 0: W x 2, and the nearest answer of the right machine"),
		Entry("if they have those of a Bisimulation, swapped", string(c.GraphSide), string(c.MachineSide),
			"intermediate semantics takes step 0: W x 2, and the nearest answer of machine"),
	)

	It("relates any states whose threads agree if it has no clause, and says so", func() {
		s := overSC(sc, sc)
		s.Relation = nil
		Expect(s.Theorem("", generators.Plain).Statement).To(ContainSubstring("any two states whose threads agree"))
		Expect(finding(s, "{ x := 1 }")).To(HaveField("Failure", BeNil()))
		Expect(finding(s, "{ x := 1 } || { x := 2 }")).To(HaveField("Failure", Not(BeNil())))
	})

	It("holds between two SC machines, and is not vacuous", func() {
		s := overSC(sc, changedSC())
		s.Relation[0].Holds, s.BothWays = slices.Equal[memory], true
		Expect(s.Theorem("", generators.Plain).Search(ctx, c.Search{Seed: 1, Programs: 100})).
			To(HaveField("Verdict", c.Holds))
	})

	It("takes walks only on programs that both machines admit", func() {
		noFences := changedSC()
		noFences.admits = func(p *program.Program) error {
			if p.Size() > 8 && p.Has(func(s *program.Stmt) bool { return s.Kind() == program.Fence }) {
				return errors.New("no fences")
			}
			return nil
		}
		s := overSC(sc, noFences)
		s.Relation[0].Holds = slices.Equal[memory]
		Expect(s.Theorem("", generators.Plain).Search(ctx, c.Search{Seed: GinkgoRandomSeed(), Size: 3, Programs: 30})).
			To(And(HaveField("Counterexample", BeNil()), HaveField("Walks", BeNumerically(">", 20))))
		Expect(finding(s, "{ x := 1; x := 1; x := 1; x := 1; fence; x := 1; x := 1; x := 1; x := 1 }")).Error().
			To(MatchError("no fences"))
	})

	It("asks for an answer to a guess, even one that no run proves right", func() {
		type pending = operational.COHState
		same := func(a, b pending) bool { return fmt.Sprint(a) == fmt.Sprint(b) }
		p := parse("shared x\n{ a := x; x := 1 }")
		itself := c.Simulation[pending, pending]{
			Left: operational.COH{}, Right: operational.COH{}, BothWays: true,
			Relation: []c.Condition[pending, pending]{{Name: "same", Holds: same}},
		}
		Expect(itself.Check(ctx, p, o)).To(BeNil())
		d, err := c.Simulation[pending, memory]{Left: operational.COH{}, Right: sc}.Check(ctx, p, o)
		Expect(d.Summary(p), err).To(HaveSuffix("0: R x 1, and the right machine has no such step"))
	})

	DescribeTable("matches races",
		func(left, right operational.Machine[memory], bothWays bool, want string) {
			s := overSC(left, right)
			s.BothWays = bothWays
			Expect(finding(s, "{ x := 1 }")).To(HaveField("Failure", BeNil()))
			f, err := finding(s, "{ x := 2; x := 1 }")
			if want == "" {
				Expect(f, err).To(And(HaveField("Failure", BeNil()), HaveField("Counts", ConsistOf("racy"))))
			} else {
				Expect(f, err).To(HaveField("Failure.Kind", want))
				Expect(s.Theorem("", generators.Plain).Statement).To(ContainSubstring("a race"))
			}
		},
		Entry("of the left side", racyAtTwo{}, sc, false, "undefined only under one"),
		Entry("of a reduced one", operational.Reduce(racyAtTwo{}), sc, false, "undefined only under one"),
		Entry("of the right side, both ways", sc, racyAtTwo{}, true, "undefined only under other"),
		Entry("but not one way", sc, racyAtTwo{}, false, ""),
		Entry("and passes those of both", racyAtTwo{}, racyAtTwo{}, true, ""),
	)

	It("matches the races of a machine with those of its graphs too", func() {
		b := relations.SC
		b.Machine = racyAtTwo{}
		Expect(b.Theorem("", generators.Plain).Check(ctx, parse("shared x\n{ x := 2 }"), o)).
			To(HaveField("Failure.Kind", "undefined only under the machine"))
	})

	Describe("with silent steps that are cut", func() {
		It("counts a pass as bounded, once", func() {
			for _, s := range []c.Simulation[memory, memory]{overSC(sc, newThrifty()), overSC(newThrifty(), sc)} {
				Expect(finding(s, "{ x := 1 }")).
					To(And(HaveField("Failure", BeNil()), HaveField("Counts", ConsistOf("bounded"))))
			}
		})

		It("looks for an answer within twice the bound, and is then undecided", func() {
			s := overSC(sc, newThrifty())
			Expect(s.Check(ctx, parse("shared x\n{ x := 4 }"), o)).To(BeNil())
			Expect(finding(s, "{ x := 4 }")).To(HaveField("Failure", BeNil()))
			Expect(finding(s, "{ x := 5 }")).Error().
				To(And(MatchError(program.ErrUndecided), MatchError(ContainSubstring("raise --unroll"))))
			Expect(s.Check(ctx, parse("shared x\n{ x := 5 }"), program.Options{Unroll: 3})).To(BeNil())
		})

		DescribeTable("says what has no answer",
			func(left operational.Machine[memory], threads, want string) {
				s := overSC(left, newThrifty())
				Expect(finding(s, threads)).Error().
					To(MatchError("undecided: " + want + ", unless other needs a backlog above 4: raise --unroll"))
			},
			Entry("a step", sc, "{ x := 5 }", "a step of one has no answer"),
			Entry("a clause", wrongTwo{}, "{ x := 2 }", `a step of one breaks the relation in clause "memory"`),
		)

		It("never refutes for that reason, on a walk either", func() {
			s := overSC(sc, newThrifty())
			s.Relation[0].Holds = func(a, b memory) bool { return slices.Equal(a, b[:len(a)]) }
			search := c.Search{Seed: GinkgoRandomSeed(), Size: 3, Programs: 30}
			Expect(s.Theorem("", generators.Plain).Search(ctx, search)).
				To(And(HaveField("Verdict", c.Undecided), HaveField("UndecidedWalks", BeNumerically(">", 0))))
		})

		It("still refutes where the cut side is the one that moves", func() {
			Expect(finding(overSC(newThrifty(), wrongTwo{}), "{ x := 2 }")).
				To(HaveField("Failure.Kind", "a step of one breaks the relation"))
		})
	})

	DescribeTable("gives an error from each entry point, on either side, for a machine that",
		func(kind string, broken func() operational.Machine[memory]) {
			p := parse("shared x\n{ x := 1; a := x } || { x := 2 }")
			for _, s := range []c.Simulation[memory, memory]{overSC(broken(), sc), overSC(sc, broken())} {
				Expect(s.Check(ctx, p, o)).Error().To(breachOf(kind))
				Expect(s.Trace(ctx, p, o, anyOutcome)).Error().To(breachOf(kind))
				Expect(s.Theorem("", generators.Plain).Check(ctx, p, o)).Error().To(breachOf(kind))
			}
			b := relations.SC
			b.Machine = broken()
			Expect(b.Check(ctx, p, o)).Error().To(breachOf(kind))
			Expect(b.Trace(ctx, p, o, anyOutcome)).Error().To(breachOf(kind))
			Expect(c.Traces(broken())(ctx, p, o, anyOutcome)).Error().To(breachOf(kind))
			_, err := b.Theorem("", generators.Plain).Search(ctx, c.Search{Seed: GinkgoRandomSeed()})
			Expect(err).To(breachOf(kind))
		},
		Entry("is nil", contract.Malformed, func() operational.Machine[memory] { return nil }),
		Entry("panics", contract.Panics, func() operational.Machine[memory] {
			m := changedSC()
			m.step = func(memory, int, program.Label) []memory { panic("no") }
			return m
		}),
		Entry("omits a value", contract.Omits, func() operational.Machine[memory] {
			m := changedSC()
			m.values = func(memory, program.Loc) []program.Value { return nil }
			return m
		}),
		Entry("changes a state in place", contract.InPlace, func() operational.Machine[memory] {
			m := changedSC()
			m.step = func(from memory, i int, l program.Label) []memory {
				if l.Kind == program.Write {
					from[l.Loc] = l.ValW
				}
				return sc.Step(from, i, l)
			}
			return m
		}),
	)

	It("does not show a relation a state that was changed after it was made", func() {
		m, reused := changedSC(), make(memory, 1)
		m.step = func(from memory, i int, l program.Label) []memory {
			if l.Kind != program.Write {
				return sc.Step(from, i, l)
			}
			reused[0] = l.ValW
			return []memory{reused}
		}
		s := overSC(sc, m)
		s.ReachedTogether = true
		s.Relation = append(s.Relation, c.Condition[memory, memory]{Name: "never", Holds: func(a, _ memory) bool {
			return a[0] == 0
		}})
		Expect(s.Check(ctx, parse("shared x\n{ x := 1 } || { x := 2 }"), o)).Error().To(breachOf(contract.InPlace))
	})

	It("gives an error if showing a state panics", func() {
		Expect(overSC(unshowable{}, wrongTwo{}).Check(ctx, parse("shared x\n{ x := 2 }"), o)).Error().
			To(breachOf(contract.Panics))
	})

	It("names a clause that has no function", func() {
		s := overSC(sc, sc)
		s.Relation[0].Holds = nil
		Expect(finding(s, "{ x := 1 }")).Error().To(MatchError(`the Holds of clause "memory" is nil`))
	})

	It("does not hold from a machine that lacks a rule, or is never final", func() {
		noWrites, neverFinal := changedSC(), changedSC()
		noWrites.step = func(m memory, i int, l program.Label) []memory {
			if l.Kind == program.Write {
				return nil
			}
			return sc.Step(m, i, l)
		}
		neverFinal.final = func(memory) ([]program.Value, bool) { return nil, false }
		for _, m := range []*rewired[memory]{noWrites, neverFinal} {
			Expect(finding(overSC(m, sc), "{ x := 1 }")).Error().To(breachOf(contract.Stuck))
		}
	})
})

type unshowable struct{ operational.SC }

func (unshowable) Show(*program.Program, memory) []operational.Section { panic("no") }
