package proof_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
)

// witnesses are the same graphs in every run. Each claim below is false of one of them.
var witnesses = sync.OnceValue(func() (graphs []*graph.Graph) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 50_000 {
		graphs = append(graphs, mutate.Graph(r))
	}
	return graphs
})

func expectFalse(ctx context.Context, c proof.Claim) {
	GinkgoHelper()
	c.Terse = true
	Expect(c.Prove(ctx)).Error().To(HaveOccurred())
	refuted := slices.ContainsFunc(witnesses(), func(g *graph.Graph) bool { return refutes(ctx, c, g) })
	Expect(refuted).To(BeTrue(), "no graph refutes the claim, so it may be true")
}

const twoEquations = "let rec a = data | rf; a; fr and b = addr | rf; b; fr\n"

// closure defines c as a closure with paths of one step only, and mentions it in an axiom that always holds.
func closure(step string) string {
	return `let c = ([R \ W]; (` + step + `); [W \ R])+` + "\nempty c; [F]\n"
}

// Each of these is false, and is one step from what a rule of the prover gives.
var _ = DescribeTable("Nothing is proved of",
	func(ctx context.Context, strong, weak string) { expectFalse(ctx, within(parse(strong), parse(weak))) },
	Entry("a cycle that goes round twice", "irreflexive po; rfe", "acyclic po; rfe"),
	Entry("eco's three cases, if an update may read any write",
		"irreflexive po; (rf | co; rf? | fr; rf?)", "irreflexive po; com+"),
	Entry("an update with a write after its source", "acyclic rf | co", "irreflexive fr; co"),
	Entry("two edges of po to other locations", `irreflexive (po \ loc); rf`, `irreflexive (po \ loc); (po \ loc); rf`),
	Entry("two external edges", "irreflexive po; coe", "irreflexive po; coe; coe"),
	Entry("a data dependency that reaches on", "acyclic data | rf", "acyclic data; po? | rf"),
	Entry("a control dependency that starts earlier", "acyclic ctrl | rf", "acyclic po?; ctrl | rf"),
	Entry("a mode that only one event has", "irreflexive [SC]; po; [SC]; rf", "irreflexive [SC]; po; rf"),
	Entry("a race that less synchronisation leaves",
		`undefined_unless empty [W \ IW]; rf \ (po | sw)+`, `undefined_unless empty [W \ IW]; rf \ po`),
	Entry("consistency, from the absence of races", "undefined_unless acyclic po | rf", "acyclic po | rf"),
	Entry("consistency, from a flag", "flag acyclic po | rf as odd", "acyclic po | rf"),
	Entry("an axiom, from its negation", "~acyclic po | rf", "acyclic po | rf"),
	Entry("a negation, from its axiom", "acyclic po | rf", "~acyclic po | rf"),
	Entry("an order that nothing provides", "", "with S from linearisations(M, po | com)"),
	Entry("an order that must contain more",
		"with S from linearisations(M, po)", "with S from linearisations(M, po | com)"),
	Entry("two orders as one",
		"with S from linearisations(W, 0)\nwith T from linearisations(W, 0)\nirreflexive S; po\nirreflexive T; co",
		"with S from linearisations(W, 0)\nirreflexive S; po\nirreflexive S; co"),
	Entry("equations that are not regular",
		"let rec a = po | rf; a; fr\nirreflexive a; co", "irreflexive rf*; po; fr*; co"),
	Entry("another variable of such equations", twoEquations+"empty a", twoEquations+"empty b"),
	Entry("an order on another set",
		"with S from linearisations(W, 0)", `with S from linearisations(M, 0)`+"\n"+`empty [M \ W]; S`),
	Entry("what an order contains, outside its set", "with S from linearisations(W, po | rf)", "acyclic po | rf"),
	Entry("steps in another order", "irreflexive data; addr; co", "irreflexive data; co; addr"),
	Entry("a step and another relation than its closure",
		"irreflexive data+; rf", "irreflexive data; (po | data+); rf"),
	Entry("a path that only may end where it began",
		"irreflexive ctrl; rf", `irreflexive [R \ W]; data; addr^-1; [R \ W]; ctrl; rf`),
	Entry("a stronger mode between two edges", "irreflexive po; [RLX]; rf", "irreflexive po; [RLX | SC]; rf"),
	Entry("a mode that another edge ends in",
		`empty [W \ R \ IW]; ext; [R & ACQ \ W] | [F]; ext; [R & RLX \ W]`, `empty [W \ R \ IW]; ext; [R & RLX \ W]`),
	Entry("two reads of one write, as if one came first",
		atomic+`irreflexive [R \ W]; (com+ | ([R \ W]; rf^-1; rf; [R \ W])) \ id; [R \ W]`,
		`empty ([R \ W]; rf^-1; rf; [R \ W]) \ id`),
	Entry("two reads of an update", `empty [W \ R]; rf; [R \ W]`, `empty [R \ W]; ((rf^-1; rf) \ id); [R \ W]`),
	Entry("an intersection that an axiom only mentions", "irreflexive (data & ctrl); po", "empty data & ctrl"),
	Entry("a difference that takes less away", `irreflexive (po \ (data | addr)); rf`, `irreflexive (po \ data); rf`),
	Entry("a union of two differences", `empty ctrl \ data; co`, `empty (loc \ data | loc \ addr) & ctrl; co`),
	Entry("a range, from a domain", "empty [domain(rfe; data)]; co", "empty [range(rfe; data)]; co"),
	Entry("a domain, from an inverse", "irreflexive data^-1", "empty domain(data)"),
	Entry("a closure, from one of its steps",
		closure("data | addr")+"irreflexive data; rf", closure("data | addr")+"irreflexive c; rf"),
	Entry("a closure, from where one of its steps leads",
		closure(`data \ loc | addr & loc`), closure(`data \ loc | addr & loc`)+"empty c & loc"),
	Entry("a closure, from what one of its steps leaves out",
		closure(`loc \ data | loc \ addr`)+`empty ctrl \ data; co`,
		closure(`loc \ data | loc \ addr`)+"empty c & ctrl; co"),
)

var _ = DescribeTable("It is not proved that no graph has",
	func(ctx context.Context, e d.Rel) {
		anything := d.NewModel("").WithExclusivePairs()
		expectFalse(ctx, within(anything, anything.With("", d.Empty("", e))))
	},
	Entry("an exclusive pair", d.RMW),
	Entry("a write at the end of one", d.RMW.Range().And(d.W).ID()),
	Entry("an event for no architecture",
		d.Rel(algebra.Wrap(algebra.NewLeaf(algebra.Base{Primitive: algebra.OnArch})))),
)
