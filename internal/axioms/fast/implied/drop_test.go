package implied_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// The bodies of waiting loops.
const (
	load        = "a := l.acq"
	fenced      = "a := l; fence.acq"
	failedCAS   = "a := CAS.acq(l, 0, 1)"
	exchangeAcq = "a := XCHG.acq(l, 1)"
	exchangeRlx = "a := XCHG(l, 1)"
)

// What follows the loop.
const (
	atomicData = "b := x; x := 1; fence; c := l.acq; l.rel := 0"
	plainData  = "b := x.na; x.na := 1; fence; c := l.acq; l.rel := 0"
)

// waiting returns a program that waits in a loop, and the labels of the loop's failed iterations.
func waiting(body, after string) (*program.Program, []program.Label) {
	test, err := litmus.Parse("t.wm", fmt.Appendf(nil, "shared l, x\n{ while a = 0 { %s }; %s }", body, after))
	if err != nil {
		panic(err)
	}
	var failed []program.Label
	for _, s := range test.Program.Threads[0].Body[0].Then {
		l := program.Label{Kind: s.Kind(), Mode: s.Mode, Exclusive: s.Exclusive}
		if s.Command == program.CAS {
			l = program.Label{Kind: program.Read, Mode: s.FailMode, Failed: true}
		}
		failed = append(failed, l)
	}
	return test.Program, failed
}

func mayDrop(m *d.Model, body, after string) bool {
	p, failed := waiting(body, after)
	return implied.MayDrop((*algebra.Model)(m), p, failed)
}

func catModel(text string) *d.Model {
	m, err := cat.Parse("m.cat", []byte("\"m\"\ninclude \"cos.cat\"\n"+text))
	Expect(err).NotTo(HaveOccurred())
	return m
}

var (
	withoutModes = []*d.Model{
		models.SC, models.TSO, models.TSOLocked, models.SRA, models.RA,
		models.COH, models.StrongCOH, models.BadPatterns, models.JavaPlain,
	}
	repairedC11 = []*d.Model{models.RC11, models.LLVM, models.Cpp20, models.Cpp20ISO, models.C11Dep}
	c11Of2011   = []*d.Model{models.C11Orig, models.C11Partial, models.C11Simp}
	pairedSC    = models.SC.With("paired", d.Empty("atomicity", d.RMW.And(d.Seq(d.RB, d.MO)))).WithExclusivePairs()
	hardware    = []*d.Model{models.ARMv8, models.RISCV, models.Power, models.ARMv7, models.IMM}
)

