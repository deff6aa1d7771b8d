package litmus_test

import (
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

var _ = Describe("the .wm reader", func() {
	const x, y, a, b = 0, 1, 0, 1
	one, two := program.Const(1), program.Const(2)

	DescribeTable("reads each statement",
		func(text string, want program.Stmt) {
			Expect(parse("shared x, y, t[2] { " + text + " }").Program.Threads[0].Body).To(Equal([]program.Stmt{want}))
		},
		func(text string, _ program.Stmt) string { return text },
		Entry(nil, "skip", program.Stmt{}),
		Entry(nil, "a := y.acq", program.Stmt{Command: program.Load, Mode: program.Acq, Reg: a, Loc: y}),
		Entry(nil, "_ := x", program.Stmt{Command: program.Load, Reg: program.NoReg, Loc: x}),
		Entry(nil, "t[1].na := 2", program.Stmt{Command: program.Store, Mode: program.NA, Loc: 3, Expr: two}),
		Entry(nil, "a := t[a]", program.Stmt{Command: program.Load, Loc: 2, Index: program.Use(a), Len: 2}),
		Entry(nil, "a := x[1 : 2]", program.Stmt{Command: program.Load, Index: one, Len: 2}),
		Entry(nil, "FXOR.rel(y, 1)", program.Stmt{
			Command: program.Fetch, Op: program.OpXor, Mode: program.Rel, Reg: program.NoReg, Loc: y, Expr: one,
		}),
		Entry(nil, "a := XCHG(x, 2)", program.Stmt{Command: program.Exchange, Expr: two}),
		Entry(nil, "a := CAS.acq_rel(x, 1, 2)", program.Stmt{
			Command: program.CAS, Mode: program.AcqRel, FailMode: program.Acq,
			Old: program.NoReg, Expected: one, Expr: two,
		}),
		Entry(nil, "a, b := WCAS.sc.rlx(x, 1, 2)", program.Stmt{
			Command: program.CAS, Mode: program.SC, Weak: true, Old: b, Expected: one, Expr: two,
		}),
		Entry(nil, "fence", program.Stmt{Command: program.Barrier, Mode: program.SC}),
		Entry(nil, "fence.lwsync", program.Stmt{Command: program.Barrier, Mode: program.LwSync}),
		Entry(nil, "lock(y)", program.Stmt{Command: program.Lock, Mode: program.Acq, Loc: y}),
		Entry(nil, "unlock(y)", program.Stmt{Command: program.Unlock, Mode: program.Rel, Loc: y}),
		Entry(nil, "while 1 { skip }", program.Stmt{Command: program.While, Expr: one, Then: []program.Stmt{{}}}),
		Entry(nil, "if 1 { }\nelse if 2 { }", program.Stmt{
			Command: program.If, Expr: one, Else: []program.Stmt{{Command: program.If, Expr: two}},
		}),
	)

	DescribeTable("evaluates",
		func(e, value string) { Expect(states("{ a := " + e + " }")).To(Equal(`[{"0:a":` + value + `}]`)) },
		EntryDescription("%s as %s"),
		Entry(nil, "1 + 2 * 3", "7"),
		Entry(nil, "7 - 2 - 1", "4"),
		Entry(nil, "2 & 1 = 0", "1"),
		Entry(nil, "1 | 2 ^ 3 & 2", "1"),
		Entry(nil, "1 || 1 && 0", "1"),
		Entry(nil, "!2 == 0", "1"),
		Entry(nil, "3--2", "5"),
		Entry(nil, "-(1 + 1)", "-2"),
		Entry(nil, "7 / 0 + 7 % 0", "7"),
		Entry(nil, "0x10 +\n1", "17"),
		Entry(nil, "¬(1 ≠ 1) ∧ 2 ≥ 2", "1"),
		Entry(nil, "-9223372036854775808 - 1", "9223372036854775807"),
	)

	It("copies between locations through a register that no state shows", func() {
		const text = "shared x, y = 3 { x.rel := y.acq; _t0 := 1 }"
		Expect(threads(text)).To(Equal("{ _t1 := y.acq; x.rel := _t1; _t0 := 1 }"))
		Expect(states(text)).To(Equal(`[{"x":3,"y":3}]`))
	})

	It("keeps the name, the leading comment and the expectations", func() {
		test := parse("// exists {\ntest 2+2W (a) // one\n//\n// two\nshared x { x := 1 } // not this\nexists x = 1\n" +
			"expect allowed sc,\n  ../m_1.cat@declarative // no\nexpect refutes a/b+c-d")
		Expect(test.Name).To(Equal("2+2W (a)"))
		Expect(test.Comment).To(Equal("exists {\none\n\ntwo"))
		Expect(test.Expects).To(Equal([]litmus.Expect{
			{Verdict: "allowed", Name: "sc", Line: 7, Column: 16},
			{Verdict: "allowed", Name: "../m_1.cat@declarative", Line: 8, Column: 3},
			{Verdict: "refutes", Name: "a/b+c-d", Line: 9, Column: 16},
		}))
	})

	DescribeTable("refuses", refuses, func(_, message string) string { return message },
		Entry(nil, "", "t:1:1: the file holds no test"),
		Entry(nil, "tset A", `did you mean "test"?`),
		Entry(nil, "MIPS A", "the MIPS dialect is not supported"),
		Entry(nil, "shared x\n{ a := y }", `t:2:8: thread 0 never assigns register "y"`),
		Entry(nil, "shared x, x {}", "t:1:11: location \"x\" is declared twice"),
		Entry(nil, "shared x { x.acq := 1 }", `t:1:14: a store cannot have memory order "acq"`),
		Entry(nil, "shared x { x.release := 1 }", `unknown memory order "release"; did you mean "rel"?`),
		Entry(nil, "shared x { a := x + 1 }", `t:1:17: location "x" cannot be part of an expression`),
		Entry(nil, "shared x { if x = 1 { } }", `t:1:15: location "x" cannot be part of an expression`),
		Entry(nil, "shared x { a := 1 + FAA(x, 1) }", "FAA cannot be part of an expression"),
		Entry(nil, "shared x { a := faa(x, 1) }", `did you mean "FAA"?`),
		Entry(nil, "shared x { fense }", `did you mean "fence"?`),
		Entry(nil, "shared x { y.rel := 1 }", `"y" is not on the shared line`),
		Entry(nil, "shared x { x = 1 }", `expected ":=", found "="`),
		Entry(nil, "shared t[2] { t[2] := 1 }", `index 2 is outside "t"`),
		Entry(nil, "shared t[2] = {1, 2, 3} { }", "too many values"),
		Entry(nil, "{ a := 1 b := 2 }", `t:1:10: expected ";", "}" or a new line`),
		Entry(nil, "{ a := 1 < 2 < 3 }", "comparisons do not chain"),
		Entry(nil, "{ a := 18446744073709551616 }", "does not fit in 64 bits"),
		Entry(nil, "{ a := 1\n\n", "t:1:9: expected a statement, found the end of the file"),
		Entry(nil, "{ } { }", `expected "||" between threads`),
		Entry(nil, "{ } /* ", "t:1:5: this comment is never closed"),
		Entry(nil, "{ a := 1 } exists 1:a = 1", "t:1:19: there is no thread 1"),
		Entry(nil, "{ a1 := 1 } exists 0:a2 = 1", `thread 0 has no register "a2"; did you mean "a1"?`),
		Entry(nil, "{ a := 1 } exists z = 1", `there is no register or location "z"`),
		Entry(nil, "{ a := 1 } || { a := 2 } exists a = 1", "write 0:a or 1:a"),
		Entry(nil, "{ } exists true forall true", "only one condition"),
		Entry(nil, "{ }\nexpect allowed sc", "t:2:16: expect allowed needs a condition"),
		Entry(nil, "{ }\nexpect hold a", `did you mean "holds"?`),
		Entry(nil, "{ }\nexpect holds a b", `expected "," or a new line`),
		Entry(nil, "{ }\nexpect holds\nexists true", "expected the name of a model or theorem"),
	)
})

var _ = DescribeTable("a limit stops",
	func(head, repeated, limit string) { refuses(head+strings.Repeat(repeated, 11_000), limit) },
	Entry("brackets", "{ a := ", "(", "limit of 256"),
	Entry("a chain of operators", "{ a := 1", " + 1", "limit of 256"),
	Entry("blocks", "{", "if 1 {", "limit of 256"),
	Entry("else if", "{ if 1 {}", " else if 1 {}", "limit of 256"),
	Entry("negations", "{ } exists ", "~", "limit of 256"),
	Entry("implications", "{ } exists ", "true => ", "limit of 256"),
	Entry("C blocks", "C a {} P0() {", "if (1) ", "limit of 256"),
	Entry("C operators", "C a {} P0() { int a = 1", " * 1", "limit of 256"),
	Entry("C assignments", "C a {} P0() { int a; ", "a = ", "limit of 256"),
	Entry("C pointers", "C a {} P0(int* x) { *", "(", "limit of 256"),
	Entry("threads", "{}", "|| {}", "limit of 64"),
	Entry("locations", "shared t[1024], x", "", "limit of 1024"),
	Entry("registers", "shared x {", "x := x;", "limit of 1024"),
	Entry("statements", "{", "skip;", "limit of 10000"),
	Entry("instructions", "PPC a {} P0;", "sync;", "limit of 10000"),
	Entry("expectations", "{} expect holds a", ",a", "limit of 1000"),
	Entry("conditions", "shared x {} exists true", " && x = 1 && x = 1", "limit of 20000"),
	Entry("size", "{}", strings.Repeat(" ", 400), "limit of 4 MiB"),
)
