package fast

import (
	"fmt"
	"math/rand/v2"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// dense draws threads of accesses to two locations, some of them SC, with fences among them.
func dense(r *rand.Rand) *program.Program {
	threads := make([]string, 2+r.IntN(3))
	for i := range threads {
		for j := range 2 + r.IntN(2) {
			x := pick(r, []string{"x", "y", "x.sc", "y.sc"})
			load, store := fmt.Sprintf("r%d := %s; ", j, x), fmt.Sprintf("%s := %d; ", x, 3*i+j+1)
			update := fmt.Sprintf("r%d := %s(%s, 0, 1); ", j, pick(r, []string{"CAS", "WCAS"}), x[:1])
			threads[i] += pick(r, []string{load, load, load, store, store, update})
			threads[i] += pick(r, []string{"", "", "fence; "})
		}
	}
	return parse("shared x, y\n{ " + strings.Join(threads, "} || { ") + "}")
}

// runCounting returns the result of p and how many graphs were checked, with a precedent if allowed.
func runCounting(m *declarative.Model, p *program.Program, allowed bool) (result string, checks int) {
	GinkgoHelper()
	j, err := newJob((*algebra.Model)(m), p, program.Options{})
	Expect(err).NotTo(HaveOccurred())
	plan := *j.plan
	plan.Extensible = plan.Extensible && allowed
	j.plan = &plan
	s := &search{ctx: background}
	return summary(j.run(s)), s.checks
}

var _ = Describe("A precedent", func() {
	It("changes no result, on programs too large for the reference", func() {
		r := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 0))
		for range 60 * *suite.Depth {
			p := dense(r)
			for _, m := range []*declarative.Model{models.SC, models.TSO, models.RC11, unprunable} {
				got, _ := runCounting(m, p, true)
				want, _ := runCounting(m, p, false)
				Expect(got).To(Equal(want), "%s on\n%s", m.Name(), litmus.Format(p))
			}
		}
	})

	It("tells a weak CAS that succeeds from one that fails on the same write", func() {
		p := parse("shared x, y\n{ a := WCAS(x, 0, 1); fence; b := y } || { y := 1; fence; c := x }")
		for _, m := range []*declarative.Model{models.SC, models.RC11} {
			agree(m, p, program.Options{}, 3)
		}
	})

	It("is not kept if an order must be searched for", func() {
		p := parse("shared x, y\n{ x := 1; a := y; b := y } || { y := 1; c := x; d := x }")
		order := declarative.TotalOrder("sc", declarative.E, declarative.Union(declarative.PO, declarative.ECO))
		agree(models.StrongCOH.With("ordered", declarative.Irreflexive("order", order)), p, program.Options{}, 3)
	})

	It("changes none when an axiom is changed", func() {
		r := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 1))
		for tried := 0; tried < 20**suite.Depth; {
			m, p := mutant(r), dense(r)
			j, err := newJob((*algebra.Model)(m), p, program.Options{})
			usesOne := err == nil && j.engine == implied.Forward && j.plan.Extensible && j.plan.Check != nil
			if !usesOne || !j.facts.Coherent { // without coherence, there are too many graphs
				continue
			}
			tried++
			got, _ := runCounting(m, p, true)
			want, _ := runCounting(m, p, false)
			Expect(got).To(Equal(want), "%s on\n%s", m.Name(), litmus.Format(p))
		}
	})

	It("leaves one check for each thread of a store-buffering ring, and one for the graph that fails", func() {
		const n = 8
		var names, threads []string
		for i := range n {
			names = append(names, fmt.Sprint("x", i))
			threads = append(threads, fmt.Sprintf("{ x%d := 1; fence; a := x%d }", i, (i+1)%n))
		}
		ring := parse("shared " + strings.Join(names, ", ") + "\n" + strings.Join(threads, " || "))
		_, with := runCounting(models.RC11, ring, true)
		_, without := runCounting(models.RC11, ring, false)
		Expect([]int{with, without}).To(Equal([]int{n + 1, 1 << n}))
	})
})
