package suites_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"unsafe"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/cadence"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

// A namedFragment is called after the first model or theorem that has it.
type namedFragment struct {
	generators.Fragment
	name string
}

// fragments lists each fragment that a search may be run over, once.
var fragments = sync.OnceValue(func() (all []namedFragment) {
	seen := map[string]bool{}
	add := func(name string, f generators.Fragment) {
		key := fmt.Sprintf("%+v %v %v", f, identity(&f.Admits), identity(&f.Shape))
		if !seen[key] {
			seen[key] = true
			all = append(all, namedFragment{f, name})
		}
	}
	models := slices.Clone(catalogue.Models())
	for _, m := range catalogue.Models() {
		if m.Axioms != nil {
			fromFile := catalogue.FromAxioms(m.Axioms)
			fromFile.Name += ".cat"
			models = append(models, fromFile)
		}
	}
	for _, m := range models {
		add(m.Name, m.Fragment)
	}
	for _, a := range models {
		for _, b := range models {
			add(a.Name+" against "+b.Name, catalogue.Common(a, b))
		}
	}
	for _, t := range catalogue.Theorems() {
		add(t.Name, t.Fragment)
	}
	return all
})

// identity tells apart closures that share their code, which fmt and reflect do not.
func identity[Func ~func(*program.Program) bool | ~func(*program.Program, *rand.Rand) *program.Program](
	f *Func,
) uintptr {
	return *(*uintptr)(unsafe.Pointer(f))
}

// unreached returns the constructs that f contains, and that are not found in so
// many programs of its search. To save time it looks only at the twisted ones.
func unreached(f generators.Fragment, programs int) (names []string) {
	missing := map[construct]bool{}
	for _, p := range probes() {
		if f.Contains(p.Program) {
			for _, c := range p.constructs {
				missing[c] = true
			}
		}
	}
	for _, special := range f.Forms {
		missing[formOf(new(form.Stmt(special, 0)))] = true
	}
	Expect(missing).NotTo(BeEmpty())
	for n := 0; n < programs && len(missing) > 0; n++ {
		p := f.Nth(GinkgoRandomSeed(), cadence.NthUnusual(n), 7)
		constructs(p, func(c construct) { delete(missing, c) })
	}
	for c := range missing {
		names = append(names, c.String())
	}
	slices.Sort(names)
	return names
}

// enough is over fifty times the number of programs that the rarest construct needs on average.
const enough = 50_000

var _ = Describe("the search", Label("reach"), func() {
	for _, f := range fragments() {
		It("generates every construct in the fragment of "+f.name, func() {
			Expect(unreached(f.Fragment, enough)).To(BeEmpty())
		})

		It("reaches the size that is asked for in the fragment of "+f.name, func() {
			for _, size := range sizes(f.Fragment) {
				p := f.Nth(GinkgoRandomSeed(), 0, size)
				Expect(p.Size()).To(Equal(size))
				Expect(f.Contains(p)).To(BeTrue())
			}
		})
	}

	DescribeTable("is found out if a Shape erases a construct",
		func(erase func(*program.Stmt), want string) {
			f := generators.C11
			f.Shape = func(p *program.Program, _ *rand.Rand) *program.Program {
				for _, s := range p.Stmts() {
					erase(s)
				}
				return p
			}
			Expect(unreached(f, 1000)).To(ContainElement(want))
		},
		Entry(nil, func(s *program.Stmt) { s.SetMode(s.Mode) }, "CAS.acq.sc"),
		Entry(nil, func(s *program.Stmt) { s.Else = nil }, "store in an else arm"),
		Entry(nil, func(s *program.Stmt) {
			if s.Command == program.Lock {
				s.Mode = program.Acq
			}
		}, "lock.rel starting held"),
	)
})

// sizes returns those from 1 to 16. A Shape needs room for what it plants, and is
// slow, so unless the run is full its fragment gets every fourth from 4 on.
func sizes(f generators.Fragment) (all []int) {
	for size := 1; size <= 16; size++ {
		drawn := *suite.Full || (GinkgoRandomSeed()+int64(size))%4 == 0
		if f.Shape == nil || size >= 4 && drawn {
			all = append(all, size)
		}
	}
	return all
}