var _ = Describe("Failed iterations", func() {
	DescribeTable("may be dropped", func(all []*d.Model, after string, bodies ...string) {
		for _, m := range all {
			variants := []*d.Model{m}
			if text, err := cat.Print(m); err == nil {
				reread, err := cat.Parse("m.cat", []byte(text))
				Expect(err).NotTo(HaveOccurred())
				variants = append(variants, reread)
			}
			for _, body := range bodies {
				for _, variant := range variants {
					Expect(mayDrop(variant, body, after)).To(BeTrue(), "%s under %s", body, m.Name())
				}
			}
		}
	},
		Entry("with write-backs under the models without modes, and the repairs of C11",
			slices.Concat(withoutModes, repairedC11), plainData, load, fenced, failedCAS, exchangeAcq, exchangeRlx),
		Entry("with write-backs that are pairs", []*d.Model{pairedSC}, plainData, exchangeAcq),
		Entry("without write-backs under the hardware models", hardware, plainData, load, fenced, failedCAS),
		Entry("with a load-exclusive", hardware[:4], "b := STX(l, 1)", "a := LDX(l)"),
		Entry("under C11 of 2011 if all reads are atomic", c11Of2011, atomicData, load, fenced, failedCAS),
	)

	DescribeTable("may not be dropped", func(m *d.Model, body, after string) {
		Expect(mayDrop(m, body, after)).To(BeFalse())
	},
		Entry("if a write-back is not atomic", models.RC11.Without("", "atomicity"), exchangeAcq, atomicData),
		Entry("if a write-back ends a release sequence", models.C11Basic, exchangeRlx, atomicData),
		Entry("if a thread may read its own write-back early", models.ARMv8, exchangeRlx, atomicData),
		Entry("if one may be what makes a write visible", models.C11Orig, load, plainData),
		Entry("if one may race", models.RC11, load, "l.na := 1"),
		Entry("if one may part a pair of exclusives", pairedSC, exchangeAcq, "b := LDX(x); c := STX(x, 1)"),
	)

	DescribeTable("under a coherent .cat model", func(axiom, body string, want bool) {
		m := catModel("acyclic po-loc | rf | co | fr\n" + axiom)
		Expect(mayDrop(m, body, atomicData)).To(Equal(want))
	},
		func(axiom, body string, want bool) string {
			return fmt.Sprintf("with %s, of %s: %t", axiom, body, want)
		},
		Entry(nil, `acyclic (po \ (po; po)) & (W * R) | rfe | fr`, load, false),
		Entry(nil, `acyclic (po \ (po; [W]; po)) & (W * R) | rfe | fr`, load, true),
		Entry(nil, `acyclic (co \ (co; co)) | po`, load, true),
		Entry(nil, `acyclic (co \ (co; co)) & int | rfe | fr & ext`, exchangeRlx, false),
		Entry(nil, `empty (W \ IW) \ domain(rf)`, load, false),
		Entry(nil, `empty (W \ IW) \ domain(po; [F])`, load, true),
		Entry(nil, `empty (W \ IW) \ domain(po; [F])`, fenced, false),
		Entry(nil, `empty (W \ IW) \ range(ctrl)`, load, false),
		Entry(nil, `empty rfi`, load, true),
		Entry(nil, `empty rfi`, exchangeRlx, false),
		Entry(nil, `acyclic rfe | po`, exchangeRlx, true),
		Entry(nil, `acyclic rfe | po & (R * W) | co`, exchangeRlx, false),
		Entry(nil, `~empty [R]; po; [R]`, load, false),
		Entry(nil, `~empty [W]; po; [W]`, load, true),
		Entry(nil, `flag ~empty [R]; po-loc; [R] as reread`, load, false),
		Entry(nil, `flag ~empty [M \ (R | IW | domain(rf))]; rf as plain`, load, false),
		Entry(nil, `flag ~empty [R \ (ACQ | range(rfe))]; po-loc as plain`, load, true),
		Entry(nil, `flag ~empty coe as contended`, load, true),
		Entry(nil, `flag ~empty coe as contended`, exchangeRlx, false),
		Entry(nil, `flag empty rfe as unshared`, load, true),
		Entry(nil, `flag empty rfe & (W * W) as unshared`, load, true),
		Entry(nil, `undefined_unless ~empty rfe as unshared`, load, true),
		Entry(nil, `undefined_unless empty fre as stale`, load, false),
		Entry(nil, `with o from linearisations(W \ IW, po) acyclic o | co`, load, true),
		Entry(nil, `with o from linearisations(W \ domain(rf), 0) empty o`, load, false),
		Entry(nil, `with o from linearisations(W \ IW, po \ (po; po)) empty o & po`, load, false),
		Entry(nil, `with o from linearisations(R, 0) ~empty o`, load, false),
		Entry(nil, `let rec a = [R]; po and b = co \ b empty b`, load, false),
	)

	// Each axiom that is refused has a graph which passes it only until a write-back is dropped.
	DescribeTable("with a write-back", func(axiom string, want bool) {
		m := catModel(`acyclic po-loc | rf | co | fr
			let store = [W \ R \ IW]  let update = [R & W]  let load = [R \ W]
			let ii = coi; update; po  let ie = coi; update; ext
			let ei = coe; update; po  let ee = coe; update; ext
			let onwards = update; (po | ext)  let back = load; ext; store
			` + axiom)
		Expect(mayDrop(m, exchangeRlx, "l := 0; x := 1; b := FAA(x, 1); c := l; d := x")).To(Equal(want))
	},
		EntryDescription("under %s: %t"),
		// The source, the write-back and its reader may share threads in any way.
		Entry(nil, `empty store; (rfi | ii | ee); load`, true),
		Entry(nil, `empty store; (rfi | ii); load`, false),
		Entry(nil, `empty store; (rfi | ee); load`, false),
		Entry(nil, `empty store; (rfe | ie | ei | ee); load`, true),
		Entry(nil, `empty store; (rfe | ei | ee); load`, false),
		Entry(nil, `empty store; (rfe | ie | ee); load`, false),
		Entry(nil, `empty store; (rfe | ie | ei); load`, false),
		Entry(nil, `empty [IW]; (rf | ei | ee); load`, true),
		Entry(nil, `empty [IW]; (rf | ei); load`, false),
		Entry(nil, `empty [IW]; (rf | ee); load`, false),
		// Only an edge of mo into the source is one into the write-back too.
		Entry(nil, `empty store; (coi; store; rf | (co & loc); onwards); load`, true),
		Entry(nil, `empty store; (po; store; rf | (co & loc); onwards); load`, false),
		Entry(nil, `empty store; ((po \ co); store; rf | (co & loc); onwards); load`, false),
		Entry(nil, `empty store; ((coi | po \ loc); store; rf | (co & loc); onwards); load`, false),
		Entry(nil, `empty store; ((po \ loc | coi); store; rf | (co & loc); onwards); load`, false),
		// Only an edge of mo out of the source is one out of the write-back too.
		Entry(nil, `empty load; (rf^-1; store; co | (po^-1 | ext); update; co); store`, true),
		Entry(nil, `empty (co; store; co; store; rf | co; update; co; store; co; onwards); load`, false),
		// A new loop is harmless only if an axiom forbids its detour.
		Entry(nil, `irreflexive store; rfe; back  irreflexive store; loc; back`, true),
		Entry(nil, `irreflexive store; rfe; back  ~irreflexive store; loc; back`, false),
		Entry(nil, `irreflexive store; rfe; back  flag irreflexive store; loc; back as f`, false),
	)

	It("are refused if the proof runs out of work", func() {
		text := "acyclic po-loc | rf | co | fr\nlet far = po?\n" + strings.Repeat("let far = far; far\n", 10)
		Expect(mayDrop(catModel(text+"empty [F]; far; po; rfi"), exchangeRlx, atomicData)).To(BeFalse())
	})

	It("are refused if no loop has their label", func() {
		p, _ := waiting(load, atomicData)
		Expect(implied.MayDrop((*algebra.Model)(models.SC), p, []program.Label{{Kind: program.Read}})).To(BeFalse())
	})
})

