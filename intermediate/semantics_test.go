package intermediate_test

import (
	"maps"
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

func TestIntermediate(t *testing.T) { suite.Run(t, "intermediate") }

// finals are the final graphs of p, by their keys.
func finals(ctx SpecContext, s intermediate.Semantics, p *program.Program) map[string]*graph.Graph {
	all := map[string]*graph.Graph{}
	Expect(s.Executions(ctx, p, program.Options{}, func(x *graph.Execution) bool {
		all[string(x.AppendKey(nil))] = x.Clone()
		return true
	})).To(Succeed())
	return all
}

func keys(graphs map[string]*graph.Graph) []string { return slices.Sorted(maps.Keys(graphs)) }

var _ = DescribeTable("forgetting the held order loses no final graph",
	func(ctx SpecContext, s intermediate.Semantics) {
		whole := s
		whole.Guard = s.Guard.With("a copy, of which the search knows nothing")
		for i := range 200 * *suite.Depth {
			p := generators.Plain.Nth(GinkgoRandomSeed(), i, 6)
			Expect(keys(finals(ctx, s, p))).To(Equal(keys(finals(ctx, whole, p))), "program %d", i)
		}
	},
	Entry("under sc", intermediate.SC),
	Entry("under tso", intermediate.TSO),
	Entry("under tso-locked", intermediate.TSOLocked),
)

var _ = Describe("a guard that keeps its work from one candidate to the next", func() {
	s, unguarded := intermediate.StrongCOH, intermediate.Semantics{Guard: declarative.NewModel("anything")}
	fails := func(g *graph.Graph) bool { return !s.Guard.Consistent(g) }

	It("passes the final graphs that it passes when asked afresh", func(ctx SpecContext) {
		for i := range 200 * *suite.Depth {
			p := generators.Plain.Nth(GinkgoRandomSeed(), i, 5)
			want := finals(ctx, unguarded, p)
			maps.DeleteFunc(want, func(_ string, g *graph.Graph) bool { return fails(g) })
			Expect(keys(finals(ctx, s, p))).To(Equal(keys(want)), "program %d", i)
		}
	})

	It("passes the steps that it passes when asked afresh", func() {
		p := &program.Program{Locations: make([]program.Location, 1), Threads: make([]program.Thread, 2)}
		var explore func(g *graph.Graph)
		explore = func(g *graph.Graph) {
			for i := range p.Threads {
				for _, kind := range []program.Kind{program.Read, program.Write, program.Update} {
					l := program.Label{Kind: kind, Mode: program.Rlx} // each value is 0, so any write may be read
					next := s.Step(g, i, l)
					Expect(next).To(Equal(slices.DeleteFunc(unguarded.Step(g, i, l), fails)))
					for _, h := range next {
						if len(h.Events) < 4 {
							explore(h)
						}
					}
				}
			}
		}
		explore(s.Init(p))
	})
})
