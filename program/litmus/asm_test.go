package litmus_test

import (
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
)

var initialStates = map[string]string{
	"PPC": "0:r2=x; P0:r4=y", "AArch64": "0:X1=x; 0:X3=y", "X86": "x=0", "X86_64": "uint64_t x",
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
		Entry(nil, "X86", "SFENCE", `instruction "SFENCE" is not supported`),
		Entry(nil, "X86", "LOCK MOV [x],1", `instruction "LOCK MOV" is not supported`),
		Entry(nil, "X86", "MOV [x],[y]", "two operands in memory"),
		Entry(nil, "X86_64", "movq $1,(x) / mov (x),%eax", "mixed-size"),
	)
})
