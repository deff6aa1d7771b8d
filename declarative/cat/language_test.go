package cat_test

import (
	"fmt"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/declarative/models"
)

// equal reports whether two expressions have one value in every candidate of a program.
func equal(prelude, a, b string) bool {
	GinkgoHelper()
	text := fmt.Sprintf("%s\nlet a = %s and b = %s\nflag ~empty (a \\ b) | (b \\ a) as differ", prelude, a, b)
	return len(run(model(text), test(mixed)).Flags) == 0
}

var _ = Describe("The language", func() {
	DescribeTable("reads an expression in one way and not another", func(e, meant, other string) {
		Expect(equal("", e, meant)).To(BeTrue())
		Expect(equal("", e, other)).To(BeFalse())
	},
		EntryDescription("%[1]s is %[2]s"),
		Entry(nil, `po | rf; po`, `po | (rf; po)`, `(po | rf); po`),
		Entry(nil, `po; po \ loc`, `po; (po \ loc)`, `(po; po) \ loc`),
		Entry(nil, `po \ loc & rf`, `po \ (loc & rf)`, `(po \ loc) & rf`),
		Entry(nil, `loc \ rf \ id`, `(loc \ rf) \ id`, `loc \ (rf \ id)`),
		Entry(nil, `po & W * R`, `[W]; po; [R]`, `po`),
		Entry(nil, `rf; po+`, `rf; po`, `(rf; po)+`),
		Entry(nil, `rf; po*`, `rf | rf; po`, `(rf; po)*`),
		Entry(nil, `rf? | po`, `id | rf | po`, `rf | po`),
		Entry(nil, `rf^-1; co`, `fr | [RMW]; rf^-1; co`, `(co; rf)^-1`),
		Entry(nil, `~po & int`, `int \ po`, `~(po & int)`),
		Entry(nil, `po \ ~loc`, `po-loc`, `po \ loc`),
		Entry(nil, `~W`, `R \ W | F`, `R`),
		Entry(nil, `_ \ M`, `F`, `{}`),
		Entry(nil, `~{} & po | 0`, `po`, `0`),
		Entry(nil, `0*`, `[_]`, `0`),
		Entry(nil, `(po | rf); sm`, `po \ _ * F | rf`, `po | rf`),
		Entry(nil, `rf⁻¹ ∩ (R × W) ∪ ∅`, `rf^-1`, `rf`),
		Entry(nil, `domain rf | range co`, `domain(rf) | W \ IW`, `domain(rf | co)`),
		Entry(nil, `let po = rf and rf = po in rf`, `po`, `rf`),
		Entry(nil, `let f (r, s) = r; s in f(rf, po)`, `rf; po`, `po; rf`),
		Entry(nil, `let f r = fun s -> r; s in f rf po`, `rf; po`, `po; rf`),
		Entry(nil, `let r = rf in let f _ = r in let r = po in f(r)`, `rf`, `po`),
		Entry(nil, `let (r, s) = (rf, po) in s`, `po`, `rf`),
		Entry(nil, `let rec r = po | rf | r; r in r`, `(po | rf)+`, `po | rf`),
		Entry(nil, `let rec odd = rf | even; rf and even = odd; po in odd`, `rf; (po; rf)*`, `rf`),
		Entry(nil, `let rec s = t and t = F | range([s]; po) in s`, `range([F]; po?)`, `F`),
		Entry(nil, `let rec r = rf | (let rec s = r | s; po in s); rf in r`, `rf; (po?; rf)*`, `rf`),
		Entry(nil, `try nonsense with rf`, `rf`, `0`),
		Entry(nil, `try W; W with rf`, `rf`, `[W]`),
		Entry(nil, `try po with rf`, `po`, `rf`),
		Entry(nil, `if "a" || not "b" && not "c" then po else rf`, `po`, `rf`),
		Entry(nil, `if not "a" && variant "b" then po else rf`, `rf`, `po`),
	)

	DescribeTable("predefines names as herd7 does", func(prelude, name, meant, other string) {
		Expect(equal(prelude, name, meant)).To(BeTrue())
		Expect(equal(prelude, name, other)).To(BeFalse())
	},
		Entry("po has no initial write", "", `domain(po) & IW`, `{}`, `IW`),
		Entry("initial writes are neither internal nor external", "", `~(int | ext)`, `IW * IW`, `0`),
		Entry("loc has no fence", "", `loc & id`, `[M]`, `id`),
		Entry("FW", "", `FW`, `W \ domain(co)`, `W`),
		Entry("A in C", "C t", `A`, `M \ NA`, `~NA | F`),
		Entry("NA has the fences", "C t", `NA`, `~A`, `M \ A`),
		Entry("an update in C", "C t", `RMW`, `R & W`, `{}`),
		Entry("an update on hardware", "PPC t", `X`, `domain(rmw) | range(rmw)`, `R & W`),
		Entry("A on AArch64", "AArch64 t", `A | L`, `ACQ | REL`, `M \ NA`),
		Entry("A on x86", "X86 t\ninclude \"filters.cat\"", `A`, `X`, `{}`),
		Entry("filters", `include "filters.cat"`, `WR(po)`, `po & W * R`, `RW(po)`),
		Entry("full barriers", `include "fences.cat"`, `mfence & sync & dmb.sy`, `po; [F & SC]; po`, `lwsync`),
		Entry("generate_cos", `with mine from generate_cos(co0)`, `mine`, `co`, `co^-1`),
	)

	It("takes a file that names x86's barrier for an x86 model, whatever its title", func() {
		tso := model(`TSO
			include "filters.cat"
			acyclic po-loc | rf | co | fr
			acyclic RM(po) | WW(po) | AM(po) | MA(po) | po; [MFENCE]; po | rfe | co | fr`)
		Expect(allows(tso, sb)).To(BeTrue())
		Expect(allows(tso, fencedSB)).To(BeFalse())
		Expect(allows(tso, mp)).To(BeFalse())
	})

	It("leaves the halves of an XCHG out of po, as herd7 does", func() {
		m := model("flag ~empty rmw as pair\nflag ~empty rmw & po as ordered\nflag ~empty amo as amo")
		xchg := test("X86 t\n{}\n P0 ;\n XCHG [x],EAX ;\nexists (x=0)")
		Expect(run(m, xchg).Flags).To(ConsistOf("pair", "amo"))
	})

	It("has no update read its own write, even if no axiom says so", func() {
		Expect(allows(model("empty 0"), "test t\nshared x\n{ a := XCHG(x, 1) }\nexists a = 1")).To(BeFalse())
	})

	DescribeTable("decides store buffering", func(text string, allowed bool) {
		Expect(allows(model(text), sb)).To(Equal(allowed))
	},
		Entry("by acyclic", "acyclic po | fr", false),
		Entry("by irreflexive", "irreflexive po | fr", true),
		Entry("by empty", "empty fr", false),
		Entry("by a negated test", "let r = po*\n~acyclic po | fr\n~empty r* ~empty W", true),
		Entry("by a negated test that fails", "~empty rf \\ IW * _", false),
		Entry("but not by a flag", "flag acyclic po | fr as f", true),
		Entry("in a procedure", "procedure p(a, b) = acyclic a | b end\ncall p(po, fr)", false),
		Entry("but not in one that is never called", "procedure p r = acyclic po | fr end", true),
		Entry("with arguments that start their lines and are nearly keywords",
			"let f all cyclic c d = all | cyclic | d\nlet g set = f\nset po\nacyclic f\npo\nrf\nid fr", false),
		Entry("with such a name that is tried, and undefined", "let r = try\nflat po with po\nacyclic r | fr", false),
		Entry("with such a name that is only shown", "show po,\nflat\nacyclic po | fr", false),
		Entry("with no variant set", `if "v" acyclic po else acyclic po | fr end`, false),
		Entry("but not by what is shown or commented",
			"show nothing as x unshow y\n(* (* *) empty fr *) // empty fr\n# empty fr", true),
		Entry("by a linearisation", "with S from linearisations(M, po)\nirreflexive S; fr", false),
		Entry("by a linearisation of the writes", "with S from linearisations(W, po)\nirreflexive S; fr", true),
		Entry("by a linearisation that nothing uses", "with S from linearisations(M, po | fr)", false),
		Entry("by orders for each location", "with o from generate_orders(M, po | fr)", true),
	)

	DescribeTable("restricts coherence orders", func(text string, allowed bool) {
		Expect(allows(model(text), "test CoWW\nshared x\n{ x := 1; x := 2 }\nexists x = 1")).To(Equal(allowed))
	},
		Entry(nil, `include "cos.cat"`, true),
		Entry(nil, `include "cos-no-opt.cat"`, true),
		Entry(nil, `include "cos-opt.cat"`, false),
		Entry(nil, `include "cross.cat" with co from generate_cos(co0 | po)`, false),
	)

	It("reports flags and races of consistent graphs only", func() {
		const checks = "\nflag ~acyclic po | fr as weak\nundefined_unless acyclic po | fr"
		weak, strong := run(model("acyclic po"+checks), test(sb)), run(model("acyclic po | fr"+checks), test(sb))
		Expect(weak.Flags).To(ConsistOf("weak"))
		Expect(weak.Race).NotTo(BeNil())
		Expect(strong.Flags).To(BeEmpty())
		Expect(strong.Race).To(BeNil())
	})

	DescribeTable("blames a race only on a pair that breaks the axiom", func(axiom, want string) {
		stores := test("shared d\n{ d := 1 } || { d := 2 }")
		race := run(model("let ww = [W]; (loc & ext); [W \\ IW]\nundefined_unless "+axiom), stores).Race
		Expect(race.Format(stores.Program)).To(Equal(want))
	},
		Entry(nil, "acyclic ww", "0: W d 1 and 1: W d 2"),
		Entry(nil, "irreflexive ww; ww", "0: W d 1 and 0: W d 1"),
	)

	It("names an axiom by its label, its call or its line", func() {
		m := model("acyclic po | rf as first\nprocedure p r = empty r end\ncall p(fr) as second\nempty co")
		var names []string
		for _, a := range m.Axioms() {
			names = append(names, a.Name)
		}
		Expect(names).To(Equal([]string{"first", "second", "line-4", "no-own-write"}))
	})

	It("keeps the names of definitions, and folds away what is empty", func() {
		m := model("C t\nlet mine = rf | 0; po | [CON]\nlet alias = mine\nacyclic (alias | rmw); sm as a")
		Expect(cat.Print(m)).To(HaveSuffix("let alias = rf\n\nacyclic alias as a\n"))
	})

	It("gives SC from its definition by a total order", func() {
		lamport := model(`with S from linearisations(_, po | rf | co | IW * (~IW))
			empty rf & ((S & loc); [W]; S)`)
		for _, p := range randomPrograms(30) {
			Expect(answer(lamport, p)).To(Equal(answer(models.SC, p)))
		}
	})
})
