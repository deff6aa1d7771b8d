package cat_test

import (
	"io/fs"
	"os"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative/cat"
)

var _ = Describe("A .cfg file", func() {
	It("gives its settings, and those of the files that it names", func() {
		inFolder("sub/a.cfg", "# mine\nmodel old.cat\nconf b.cfg\n\nfontsize 8\nvariant lkmmv2,T01\nunroll = 3\r\n",
			"sub/b.cfg", "cat m.cat\nbell m.bell\nmacros m.def\nskipchecks a,b\ninclude lib\noptace iico")
		c := cat.Config{Variants: []string{"test"}}
		Expect(c.Read("sub/a.cfg")).To(Succeed())
		Expect([]string{c.Model, c.Bell, c.Macros}).To(Equal([]string{"m.cat", "m.bell", "m.def"}))
		Expect(c.Variants).To(Equal([]string{"test", "lkmmv2", "T01"}))
		Expect(c.SkipChecks).To(Equal([]string{"a", "b"}))
		Expect(c.Includes).To(Equal([]string{"lib"}))
		Expect(c.Unroll).To(Equal(3))
	})

	DescribeTable("is refused by name and line", func(text, want string) {
		inFolder("a.cfg", text)
		Expect(new(cat.Config).Read("a.cfg")).To(MatchError(HavePrefix("a.cfg:" + want)))
	},
		EntryDescription("%[2]s"),
		Entry(nil, "\nmodel2 m.cat", `2:1: unknown key "model2"; did you mean "model"?`),
		Entry(nil, "bell", `1:1: the key "bell" has no value`),
		Entry(nil, "through all", `1:1: "through all" is not supported`),
		Entry(nil, "kinds k.txt", `1:1: "kinds k.txt" is not supported`),
		Entry(nil, "variant mixed", `1:1: the variant "mixed" is not supported`),
		Entry(nil, "unroll -1", "1:1: unroll takes a positive number"),
		Entry(nil, "conf none.cfg", "1:1: none.cfg: no such file"),
		Entry(nil, "conf a.cfg", "1:1: conf leads to more than the limit of 100 files"),
	)
})

var _ = Describe("A Config", func() {
	It("looks in herd7's order, and then beside its .cfg file", func() {
		order := []string{"f", "one/f", "lib/two/f", "env/f", "lib/f", "cfg/f"}
		files := []string{"cfg/a.cfg", ""}
		for _, path := range order {
			files = append(files, path, "")
		}
		inFolder(files...)
		GinkgoT().Setenv("HERDLIB", "env")
		c := cat.Config{Includes: []string{"one", "+two"}, LibDir: "lib"}
		Expect(c.Read("cfg/a.cfg")).To(Succeed())
		for _, path := range order {
			Expect(c.Find("f")).To(Equal(path))
			Expect(os.Remove(path)).To(Succeed())
		}
		Expect(c.Find("f")).Error().To(MatchError(fs.ErrNotExist))
	})

	It("does not look in its folders for a path that begins with ./", func() {
		inFolder("lib/f", "")
		Expect(cat.Config{LibDir: "lib"}.Find("./f")).Error().To(MatchError(fs.ErrNotExist))
	})

	It("sets variants, in any case", func() {
		inFolder("m.cat", `if "T01" && not "t02" acyclic po | fr end`)
		Expect(allows(must(cat.Config{Model: "m.cat", Variants: []string{"test,t01"}}.Load()), sb)).To(BeFalse())
		Expect(allows(must(cat.Config{Model: "m.cat", Variants: []string{"t01", "T02"}}.Load()), sb)).To(BeTrue())
		Expect(cat.Config{Model: "m.cat", Variants: []string{"vmsa"}}.Load()).Error().
			To(MatchError(HavePrefix(`the variant "vmsa" is not supported`)))
	})

	DescribeTable("skips a check", func(text string) {
		inFolder("m.cat", text)
		Expect(allows(must(cat.Load("m.cat")), sb)).To(BeFalse())
		m := must(cat.Config{Model: "m.cat", SkipChecks: []string{"sc,typo"}}.Load())
		Expect(allows(m, sb)).To(BeTrue())
		Expect(cautions(m, sb)).To(ConsistOf(`the model has no check named "typo" to skip`))
	},
		Entry("by its label", "acyclic po | fr as sc"),
		Entry("by its procedure", "procedure sc r = acyclic r end call sc(po | fr)"),
		Entry("by its call", "procedure p r = acyclic r as inner end call p(po | fr) as sc"),
	)
})

