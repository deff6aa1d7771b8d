package generators_test

import (
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func tagged(c program.Command, tag string) generators.Form {
	return generators.Form{Command: c, Tag: program.TagNamed(tag)}
}

// withForms has a form of each sort.
var withForms = func() generators.Fragment {
	f := generators.Plain
	f.Forms = []generators.Form{
		{Command: program.Load, Exclusive: true}, {Command: program.Store, Exclusive: true},
		{Command: program.CAS, Unless: true}, {Command: program.Load, Mode: program.Acq, Tag: program.AcquirePC},
		tagged(program.If, "pick"), tagged(program.CAS, "amo"), tagged(program.Fetch, "noreturn"),
		tagged(program.Barrier, "wmb"),
		tagged(program.SRCU, "srcu-lock"), tagged(program.SRCU, "srcu-unlock"), tagged(program.SRCU, "sync-srcu"),
	}
	return f
}()

var _ = Describe("A fragment with forms", func() {
	DescribeTable("contains what one without does not:", func(body string, contained bool) {
		p := parse("shared x, y\n{ " + body + " }")
		Expect(generators.C11.Contains(p)).To(BeFalse())
		Expect(withForms.Contains(p)).To(Equal(contained))
	},
		Entry(nil, "a := LDX(x); b := STX(x, 1)", true),
		Entry(nil, "a := LDX.acq(x)", false),
		Entry(nil, "a := x.acq'pc", true),
		Entry(nil, "fence'wmb", true),
		Entry(nil, "fence'dmb.ish", false),
		Entry(nil, "a := x; if'pick a { b := 1 }", true),
		Entry(nil, "a, b := FAA_UNLESS(x, 0, 1)", true),
		Entry(nil, "srcu'sync-srcu(x)", true),
		Entry(nil, "a := FAA'noreturn(x, 1)", false),
		Entry(nil, "a := FETCH(x, 1, old * arg)", false),
		Entry(nil, "y := &x", false),
	)

	It("generates each form, in programs that it contains and that can be read back", func() {
		var seen []generators.Form
		for _, p := range sample(withForms, 600, 8) {
			text := litmus.Format(p)
			Expect(p.Size()).To(BeNumerically("<=", 8), text)
			read, err := litmus.Parse("test.wm", []byte(text))
			Expect(err).NotTo(HaveOccurred(), text)
			Expect(withForms.Contains(read.Program)).To(BeTrue(), text)
			for _, s := range p.Stmts() {
				if f := form.Of(s); form.Special(f) && !slices.Contains(seen, f) {
					seen = append(seen, f)
				}
			}
		}
		Expect(seen).To(ConsistOf(withForms.Forms))
	})

	DescribeTable("shrinks", func(body string, needed func(*program.Stmt) bool, shrunk string) {
		small := withForms.Shrink(parse("shared x\n{ "+body+" }"), func(p *program.Program) bool {
			Expect(withForms.Contains(p)).To(BeTrue())
			return p.Has(needed)
		})
		Expect(litmus.Format(small)).To(ContainSubstring("{ " + shrunk + " }"))
	},
		Entry("a tag away", "fence'wmb", is(program.Barrier), "fence"),
		Entry("an exclusive pair to a store", "a := LDX(x); b := STX(x, 1)", (*program.Stmt).Writes, "x := 1"),
		Entry("to an SRCU event", "srcu'srcu-lock(x, 1); srcu'sync-srcu(x)", is(program.SRCU), "srcu'sync-srcu(x)"),
	)
})

var _ = It("The shrinker leaves the locations of a program with pointers where they are", func() {
	p := parse("shared unused, p, target\n{ unused := 1; p := &target }")
	small := generators.Plain.Shrink(p, func(p *program.Program) bool {
		return slices.Contains(p.Constants(), program.Address(2))
	})
	Expect(litmus.Format(small)).To(ContainSubstring("{ p := &target }"))
})