func mutantOf(all ...*d.Model) func(*rand.Rand) (*algebra.Model, string) {
	return func(r *rand.Rand) (*algebra.Model, string) {
		m := (*algebra.Model)(pick.OneOf(r, all...))
		mutant := mutate.Random(r, m)
		return mutant.Model, m.Name() + " with " + mutant.Edit
	}
}

// withRandomAxiom draws coherence with one more axiom, of any role.
func withRandomAxiom(r *rand.Rand) (*algebra.Model, string) {
	drawer := mutate.Drawer{Rand: r, Tagged: r.IntN(4) == 0}
	if r.IntN(8) == 0 {
		drawer.Order = algebra.Linearisation("order", drawer.Set(1), drawer.Relation(1))
	}
	a := algebra.Axiom{
		Name: "drawn", Expr: drawer.Relation(1 + r.IntN(4)), Negated: r.IntN(4) == 0,
		Test: pick.OneOf(r, algebra.Acyclic, algebra.Irreflexive, algebra.Empty),
		Role: pick.OneOf(r, algebra.Require, algebra.Require, algebra.UndefinedUnless, algebra.Flag),
	}
	split := r.IntN(3) == 0 && drawer.Order == nil
	axioms := append(slices.Clone((*algebra.Model)(models.COH).Axioms()), a)
	if split {
		atomic := d.RMW.And(d.Seq(d.RB, d.MO))
		axioms = append(axioms, algebra.Axiom{Name: "atomicity", Test: algebra.Empty, Expr: algebra.Unwrap(atomic)})
	}
	m := algebra.NewModel("drawn", func(program.Arch) bool { return split }, axioms)
	return m, fmt.Sprintf("%+v, of %s, with pairs: %t", a, algebra.Formula(a.Expr), split)
}

