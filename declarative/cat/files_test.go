package cat_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lockstep-mm/lockstep/declarative/cat"
)

var _ = Describe("Files", func() {
	var dir string
	write := func(name, text string) string {
		path := filepath.Join(dir, name)
		Expect(os.MkdirAll(filepath.Dir(path), 0o755)).To(Succeed())
		Expect(os.WriteFile(path, []byte(text), 0o644)).To(Succeed())
		return path
	}
	load := func(path string) error {
		_, err := cat.Load(path)
		return err
	}
	BeforeEach(func() { dir = GinkgoT().TempDir() })

	It("reads a model however it was saved", func() {
		const clean = "C \"m\"\n(* café *)\nlet r = po | rf^-1 // why\nacyclic r | rf as a\n"
		want := must(cat.Print(model(clean)))
		for _, saved := range []string{
			"\ufeff" + clean, "\n\n" + strings.TrimSpace(clean),
			strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"),
			strings.NewReplacer(" ", "\u00a0", `"m"`, "“m”", "-1", "−1").Replace(clean),
			must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)),
			must(charmap.ISO8859_1.NewEncoder().String(clean)),
		} {
			Expect(cat.Print(model(saved))).To(Equal(want), "%q", saved)
		}
	})

	It("looks beside the including file, then beside the model", func() {
		write("sub/a.cat", `include "b.cat" include "c.cat"`)
		write("sub/b.cat", "let r = po")
		write("b.cat", "let r = 0")
		write("c.cat", "\nacyclic r | fr")
		m := must(cat.Load(write("m.cat", `include "sub/a.cat" include "sub/a.cat"`)))
		Expect(allows(m, sb)).To(BeFalse())
		Expect(m.Axioms()[0].Name).To(Equal("c-line-2"))
	})

	It("points into an included file", func() {
		included := write("a.cat", "\nlet r = (")
		Expect(load(write("m.cat", `include "a.cat"`))).To(MatchError(HavePrefix(included + ":2:10: ")))
	})

	It("finds a misspelt instruction in an included file", func() {
		included := write("a.cat", "show fr\nacylic po | fr")
		Expect(load(write("m.cat", `include "a.cat"`))).To(MatchError(HavePrefix(included + ":2:1: unknown instr")))
	})

	It("refuses a cycle of includes, however the paths are spelt", func() {
		included := write("sub/a.cat", `include "../sub/../m.cat"`)
		Expect(load(write("m.cat", `include "sub/a.cat"`))).To(MatchError(HavePrefix(included + ":1:1: include cycle")))
	})

	It("refuses includes that multiply", func() {
		for name := 'a'; name < 'z'; name++ {
			write(string(name), strings.Repeat(`include "`+string(name+1)+`" `, 2))
		}
		write("z", "")
		Expect(load(filepath.Join(dir, "a"))).To(MatchError(HaveSuffix("limit of 1000 includes")))
	})

	It("refuses what is missing, or is no file", func() {
		Expect(load(filepath.Join(dir, "none.cat"))).To(MatchError(fs.ErrNotExist))
		Expect(load(write("m.cat", `include "."`))).To(MatchError(HaveSuffix("it is not a regular file")))
	})
})

