package fast

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestFast(t *testing.T) { suite.Run(t, "Fast engines") }

var background = context.Background()

// summary is all that a result says.
func summary(r *program.Result, err error) string {
	if err != nil {
		return err.Error()
	}
	s := fmt.Appendln(nil, r.Bounded, r.Guessed, r.Race, r.Flags)
	for _, o := range r.Outcomes() {
		s = fmt.Appendln(s, o.AppendValues(nil), r.Count(o))
	}
	return string(s)
}

// describe is all that an execution says.
func describe(x *graph.Execution) string {
	s := fmt.Appendln(x.AppendKey(nil), x.Status, x.Stores, x.Guessed)
	for _, e := range x.Events {
		s = append(s, byte(e.Place), byte(e.From), byte(e.Timestamp))
		s = fmt.Append(s, e.Computes)
		if e.Deps != nil {
			s = fmt.Append(s, *e.Deps)
		}
	}
	return string(s)
}

// affordable reports whether the reference enumerator has few candidates to go through.
func affordable(m *declarative.Model, p *program.Program, o program.Options) bool {
	o.UnrollWaits = true
	j, err := newJob((*algebra.Model)(m), p, o)
	Expect(err).NotTo(HaveOccurred())
	events := 0
	for i, code := range j.codes {
		events += j.ahead[i][code.Entry].MaxEvents
	}
	if events > 10 {
		return false
	}
	left := 1000 * min(*suite.Depth, 10)
	err = m.Candidates(background, p, o, func(*graph.Execution) bool {
		left--
		return left > 0
	})
	return err == nil && left > 0
}

// eager is a search whose statistics make it check every partial graph.
func eager() *search {
	costly := level{subtrees: 1, work: math.MaxInt / 2}
	return &search{ctx: background, rejected: pruneAfter + 1, levels: slices.Repeat([]level{costly}, 32)}
}

// agree holds each way of running p equal to the reference.
func agree(m *declarative.Model, p *program.Program, o program.Options, split int) {
	GinkgoHelper()
	Expect(difference(m, m, p, o, split)).To(BeEmpty())
}

// difference says which way of running p under m differs from the reference
// enumerator under reference, or is "".
func difference(reference, m *declarative.Model, p *program.Program, o program.Options, split int) string {
	GinkgoHelper()
	o.UnrollWaits = true // as the reference does
	where := func() string { return fmt.Sprintf("%s, %+v, split at %d:\n%s", m.Name(), o, split, litmus.Format(p)) }
	want, failure := reference.Run(background, p, o)
	got := map[string]string{"Run": summary(Run(background, (*algebra.Model)(m), p, o))}

	o.Workers = 2
	j, err := newJob((*algebra.Model)(m), p, o)
	Expect(err).NotTo(HaveOccurred())
	got["a shared search"] = summary(j.runSplit(background, split))
	got["an eager search"] = summary(j.run(eager()))

	j.engine = implied.Symbolic // which must be right where it is not needed, too
	j.plan = j.facts.Plan(j.engine, j.facts.ClassesOf(j.codes))
	got["the solver"] = summary(j.run(eager()))

	wanted := summary(want, failure)
	for _, way := range slices.Sorted(maps.Keys(got)) {
		if got[way] != wanted {
			return fmt.Sprintf("%s\n%s gives\n%s\nand the reference\n%s", where(), way, got[way], wanted)
		}
	}
	if failure != nil {
		return "" // the engines stop at a fault, so they visit only some graphs
	}

	var consistent, visited []string
	Expect(reference.Candidates(background, p, o, func(x *graph.Execution) bool {
		if reference.Consistent(&x.Graph) {
			consistent = append(consistent, describe(x))
		}
		return true
	})).To(Succeed())
	Expect(Executions(background, (*algebra.Model)(m), p, o, func(x *graph.Execution) bool {
		visited = append(visited, describe(x))
		return true
	})).To(Succeed())
	slices.Sort(consistent)
	slices.Sort(visited)
	if !slices.Equal(visited, consistent) {
		return where() + "\nExecutions visits other graphs than the consistent ones"
	}
	return ""
}

// agreeOnRandom tries n random programs.
func agreeOnRandom(r *rand.Rand, m *declarative.Model, n int) {
	GinkgoHelper()
	fragments := []generators.Fragment{generators.C11, generators.C11, generators.Plain}
	for n > 0 {
		p := pick(r, fragments).Nth(GinkgoRandomSeed(), r.IntN(1<<20), 4+r.IntN(4))
		o := program.Options{Unroll: 1 + r.IntN(2)}
		if r.IntN(8) == 0 {
			o.Values = []program.Value{0, 1}
		}
		if affordable(m, p, o) {
			agree(m, p, o, 1+r.IntN(8))
			n--
		}
	}
}

func parse(source string) *program.Program {
	GinkgoHelper()
	t, err := litmus.Parse("test.wm", []byte("test t\n"+source))
	Expect(err).NotTo(HaveOccurred())
	return t.Program
}

var _ = Describe("The fast engines", func() {
	var r *rand.Rand
	BeforeEach(func() {
		r = rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), uint64(CurrentSpecReport().LineNumber())))
	})

	It("equal the reference under each model", func() {
		for _, m := range allModels {
			agreeOnRandom(r, m, 12*(*suite.Depth))
		}
	})

	It("equal the reference when an axiom is dropped", func() {
		for _, m := range weakened() {
			agreeOnRandom(r, m, 3*(*suite.Depth))
		}
	})

	It("equal the reference when an axiom is changed", func() {
		for range 40 * *suite.Depth {
			agreeOnRandom(r, mutant(r), 4)
		}
	})

	DescribeTable("equal the reference on", func(source string) {
		for _, m := range allModels {
			agree(m, parse(source), program.Options{}, 3)
		}
	},
		Entry("a data cycle", "shared x, y\n{ a := x; y := a } || { b := y; x := b; c := 7 }"),
		Entry("a data cycle that no guess fits", "shared x, y\n{ a := x; y := a + 1 } || { b := y; x := b }"),
		Entry("a data cycle on a path that is never taken",
			"shared x, y, z\n{ c := z; if c { a := x; y := a } } || { b := y; x := b }"),
		Entry("a race before a deadlock", "shared x, l = 1\n{ x.na := 1; lock(l) } || { a := x.na }"),
		Entry("a loop that is cut", "shared x\n{ while a = 0 { a := x.acq } } || { x.rel := 1 }"),
		Entry("a release sequence", "shared x, y\n"+
			"{ x.na := 1; fence.rel; y := 1 } || { a := FAA(y, 1) } || { b := y; fence.acq; if b = 2 { c := x.na } }"),
	)

	It("report an index outside its array", func() {
		p := parse("shared x, y\n{ x := 2 } || { a := x; b := y }")
		load := &p.Threads[1].Body[1]
		load.Loc, load.Index, load.Len = 0, program.Use(0), 2
		for _, m := range []*declarative.Model{models.RC11, models.COH.Without("anything", "coherence")} {
			_, err := Run(background, (*algebra.Model)(m), p, program.Options{})
			Expect(errors.Is(err, program.ErrFault)).To(BeTrue())
		}
	})
})