var _ = DescribeTableSubtree("Dropping", Label("property"),
	func(n int, draw func(*rand.Rand) (*algebra.Model, string)) {
		var r *rand.Rand
		BeforeEach(func() { r = rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), uint64(n))) })

		It("is never both proved and refuted", func(ctx context.Context) {
			deletions := make([]implied.Deletion, 500)
			var proved, refuted int
			for i := 0; i < n**suite.Depth || min(proved, refuted) == 0; i++ {
				Expect(i).To(BeNumerically("<", 1000*n**suite.Depth), "%d proved, %d refuted", proved, refuted)
				for k := 0; i%20 == 0 && k < len(deletions); k++ {
					deletions[k] = implied.DrawDeletion(r, r.IntN(4))
				}
				m, name := draw(r)
				ordered := slices.ContainsFunc(m.Axioms(), func(a algebra.Axiom) bool {
					return a.Expr.Uses.Has(algebra.StageOrder)
				})
				for k, deletion := range deletions {
					p := deletion.Before.Program
					switch {
					case m.Admits(p) != nil:
					case ordered && len(deletion.Before.Events) > 6: // there are too many orders to try
					case deletion.Refutes(ctx, m):
						Expect(implied.MayDrop(m, p, deletion.Failed)).To(BeFalse(), "%s, on\n%s", name, deletion)
						refuted++
					case k == i%len(deletions) && implied.MayDrop(m, p, deletion.Failed):
						proved++
					}
				}
			}
		})

		It("changes each part of a model only where the proof says that it may", func() {
			var deletions []implied.Deletion
			for len(deletions) < 200 {
				deletion := implied.DrawDeletion(r, 1)
				if (len(deletions)%4 == 0 || deletion.Redirects()) && models.COH.Consistent(deletion.Before) {
					deletions = append(deletions, deletion)
				}
			}
			simulated := 0
			for i := 0; i < n**suite.Depth || simulated == 0; i++ {
				Expect(i).To(BeNumerically("<", 100*n**suite.Depth), "no simulation succeeded")
				m, name := draw(r)
				for range 8 {
					k, err := pick.OneOf(r, deletions...).Surprise(m)
					Expect(err).NotTo(HaveOccurred(), name)
					simulated += k
				}
			}
		})
	},
	Entry("under mutants of the models without modes", 60, mutantOf(withoutModes...)),
	Entry("under mutants of C11", 10, mutantOf(slices.Concat(repairedC11, c11Of2011)...)),
	Entry("under mutants of the hardware models", 4, mutantOf(hardware...)),
	Entry("under random models", 200, withRandomAxiom),
)

func BenchmarkMayDrop(b *testing.B) {
	for _, m := range []*d.Model{models.RC11, models.TSO, models.ARMv8} {
		for name, body := range map[string]string{"read": load, "write-back": exchangeAcq} {
			p, failed := waiting(body, plainData)
			b.Run(m.Name()+"/"+name, func(b *testing.B) {
				for b.Loop() {
					implied.MayDrop((*algebra.Model)(m.With(m.Name())), p, failed) // a copy, of which nothing is cached
				}
			})
		}
	}
}