var _ = Describe("Refusals", func() {
	DescribeTable("say where and why", func(text, want string) {
		Expect(refusal(text)).To(MatchError(HavePrefix("m.cat:" + want)))
	},
		EntryDescription("%[2]s"),
		Entry(nil, "(* nothing *)", "1:1: the file has no instructions"),
		Entry(nil, "let a = po\n(* open", "2:1: this comment is never closed"),
		Entry(nil, `include "cos.cat`, "1:9: this string is never closed"),
		Entry(nil, "acyclic po @ rf", "1:12: unexpected character '@'"),
		Entry(nil, "acyclic $po", "1:9: unexpected character '$'"),
		Entry(nil, "acyclic (po | rf", `1:17: expected ")", found the end of the file`),
		Entry(nil, "let a = po |\n  ctrl & )", `2:10: expected an expression, found ")"`),
		Entry(nil, "let a = po\nacylic a as b", `2:1: unknown instruction "acylic"; did you mean "acyclic"?`),
		Entry(nil, "let a = po\nacylic a", `2:1: unknown name "acylic"; did you mean "acyclic"?`),
		Entry(nil, "show po*\n(* SC *) acylic po | fr", `2:10: unknown instruction "acylic"`),
		Entry(nil, "show po\nflg empty fr as f", `2:1: unknown instruction "flg"`),
		Entry(nil, "show fr,\n  emty fr", `2:3: unknown instruction "emty"`),
		Entry(nil, "let r = try po with fr*\ncal p(r)", `2:1: unknown instruction "cal"`),
		Entry(nil, "show fr\nacylic po | fr as sc", `2:1: unknown instruction "acylic"`),
		Entry(nil, "show rf,\n  fr\nflg ~empty fr as f", `3:1: unknown instruction "flg"`),
		Entry(nil, "let f x = x\nirreflexiv (po; fr)", `2:1: unknown instruction "irreflexiv"`),
		Entry(nil, "acyclic ~po+", `1:12: "+" after "~" is ambiguous`),
		Entry(nil, "let unused = ctlr", `1:14: unknown name "ctlr"; did you mean "ctrl"?`),
		Entry(nil, "acyclic mfence", `1:9: unknown name "mfence"; it needs include "x86fences.cat"`),
		Entry(nil, `include "filter.cat"`, `1:1: cannot find "filter.cat" to include; did you mean "filters.cat"?`),
		Entry(nil, "acyclic W", "1:9: expected a relation, found a set"),
		Entry(nil, "acyclic po; M", "1:13: expected a relation, but M is a set; [M] is the identity relation on it"),
		Entry(nil, "empty W | po", "1:11: expected a set, found a relation"),
		Entry(nil, "acyclic [po]", "1:10: expected a set, found a relation"),
		Entry(nil, "\nacyclic fencerel(po)", "2:9: expected a set, found a relation"),
		Entry(nil, "acyclic po rf", "1:9: expected a function, found a relation"),
		Entry(nil, "acyclic domain", "1:9: expected a relation, found a function"),
		Entry(nil, "let f(a, b) = a\nacyclic f(po)", "2:9: expected a tuple of 2, found a relation"),
		Entry(nil, "call po(rf)", "1:1: expected a procedure, but po is a relation"),
		Entry(nil, "let rec f r = f r", `1:9: "let rec" is supported only for sets and relations`),
		Entry(nil, "with r from po", `1:13: "with" is supported only from linearisations`),
		Entry(nil, "let r = if po = rf then po else rf", `1:12: "if" is supported only on variants`),
		Entry(nil, "let s = {po, rf}", `1:9: "{…}" is not supported`),
		Entry(nil, "let f s = match s with", `1:11: "match" is not supported`),
		Entry(nil, "\nenum scopes = 'a", `2:1: "enum scopes" is not supported`),
		Entry(nil, "acyclic iico_data", `1:9: "iico_data" is not supported`),
	)

	DescribeTable("come at a limit, and not after a hang", func(text, want string) {
		Expect(refusal(text)).To(MatchError(MatchRegexp(`^m\.cat:\d+:\d+: .*limit of ` + want)))
	},
		Entry("size", strings.Repeat(" ", 5<<20), "4 MiB"),
		Entry("a name", "let "+strings.Repeat("a", 251)+" = po", "250 characters"),
		Entry("brackets", "acyclic "+strings.Repeat("(", 100_000), "200"),
		Entry("complements", "acyclic "+strings.Repeat("~", 100_000), "200"),
		Entry("blocks", strings.Repeat(`if "v" `, 100_000), "200"),
		Entry("a long chain", "acyclic po"+strings.Repeat("; po", 10_000), "5000 nested"),
		Entry("a function applied to itself", "let f g = g g\nacyclic try f f with po", "5000 nested"),
		Entry("calls that double",
			"let f r = r\n"+strings.Repeat("let f r = f(f r)\n", 60)+"acyclic f po", "1000000 steps"),
		Entry("definitions that double", "let r = po\n"+strings.Repeat("let r = r; r\n", 60), "100000000 operators"),
		Entry("calls that build",
			"let f r = r; po\n"+strings.Repeat("let f r = f(f r)\n", 16)+"acyclic f po", "20000 distinct"),
		Entry("axioms", strings.Repeat("acyclic po\n", 1001), "1000 axioms"),
		Entry("linearisations", strings.Repeat("with S from linearisations(W, po)\n", 17), "16 linearisations"),
		Entry("recursions", "let r = "+strings.Repeat("let rec r = ", 5)+"r"+strings.Repeat(" in r", 5), "4 levels"),
	)
})
