package proof_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/cycles"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
)

// drawGraphs draws a thousand graphs, half of them with all that hardware and the kernel add.
func drawGraphs(r *rand.Rand) (graphs []*graph.Graph) {
	for range 500 {
		graphs = append(graphs, mutate.Graph(r), mutate.TaggedGraph(r))
	}
	return graphs
}

func admits(c proof.Claim, g *graph.Graph) bool {
	return c.Strong.Admits(g.Program) == nil && c.Weak.Admits(g.Program) == nil
}

// refutes reports whether g is a counterexample to c.
func refutes(ctx context.Context, c proof.Claim, g *graph.Graph) bool {
	judge := func(m *algebra.Model) (consistent, racy bool) {
		checker := m.Checker(ctx)
		defer checker.Release()
		checker.Load(g)
		var result program.Result
		consistent = checker.Consistent()
		if consistent {
			checker.Report(&result, &graph.Execution{}, nil)
		}
		return consistent, result.Race != nil
	}
	if !admits(c, g) {
		return false
	}
	consistent, racy := judge(c.Strong)
	if !consistent {
		return false
	}
	stillConsistent, nowRacy := judge(c.Weak)
	return !stillConsistent || c.Races && nowRacy && !racy
}

// counterexample looks for a graph that refutes c: among the given ones, and then
// among those of programs that the axioms suggest.
func counterexample(ctx context.Context, r *rand.Rand, c proof.Claim, graphs []*graph.Graph) (found *graph.Graph) {
	if i := slices.IndexFunc(graphs, func(g *graph.Graph) bool { return refutes(ctx, c, g) }); i >= 0 {
		return graphs[i]
	}
	language := cycles.Language{
		Reads: c.Modes.Reads, Writes: c.Modes.Writes, Updates: c.Modes.Updates, Fences: c.Modes.Fences,
		Branches: true, Dependencies: true,
	}
	proposer := cycles.Beyond(language, c.Strong, c.Weak)
	for range 200 {
		if p := proposer.Separate(r, 8); p != nil {
			Expect(declarative.Candidates(ctx, p, program.Options{}, func(x *graph.Execution) bool {
				if refutes(ctx, c, &x.Graph) {
					found = x.Clone()
				}
				return found == nil
			})).To(Succeed())
			return found
		}
	}
	return nil
}

// drawModel draws a model with no sense in it, which need not even be coherent.
func drawModel(r *rand.Rand) *algebra.Model {
	var axioms []algebra.Axiom
	for i := range 1 + r.IntN(3) {
		test := []algebra.Test{algebra.Acyclic, algebra.Irreflexive, algebra.Empty}[r.IntN(3)]
		e := mutate.Drawer{Rand: r, Tagged: r.IntN(2) == 0}.Relation(3)
		if test != algebra.Irreflexive {
			e = algebra.Apply(algebra.Diff, e, algebra.Unwrap(declarative.ID))
		}
		axioms = append(axioms, algebra.Axiom{Name: fmt.Sprint(i), Test: test, Expr: e})
	}
	return algebra.NewModel("drawn", nil, axioms)
}

func oneOf(all ...*declarative.Model) func(*rand.Rand) *algebra.Model {
	return func(r *rand.Rand) *algebra.Model { return (*algebra.Model)(all[r.IntN(len(all))]) }
}

var _ = DescribeTable("Nothing is both proved and refuted", Label("property"),
	func(ctx context.Context, mutants int, draw func(*rand.Rand) *algebra.Model) {
		r := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), uint64(mutants)))
		graphs := drawGraphs(r)
		var proved, refuted int
		for n := 0; n < mutants**suite.Depth || min(proved, refuted) == 0; n++ {
			Expect(n).To(BeNumerically("<", 100*mutants**suite.Depth), "%d proved, %d refuted", proved, refuted)
			m, other := draw(r), draw(r)
			if r.IntN(4) > 0 {
				other = m
			}
			mutant := mutate.Random(r, other)
			for _, c := range []proof.Claim{{Strong: m, Weak: mutant.Model}, {Strong: mutant.Model, Weak: m}} {
				c.Modes, c.Races, c.Terse = proof.EveryMode, r.IntN(2) == 0, true
				g := counterexample(ctx, r, c, graphs)
				if g == nil && proved > n/10 {
					continue // a proof of this could show no fault
				}
				_, err := c.Prove(ctx)
				switch {
				case err == nil && g != nil:
					Fail(fmt.Sprintf("%s within %s, with %s, is proved, but not true of\n%s",
						c.Strong.Name(), c.Weak.Name(), mutant.Edit, g))
				case err == nil:
					proved++
				case g != nil:
					refuted++
				}
			}
		}
		GinkgoWriter.Printf("%d proved, %d refuted\n", proved, refuted)
	},
	Entry("among mutants of the models without modes", 60, oneOf(
		models.SC, models.TSO, models.TSOLocked, models.SRA, models.RA,
		models.COH, models.BadPatterns, models.JavaPlain)),
	Entry("among mutants of C11", 6, oneOf(models.RC11, models.Cpp20, models.C11Simp, models.C11Orig, models.LLVM)),
	Entry("among mutants of the hardware models", 3, oneOf(models.ARMv8, models.ARMv8, models.Power)),
	Entry("among random models", 80, drawModel),
)
