package litmus_test

import (
	"fmt"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
)

var _ = Describe("the .wm notation for assembly and the kernel", func() {
	DescribeTable("is written as it is read",
		func(text string) { Expect(threads("shared x, p = &x\n{ " + text + " }")).To(Equal("{ " + text + " }")) },
		func(text string) string { return text },
		Entry(nil, "a := LDX.acq(x); b := STX.rel(x, a + 1)"),
		Entry(nil, "a := x.acq'pc; x'srcu-unlock := a"),
		Entry(nil, "fence'dsb.st; fence'r.rw; fence.rlx; fence.sc'mine"),
		Entry(nil, "a, b := CAS.acq.rlx'amo(x, 0, 1); FAA'noreturn(x, 1)"),
		Entry(nil, "a := FETCH(x, 3, u8(old + arg)); b, c := FAA_UNLESS.sc(x, 0, 1)"),
		Entry(nil, "a := x; if'pick a = 1 { b := 1 << a } else { b := i32(a >> 1) }"),
		Entry(nil, "a := p; at(a).rel := &p; b := at(a)"),
		Entry(nil, "srcu'sync-srcu(x); srcu'srcu-unlock(x, 1)"),
		Entry(nil, "a := x; assert a = 1"),
	)

	It("leaves its words free as names", func() {
		Expect(states("shared at = 1, LDX = 2\n{ assert := at.acq; srcu := LDX.acq; i8 := assert + srcu }")).
			To(Equal(`[{"0:assert":1,"0:i8":3,"0:srcu":2,"LDX":2,"at":1}]`))
	})

	It("gives a tagged fence the mode of the barrier that it is a variant of", func() {
		var modes []program.Mode
		for _, s := range parse("{ fence'dmb.ish; fence'dsb.ld; fence'dmb.oshst; fence'wmb }").Program.Stmts() {
			modes = append(modes, s.Mode)
		}
		Expect(modes).To(Equal([]program.Mode{program.SC, program.DmbLd, program.DmbSt, program.Rlx}))
	})

	DescribeTable("evaluates",
		func(e, value string) { Expect(states("{ a := " + e + " }")).To(Equal(`[{"0:a":` + value + `}]`)) },
		EntryDescription("%s as %s"),
		Entry(nil, "i8(200)", "-56"),
		Entry(nil, "u16(-1)", "65535"),
		Entry(nil, "1 + 1 << 2", "8"),
		Entry(nil, "-8 >> 1", "-4"),
		Entry(nil, "1 << 64", "0"),
	)

	It("follows a pointer, and shows it by name", func() {
		Expect(states("shared p = &y, y = 5, x\n{ p := &x } || { a := p; b := at(a) }\nlocations [a; b]")).
			To(Equal(`[{"1:a":"x","1:b":0},{"1:a":"y","1:b":5}]`))
	})

	DescribeTable("refuses", refuses,
		Entry("an access in a select", "shared x\n{ a := x; if'pick a { x := 1 } }", "t:2:13: if'pick selects a value"),
		Entry("another tag on an if", "{ if'wmb 1 { } }", "the only tag of an if is 'pick"),
		Entry("a quote with no tag", "{ fence' }", "expected the name of a tag"),
		Entry("a register in a formula", "shared x\n{ a := FETCH(x, 1, old + a) }", `expected "old" or "arg"`),
		Entry("the address of nothing", "shared p = &q\n{ }", `t:1:13: there is no location "q"`),
	)
})

var _ = Describe("herd7's clauses", func() {
	log := func(text string) string {
		var out strings.Builder
		Expect(judge(parse(text)).WriteLog(&out)).To(Succeed())
		return out.String()
	}

	It("print an array whole if they name it whole", func() {
		const test = "C t\n{ int t[2] = {1,2}; int u[2]; }\nP0(int* t, int* a, int* z) { *t = 3; }\n"
		Expect(log(test + "locations [z; t; a; u[1]]\nexists t[1]=2")).
			To(ContainSubstring("\n[a]=0; t={3,2}; [z]=0; t[1]=2; u[1]=0;\nOk"))
		Expect(log(test + "exists t={3,2}")).To(ContainSubstring("\nt={3,2};\nOk"))
	})

	It("take a register that is never assigned for 0, and warn", func() {
		test := parse("C t\n{ }\nP0(int* x) { int r1 = *x; }\nexists 0:r2=0")
		Expect(test.Warnings).To(ConsistOf(HavePrefix(`t:4:10: warning: thread 0 never assigns "r2", so it is 0`)))
		Expect(judge(test).Observation).To(Equal("Always"))
	})

	It("show a uint64_t without a sign", func() {
		const test = "AArch64 t\n{ uint64_t x; int64_t 0:X0; 0:X1=x; }\nP0;\nSUB X0,X0,#1;\nSTR X0,[X1];\n"
		Expect(states(test + "locations [x; 0:X0]")).To(Equal(`[{"0:X0":-1,"x":18446744073709551615}]`))
	})

	It("warn if two registers are equal only at their types", func() {
		const test = "AArch64 t\n{ }\nP0;\nMOV X0,#%d;\nMOV W1,#-1;\nexists 0:X0=0:X1"
		Expect(parse(fmt.Sprintf(test, -1)).Warnings).To(ConsistOf(ContainSubstring("herd7 compares all their bits")))
		Expect(parse(strings.Replace(fmt.Sprintf(test, 1), "#-1", "#1", 1)).Warnings).To(BeEmpty())
	})

	It("warn if the order of two addresses matters, but not their equality", func() {
		const test = "AArch64 t\n{ int *q=&y; int *p=&x; 0:X1=p; 0:X2=q; }\nP0;\n" +
			"LDR X1,[X1];\nLDR X2,[X2];\nCMP X1,X2;\nCSET W3,%s;\nexists 0:X3=1"
		Expect(parse(fmt.Sprintf(test, "LT")).Warnings).To(ConsistOf(ContainSubstring("which of two addresses")))
		Expect(parse(fmt.Sprintf(test, "EQ")).Warnings).To(BeEmpty())
	})

	It("refuse a page table", func() {
		refuses("AArch64 t\n{ 0:X1=pte_x; }\nP0;\nLDR X0,[X1];", `"pte_x": page tables`)
	})
})
