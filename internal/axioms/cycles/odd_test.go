package cycles_test

import (
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/cycles"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
)

var _ = DescribeTable("An odd model gives valid programs or none:",
	func(text string) {
		m, r := parse(text), seeded()
		expectValid(cycles.Around(everything, m), everything, r, 10)
		expectValid(cycles.Beyond(everything, inner(models.SC), m), everything, r, 10)
		expectValid(cycles.Between(everything, m, inner(models.SC)), everything, r, 20)
	},
	Entry("no axioms", ""),
	Entry("only a flag", "flag ~empty rf as reads"),
	Entry("only undefined_unless", "undefined_unless empty (W * W) & loc & ext as race"),
	Entry("empty relations", "acyclic 0\nempty po \\ po\nirreflexive [R & F]; rf\nacyclic (rf; rf; [F])+"),
	Entry("no consistent graph", "empty _\nirreflexive id"),
	Entry("negated tests", "~acyclic po | com\n~empty rf\n~irreflexive 0"),
	Entry("only initial writes", "empty [IW]; po\nempty IW * IW\nempty IW"),
	Entry("let rec", "let rec a = po | b; a and b = rf | a; b | b^-1\nacyclic a | b"),
	Entry("let rec with no base", "let rec r = r and s = s; s | r\nacyclic r | s | rf"),
	Entry("let rec of a set", "let rec s = F | domain(po; [s]) | range([s]; rf)\nempty s & W"),
	Entry("complements", "acyclic ~po\nempty ~(rf | ~co)\nirreflexive [~R]; ~(com+)"),
	Entry("differences", "acyclic (po | com) \\ (rf \\ (po \\ (co; po)))\nempty (po; rf) \\ (po; rf)"),
	Entry("products", "acyclic domain(rf) * range(co) | po\nempty (W * R) & (range(fr) * _)"),
	Entry("inverses", "acyclic (po^-1 | rf^-1; co)^-1\nirreflexive (po; rf)^-1; (com*)*"),
	Entry("a total order", "with S from linearisations(M, po | rf)\nirreflexive S; fr\nempty co \\ S"),
	Entry("total orders in one another",
		"with S from linearisations(W, 0)\nwith T from linearisations(_, S | po)\nacyclic T^-1 | S | fr"),
	Entry("a total order on nothing", "with S from linearisations(R & F, po)\nacyclic S | po | rf"),
	Entry("a long sequence", "acyclic po"+strings.Repeat("; (rf | po?)", 1000)),
	Entry("a long union",
		"let r = rf\nlet u = po\n"+strings.Repeat("let r = r; po?\nlet u = u | r\n", 200)+"acyclic u"),
	Entry("definitions that double", "let r = po | rf\n"+strings.Repeat("let r = r; r | r & loc\n", 10)+"acyclic r"),
	Entry("many axioms", strings.Repeat("acyclic po | rf\nempty rmw\n", 200)),
)

var _ = Describe("Random axioms", func() {
	It("give valid programs or none, in any language", func() {
		r, programs := seeded(), 0
		draw := func() *algebra.Model {
			d := mutate.Drawer{Rand: r}
			if r.IntN(4) == 0 {
				d.Order = algebra.Linearisation("S", d.Set(1), d.Relation(1))
			}
			axioms := make([]algebra.Axiom, 1+r.IntN(2))
			for i := range axioms {
				axioms[i] = algebra.Axiom{Test: algebra.Test(r.IntN(3)), Negated: r.IntN(8) == 0, Expr: d.Relation(3)}
				if r.IntN(4) == 0 && d.Order == nil {
					axioms[i].Role = algebra.UndefinedUnless
				}
			}
			split := r.IntN(2) == 0
			return algebra.NewModel("random", func(program.Arch) bool { return split }, axioms)
		}
		for range 200 * *suite.Depth {
			l := someOf(r, everything)
			programs += expectValid(cycles.Between(l, draw(), draw()), l, r, 10)
		}
		Expect(programs).To(BeNumerically(">", 100))
	})
})

var _ = It("A language with no events gives no program", func() {
	var empty cycles.Language
	Expect(expectValid(cycles.Between(empty, inner(models.RC11), parse("empty _")), empty, seeded(), 50)).To(BeZero())
})