var _ = Describe("A standard include", func() {
	const usesMfence = `X86 t include "cos.cat" include "x86fences.cat" acyclic mfence | rf | co | fr`

	It("gives way to the user's own", func() {
		inFolder("m.cat", usesMfence, "x86fences.cat", "let mfence = po")
		m := must(cat.Load("m.cat"))
		Expect(allows(m, sb)).To(BeFalse())
		Expect(cautions(m, sb)).To(BeEmpty())
	})

	It("gives way to one beside the model, with a warning that herd7 would not look there", func() {
		inFolder("sub/m.cat", usesMfence, "sub/x86fences.cat", "let mfence = po")
		m := must(cat.Load("sub/m.cat"))
		Expect(allows(m, sb)).To(BeFalse())
		Expect(cautions(m, sb)).To(ConsistOf(HaveSuffix("herd7 would need -I sub for that")))
	})

	It("is the user's own when another standard include asks for it", func() {
		inFolder("m.cat", `include "fences.cat" acyclic mfence | fr`, "x86fences.cat", "let mfence = po")
		Expect(allows(must(cat.Load("m.cat")), sb)).To(BeFalse())
	})

	It("may be a stdlib.cat, which runs before the model", func() {
		inFolder("m.cat", "acyclic mine | fr", "stdlib.cat", "let mine = po")
		Expect(allows(must(cat.Load("m.cat")), sb)).To(BeFalse())
	})

	It("warns of a stdlib.cat that is only beside the model, unless it is a stock one", func() {
		inFolder("sub/m.cat", "acyclic po", "sub/stdlib.cat", "let po = 0")
		Expect(cautions(must(cat.Load("sub/m.cat")), sb)).To(ConsistOf(HavePrefix("sub/stdlib.cat is not read")))
		DeferCleanup(cat.KnowAs("let po = 0", "stdlib.cat", ""))
		Expect(cautions(must(cat.Load("sub/m.cat")), sb)).To(BeEmpty())
	})

	It("is named as changed when an axiom of a later file needs what it lacks", func() {
		inFolder("m.cat", `include "aarch64deps.cat" acyclic deps`, "aarch64deps.cat", "let deps = rf-reg")
		Expect(cat.Load("m.cat")).Error().To(MatchError(HaveSuffix("no version that Lockstep knows")))
	})

	It("is known by its tokens, and refused by name once they change", func() {
		DeferCleanup(cat.KnowAs("let f s = match s with end", "cross.cat", ""))
		inFolder("m.cat", `include "cos.cat"`, "cross.cat", "(* new *) let f s =\n\tmatch s with // why\nend")
		Expect(cat.Load("m.cat")).Error().NotTo(HaveOccurred())
		inFolder("m.cat", `include "cos.cat"`, "cross.cat", "let g s = match s with end")
		Expect(cat.Load("m.cat")).Error().To(MatchError(And(
			HavePrefix(`cross.cat:1:11: "match" is not supported`), HaveSuffix("no version that Lockstep knows"))))
	})
})

var _ = It("warns when herd7's order hides another file beside the model", func() {
	inFolder("sub/a.cfg", "model m.cat", "m.cat", `include "a.cat"`, "sub/m.cat", `include "a.cat" (* same *)`,
		"a.cat", "acyclic po | fr", "sub/a.cat", "acyclic po")
	var c cat.Config
	Expect(c.Read("sub/a.cfg")).To(Succeed())
	Expect(cautions(must(c.Load()), sb)).To(
		ConsistOf(HavePrefix("a.cat is found first and read, and not sub/a.cat")))
	Expect(cautions(must(cat.Load("sub/m.cat")), sb)).To(
		ConsistOf(HavePrefix("a.cat is found first and read, and not")))

	Expect(cautions(must(cat.Config{Model: "sub/m.cat", LibDir: "sub"}.Load()), sb)).To(BeEmpty(), "an override")

	Expect(os.WriteFile("sub/m.cat", []byte("acyclic po"), 0o644)).To(Succeed())
	Expect(cautions(must(c.Load()), sb)).To(
		ContainElement(HavePrefix("m.cat is found first and read, and not sub/m.cat")))
})
