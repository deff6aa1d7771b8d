package litmus_test

import (
	"fmt"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
)

var initialStates = map[string]string{
	"PPC": "0:r2=x; P0:r4=y", "AArch64": "0:X1=x; 0:X3=y", "X86": "x=0", "X86_64": "uint64_t x",
	"RISCV": "0:a0=x; 0:a1=y", "ARM": "0:R1=x; %y0=y",
}

// column is a test whose one thread has the instructions between the slashes.
func column(arch, code string) string {
	return arch + " t\n{ " + initialStates[arch] + " }\nP0;\n" + strings.ReplaceAll(code, " / ", " ;\n") + " ;\n"
}

// byArchAndCode names an entry of a table.
func byArchAndCode(arch, code, _ string) string { return arch + " " + code }

var _ = Describe("the assembly readers", func() {
	DescribeTable("translate",
		func(arch, code, want string) { Expect(threads(column(arch, code))).To(Equal("{ " + want + " }")) },
		byArchAndCode,
		Entry(nil, "X86", "MOV [x],$1 / mfence / mov [y], 2 / MOV eax,[x]", "x := 1; fence; y := 2; EAX := x"),
		Entry(nil, "X86", "MOV EAX,$1 / XCHG [x],EAX / xchg EAX,[x]",
			"EAX := 1; EAX := XCHG(x, EAX); EAX := XCHG(x, EAX)"),
		Entry(nil, "X86", "LOCK; INC [x] / LOCK SUB [x],$2 / ADD [x],3",
			"_t0 := FAA(x, 1); _t1 := FAA(x, -2); _t2 := x; x := _t2 + 3"),
		Entry(nil, "X86", "MOV EBX,1 / LOCK XADD [x],EBX", "EBX := 1; _t0 := FAA(x, EBX); EBX := _t0"),
		Entry(nil, "X86", "LOCK CMPXCHG [x],1", "fence; _, _t0 := CAS(x, EAX, 1); EAX := _t0"),
		Entry(nil, "X86", "MOV EAX,[x] / CMP EAX,1 / JNE L / MOV [y],1 / L:", "EAX := x; if EAX = 1 { y := 1 }"),
		Entry(nil, "X86_64", "movq $1,(x) / MOVL (y),%eax / xchgq %rax,(x)", "x := 1; rax := y; rax := XCHG(x, rax)"),
		Entry(nil, "PPC", "li r1,1 / stw r1,0(r2) / sync / lwsync / isync / eieio",
			"r1 := 1; x := r1; fence; fence.lwsync; fence.isync; fence.eieio"),
		Entry(nil, "PPC", "lwz r1,0(r2) / xor r3,r1,r1 / lwzx r5,r3,r4 / addi r3,r3,1 / STW R3,0,r4",
			"r1 := x; r3 := r1 ^ r1; r5 := y[r3]; r3 := r3 + 1; y := r3"),
		Entry(nil, "PPC", "lwz r2,0(r2) / cmpw r2,r2 / beq L / L: isync", "r2 := x; if r2 != r2 { }; fence.isync"),
		Entry(nil, "AArch64", "LDAR W0,[X1] / DMB LD / dmb ishst / DMB SY / ISB / STLR WZR,[X3]",
			"X0 := x.acq; fence.ld; fence'dmb.ishst; fence; fence.isync; y.rel := 0"),
		Entry(nil, "AArch64", "LDR W0,[X1] / EOR W2,W0,W0 / ADD X5,X3,W2,SXTW / MOV W2,#1 / STR W2,[X5]",
			"X0 := x; X2 := X0 ^ X0; _X5 := X2; X2 := 1; y[_X5] := X2"),
		Entry(nil, "AArch64", "LDR W0,[X1] / CBZ W0,L / LDR W2,[X3,W0,SXTW] / L:",
			"X0 := x; if X0 != 0 { X2 := y[X0] }"),
		Entry(nil, "X86_64", "movl $2,[x] / movl [y],%ebx", "x := 2; rbx := y"),

		Entry(nil, "AArch64", "LDAXR W0,[X1] / STLXR W2,W0,[X1] / LDAPR W4,[X3]",
			"X0 := LDX.acq(x); X2 := STX.rel(x, X0); X4 := y.acq'pc"),
		Entry(nil, "AArch64", "CASAL W0,W2,[X1] / CASA WZR,W2,[X1] / SWPLB W2,W0,[X3]",
			"X2 := 0; _, X0 := CAS.acq_rel'amo(x, X0, X2); CAS'noreturn(x, 0, X2); X0 := XCHG.rel'amo(y, X2)"),
		Entry(nil, "AArch64", "LDADDA W0,W2,[X1] / LDSETAL W0,WZR,[X1] / STEORL W0,[X1]",
			"X0 := 0; X2 := FAA.acq'amo(x, X0); FOR.rel'noreturn(x, X0); FXOR.rel'noreturn(x, X0)"),
		Entry(nil, "AArch64", "LDR W0,[X1] / CMP W0,#4 / CSEL W2,W0,WZR,EQ / CSET W4,LT",
			"X0 := x; _flags := (X0 > 4) - (X0 < 4); if'pick X0 = 4 { X2 := X0 } else { X2 := 0 }; "+
				"if'pick _flags < 0 { X4 := 0 + 1 } else { X4 := 0 }"),
		Entry(nil, "AArch64", "LDR W0,[X1] / CMP W0,#4 / B.AL L / L: TBNZ W0,#1,M / M:",
			"X0 := x; if (X0 = 4) != (X0 = 4) { }; if (X0 & 2) = 0 { }"),
		Entry(nil, "AArch64", "DSB SY / DSB LD / DMB NSH / DMB OSHLD",
			"fence'dsb.sy; fence'dsb.ld; fence'dmb.nsh; fence'dmb.oshld"),
		Entry(nil, "PPC", "lwarx r1,r0,r2 / stwcx. r1,0,r2 / bne L / sync / L:",
			"r1 := LDX(x); _t0 := STX(x, r1); if _t0 = 0 { fence }"),
		Entry(nil, "RISCV", "ori t0,zero,1 / sw.rl t0,(a0) / lw.aq x6,0(x11) / sw.aq.rl x0,0(a0) / lw.aqrl x0,0(a0)",
			"x5 := 1; x.rel := x5; x6 := y.acq; x.sc := 0; _ := x.sc"),
		Entry(nil, "RISCV", "lr.w.aq t0,(a0) / sc.w.rl t1,t0,(a0) / lr.d.rl t0,(a1) / sc.d.aq x0,t0,(a1)",
			"x5 := LDX.acq(x); x6 := STX.rel(x, x5); x5 := LDX(y); _ := STX(y, x5)"),
		Entry(nil, "RISCV", "amoswap.w.aq.rl t0,t0,(a0) / amoor.w.aq x0,t0,(a0) / amoadd.d.rl t0,x0,(a1)",
			"x5 := XCHG.acq_rel(x, x5); FOR.acq(x, x5); x5 := FAA.rel(y, 0)"),
		Entry(nil, "RISCV", "fence / fence iorw,iorw / fence r,rw / fence.tso / fence.i",
			"fence; fence; fence'r.rw; fence'tso; fence'i"),
		Entry(nil, "RISCV", "lw t0,0(a0) / xor t1,t0,t0 / add t2,a1,t1 / bne t0,x0,L / L: sw t0,0(t2)",
			"x5 := x; x6 := x5 ^ x5; _x7 := x6; if x5 = 0 { }; y[_x7] := x5"),
		Entry(nil, "ARM", "LDR R0,[R1] / EOR R2,R0,R0 / STR R0,[R2,%y0] / DMB / DMB ST / DSB / DMB ISH / ISB",
			"R0 := x; R2 := R0 ^ R0; y[R2] := R0; fence; fence.st; fence'dsb.sy; fence'dmb.ish; fence.isync"),
		Entry(nil, "ARM", "LDREX R0,R1 / CMP R0,#0 / STREXEQ R2,R0,[R1] / ANDEQ R0,R0,R0",
			"R0 := LDX(x); if'pick R0 = 0 { R2 := STX(x, R0) }"),

		Entry(nil, "AArch64", "L: LDAR W0,[X1] / CBZ W0,L / LDR W2,[X3]",
			"X0 := x.acq; while X0 = 0 { X0 := x.acq }; X2 := y"),
		Entry(nil, "PPC", "L: lwarx r1,r0,r2 / stwcx. r1,r0,r2 / bne L",
			"r1 := LDX(x); _t0 := STX(x, r1); while _t0 != 0 { r1 := LDX(x); _t0 := STX(x, r1) }"),
		Entry(nil, "X86", "L: CMP [x],$0 / JE L", "_t0 := x; while _t0 = 0 { _t0 := x }"),

		Entry(nil, "RISCV", "sd a1,0(a0) / ld t0,0(a0) / lw t1,0(t0)", "x := &y; x5 := x; x6 := at(x5)"),
		Entry(nil, "AArch64", "CBZ W0,L / MOV X1,X3 / L: LDR W0,[X1]",
			"X1 := &x; if X0 != 0 { X1 := &y }; X0 := at(X1)"),
	)

	DescribeTable("follow branches",
		func(first, want string) {
			code := "MOV W0,#" + first + " / CMP W0,#1 / MOV W0,#7 / B.LT A / B.EQ B / ADD W2,W2,#1 / B C / " +
				"A: ADD W2,W2,#10 / B: ADD W2,W2,#100 / C: ADD W2,W2,#1000"
			Expect(states(column("AArch64", code) + "locations [0:W2]")).To(Equal(`[{"0:X2":` + want + `}]`))
		},
		EntryDescription("that overlap, from %s to %s"),
		Entry(nil, "0", "1110"), Entry(nil, "1", "1100"), Entry(nil, "2", "1001"),
	)

	It("read columns, initial registers and old-style conditions", func() {
		test := parse(`X86 SB (alias) "doc"
{x = 0; P1:EBX = 5};
 P0 | P1 ;
 MOV [x],1 | ;
 (* | *) | MOV EAX,[x] ;
final (P1:EAX = 1 /\ 1:ebx = 5);
with
tso: ~exists;
cc: exists;
<<
show 0
>>`)
		Expect(test.Program.Arch).To(Equal(program.X86))
		Expect(string(judge(test).StatesJSON())).To(Equal(`[{"1:EAX":0,"1:EBX":5},{"1:EAX":1,"1:EBX":5}]`))
		Expect(judge(test).Observation).To(Equal("Sometimes"))
	})

	It("take an address before its declaration, but no tag", func() {
		Expect(threads("AArch64 t { 0:X1=v; int v[2]; } P0; LDR W0,[X1];")).To(Equal("{ X0 := v[0] }"))
		refuses("AArch64 t { 0:X1=x:red; } P0;", "tags and code addresses are not supported")
	})

	It("refuse a variant, unless it changes nothing", func() {
		refuses("AArch64 t\nVariant=fatal, vmsa\n{ } P0;", `t:2:1: the variant "vmsa" is not supported`)
		Expect(threads("AArch64 t\nvariant=Precise\n{ } P0; MOV X0,#1;")).To(Equal("{ X0 := 1 }"))
	})

	It("refuse a write that leaves part of an initial value", func() {
		refuses("AArch64 t { int x=256; 0:X1=x } P0; STRB W0,[X1];", "the initial value of x has more")
	})

	It("refuse loops that nest too deep to be written out", func() {
		var labels, branches string
		for i := range 40 {
			labels += fmt.Sprintf("L%d: ADD W0,W0,#1 / ", i)
			branches = fmt.Sprintf(" / CBZ W0,L%d", i) + branches
		}
		refuses(column("AArch64", labels+"NOP"+branches), "more statements than the limit")
	})

	DescribeTable("refuse",
		func(arch, code, message string) { refuses(column(arch, code), message) },
		byArchAndCode,
		Entry(nil, "PPC", "lwz r1,0(r2) / lwz r3,0(r1)", "this address is not that of a location"),
		Entry(nil, "PPC", "lwz r1,4(r2)", "an offset of 4 bytes from x"),
		Entry(nil, "PPC", "b L", `thread 0 has no label "L"`),
		Entry(nil, "PPC", "beq L / L:", "no comparison comes before"),
		Entry(nil, "PPC", "li r32,1", `"r32" is not a register`),
		Entry(nil, "PPC", "sync | sync", "more than the 1 columns"),
		Entry(nil, "AArch64", "STR X0,[X1] / LDR W0,[X1]", "mixed-size"),
		Entry(nil, "AArch64", "LDP W0,W2,[X1]", `instruction "LDP" is not supported`),
		Entry(nil, "AArch64", "STADDA W0,[X1]", `instruction "STADDA" is not supported`),
		Entry(nil, "AArch64", "DMB ISHSY", `instruction "DMB ISHSY" is not supported`),
		Entry(nil, "AArch64", "STRB W0,[X1] / LDRH W0,[X1]", "x is accessed with both 8 and 16 bits"),
		Entry(nil, "AArch64", "STR W0,[X3] / STR X3,[X1] / LDR X2,[X1] / LDR X0,[X2]", "what it points to has 32"),
		Entry(nil, "AArch64", "AND X0,X1,#7", "the address of x is used as a number"),
		Entry(nil, "AArch64", "CSEL W0,W0,W0,EQ", "no comparison comes before"),
		Entry(nil, "RISCV", "lw.rl t0,0(a0)", `instruction "lw.rl" is not supported`),
		Entry(nil, "RISCV", "amoadd.b t0,t0,(a0)", `instruction "amoadd.b" is not supported`),
		Entry(nil, "RISCV", "fence io,rw", `a fence of "io" is not supported`),
		Entry(nil, "RISCV", "L: la t0,L", "code addresses are not supported"),
		Entry(nil, "ARM", "DMB LD", `instruction "DMB LD" is not supported`),
		Entry(nil, "ARM", "CMP R0,#0 / CMPEQ R0,#1", "has a condition, and branches or sets the flags"),
		Entry(nil, "X86", "SFENCE", `instruction "SFENCE" is not supported`),
		Entry(nil, "X86", "LOCK MOV [x],1", `instruction "LOCK MOV" is not supported`),
		Entry(nil, "X86", "MOV [x],[y]", "two operands in memory"),
		Entry(nil, "X86_64", "movq $1,(x) / mov (x),%eax", "mixed-size"),
	)
})
