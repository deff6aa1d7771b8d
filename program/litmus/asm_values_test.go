package litmus_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// alone is a test with one thread, whose instructions are between the slashes, and which shows some variables.
func alone(arch, initial, code, shown string) string {
	code = strings.ReplaceAll(code, " / ", " ;\n")
	return fmt.Sprintf("%s t\n{ %s }\nP0;\n%s ;\nlocations [%s]", arch, initial, code, shown)
}

// final is the value with which such a test leaves its one shown variable.
func final(text string) string {
	GinkgoHelper()
	_, value, _ := strings.Cut(states(text), `":`)
	return strings.Trim(value, `"}]`)
}

// armCodes says which conditions hold after a + b or a - b, on so many bits, going by the exact results.
func armCodes(a, b int64, subtract bool, bits int) map[string]bool {
	exact := func(a, b *big.Int) *big.Int {
		if subtract {
			return a.Sub(a, b)
		}
		return a.Add(a, b)
	}
	signed := func(v int64) *big.Int { return big.NewInt(v << (64 - bits) >> (64 - bits)) }
	unsigned := func(v int64) *big.Int { return new(big.Int).SetUint64(uint64(v) << (64 - bits) >> (64 - bits)) }
	result := signed(a + b)
	if subtract {
		result = signed(a - b)
	}
	n, z := result.Sign() < 0, result.Sign() == 0
	v := exact(signed(a), signed(b)).Cmp(result) != 0
	c := exact(unsigned(a), unsigned(b)).BitLen() > bits
	if subtract {
		c = exact(unsigned(a), unsigned(b)).Sign() >= 0
	}
	return map[string]bool{
		"EQ": z, "NE": !z, "CS": c, "LO": !c, "MI": n, "PL": !n, "VS": v, "VC": !v, "HI": c && !z, "LS": !c || z,
		"GE": n == v, "LT": n != v, "GT": !z && n == v, "LE": z || n != v, "AL": true,
	}
}

var _ = Describe("values in assembly", func() {
	DescribeTable("have their widths, and their addresses",
		func(arch, initial, code, shown, want string) {
			text := alone(arch, initial, code, shown)
			Expect(final(text)).To(Equal(want))
			Expect(parse(text).Warnings).To(BeEmpty())
		},
		func(arch, _, code, _, _ string) string { return arch + " " + code },
		Entry(nil, "AArch64", "uint32_t n=0xffffffff; 0:X1=n", "LDR W0,[X1] / ADD W0,W0,#1 / STR W0,[X1]", "n", "0"),
		Entry(nil, "AArch64", "", "MOV W0,#-1", "0:X0", "-1"),
		Entry(nil, "AArch64", "int64_t 0:X0", "MOV W0,#-1", "0:X0", "4294967295"),
		Entry(nil, "AArch64", "x=-1; 0:X1=x; int64_t 0:X0", "LDR W0,[X1]", "0:X0", "4294967295"),
		Entry(nil, "AArch64", "x=-1; 0:X1=x; int64_t 0:X0", "LDRSW X0,[X1]", "0:X0", "-1"),
		Entry(nil, "AArch64", "uint8_t x=255; 0:X1=x; int64_t 0:X0", "LDRSB W0,[X1]", "0:X0", "4294967295"),
		Entry(nil, "AArch64", "uint8_t x=255; 0:X1=x; 0:X0=3", "STADDB W0,[X1]", "x", "2"),
		Entry(nil, "AArch64", "x=-1; 0:X1=x; 0:X0=3", "STSMAX W0,[X1]", "x", "3"),
		Entry(nil, "AArch64", "x=-1; 0:X1=x; 0:X0=3", "STUMAX W0,[X1]", "x", "-1"),
		Entry(nil, "AArch64", "int64_t x=-1; 0:X1=x; 0:X0=3", "STUMIN X0,[X1]", "x", "3"),
		Entry(nil, "AArch64", "x=7; 0:X1=x; 0:X0=3", "STCLR W0,[X1]", "x", "4"),
		Entry(nil, "AArch64", "x=-1; 0:X1=x; 0:X2=5", "MOV W0,#-1 / CAS W0,W2,[X1]", "x", "5"),
		Entry(nil, "AArch64", "int64_t 0:X0=-1", "LSR X0,X0,#60", "0:X0", "15"),
		Entry(nil, "AArch64", "0:X0=0x12345", "MOVK W0,#2,LSL #16", "0:X0", "140101"),
		Entry(nil, "AArch64", "0:X0=5", "CMP W0,#5 / CNEG W0,W0,EQ / CSINV W0,WZR,W0,NE", "0:X0", "4"),
		Entry(nil, "AArch64", "int t[3]={4,5,6}; 0:X1=t", "LDR W0,[X1],#4 / LDR W0,[X1,#4]!", "0:X0", "6"),
		Entry(nil, "AArch64", "int t[3]={2,5,6}; 0:X1=t", "LDR W0,[X1] / LDR W0,[X1,W0,SXTW #2]", "0:X0", "6"),
		Entry(nil, "AArch64", "y=3; 0:X1=x; 0:X2=y", "CMP X1,X2 / CSEL X3,X1,X2,EQ / LDR W0,[X3]", "0:X0", "3"),
		Entry(nil, "AArch64", "0:X1=x; 0:X2=y", "CBNZ W0,L / MOV X1,X2 / L:", "0:X1", "y"),
		Entry(nil, "AArch64", "int t[3]={4,5,0}; 0:X1=t", "L: LDR W0,[X1],#4 / CBNZ W0,L", "0:X1", "t+12"),
		Entry(nil, "AArch64", "int t[2]={4,5}; 0:X1=t; 0:X2=p",
			"STR X1,[X2] / LDR X3,[X2] / LDR W0,[X3,#4]", "0:X0", "5"),
		Entry(nil, "RISCV", "int t[2]; 0:a0=t", "addi a0,a0,-4", "0:a0", "t+-4"),
		Entry(nil, "RISCV", "int64_t t[2]={8,5}; 0:a0=t", "ld t0,0(a0) / add a0,a0,t0 / ld t0,0(a0)", "0:t0", "5"),
		Entry(nil, "RISCV", "int *p=&x; 0:a0=p; 0:t0=7", "ld a1,0(a0) / sw t0,0(a1)", "x", "7"),
		Entry(nil, "RISCV", "0:t0=-1", "sltu t1,x0,t0 / slt t2,t0,x0 / slli t1,t1,1 / or t1,t1,t2", "0:t1", "3"),
		Entry(nil, "RISCV", "x=4; 0:a0=x; 0:t0=-1", "amomin.w x0,t0,(a0)", "x", "-1"),
		Entry(nil, "PPC", "", "cmpwi r1,1 / li r1,1 / mfcr r2", "0:r2", "8"),
		Entry(nil, "ARM", "0:R0=2147483647", "ADDS R0,R0,R0 / ADDS R0,R0,#2 / MOVEQ R1,#3 / MOVNE R1,#4", "0:R1", "3"),
		Entry(nil, "X86", "x=2147483647", "LOCK INC [x] / JG L / MOV EAX,[x] / L:", "0:EAX", "-2147483648"),
		Entry(nil, "X86_64", "0:rax=0x1234", "movb $1,%al", "0:rax", "4609"),
	)

	DescribeTable("bring a warning where herd7 has other ones",
		func(arch, initial, code, shown, want, warning string) {
			text := alone(arch, initial, code, shown)
			Expect(final(text)).To(Equal(want))
			Expect(parse(text).Warnings).To(ConsistOf(ContainSubstring(warning)))
		},
		func(arch, _, code, _, _, _ string) string { return arch + " " + code },
		Entry(nil, "RISCV", "int64_t 0:t0=2147483647", "addiw t0,t0,1", "0:t0", "-2147483648", "it wraps"),
		Entry(nil, "RISCV", "0:a0=x; 0:t0=257", "sb t0,0(a0)", "x", "1", "it wraps"),
		Entry(nil, "RISCV", "x=-1; 0:a0=x", "lw t0,0(a0) / slt t1,t0,x0", "0:t1", "1", "of x as 4294967295"),
		Entry(nil, "AArch64", "x=-1; 0:X1=x; int64_t 0:X0", "LDR X0,[X1]", "0:X0", "-1", "of x as 4294967295"),
		Entry(nil, "AArch64", "x=-1; int *p=&x; 0:X1=p",
			"LDR X1,[X1] / LDR X0,[X1]", "0:X0", "-1", "of x as 4294967295"),
		Entry(nil, "AArch64", "int8_t x; int *p=&x; 0:X1=p; 0:X0=200",
			"LDR X1,[X1] / STRB W0,[X1]", "x", "200", "wrong sign"),
		Entry(nil, "RISCV", "uint32_t x; int *p=&x; 0:a0=p; 0:t0=-1",
			"ld a0,0(a0) / sw t0,0(a0)", "x", "-1", "wrong sign"),
		Entry(nil, "PPC", "0:r1=0x100000000", "cmpwi r1,0 / mfcr r2", "0:r2", "2", "it wraps"),
		Entry(nil, "X86_64", "int64_t 0:rax=0xffffffff", "incl %eax", "0:rax", "0", "it wraps"),
		Entry(nil, "X86_64", "", "cmpq $0,%rax / jlt L / incq %rax / L:", "0:rax", "1", "if the operands are equal"),
		Entry(nil, "AArch64", "0:X0=0x100000000", "CBZ W0,L / MOV W0,#1 / L:", "0:X0", "0", "it wraps"),
		Entry(nil, "AArch64", "0:X0=0x100000001; 0:X1=x", "STR X0,[X1]", "x", "4294967297", "more bits than"),
		Entry(nil, "AArch64", "0:X0=-4", "ASR W0,W0,#1", "0:X0", "-2", "whose sign herd7 drops"),
		Entry(nil, "AArch64", "", "CMP W0,#0 / CSET W0,GE", "0:X0", "1", "GE for LE"),
		Entry(nil, "AArch64", "", "EON W0,W0,W0", "0:X0", "-1", "EON for EOR"),
		Entry(nil, "AArch64", "0:X0=255", "ADD X0,X1,W0,UXTB #1", "0:X0", "510", "shifts it first"),
		Entry(nil, "ARM", "0:R0=1", "MOVT R0,#1", "0:R0", "65537", "it clears it"),
	)

	DescribeTable("do not lead out of an array, or into a cell",
		func(bytes int) {
			code := fmt.Sprintf("LDR X1,[X1] / LDR W0,[X1,#%d]", bytes)
			p := parse(alone("AArch64", "int t[2]; y=1; int *p=&t; int *q=&y; 0:X1=p", code, "0:X0")).Program
			_, err := operational.Run(context.Background(), operational.SC{}, p, program.Options{})
			Expect(err).To(MatchError(program.ErrFault))
		},
		EntryDescription("by %d bytes"), Entry(nil, -4), Entry(nil, 2), Entry(nil, 6), Entry(nil, 8),
	)

	It("follow an address that a loop hands down many registers", func() {
		initial, code := "0:X0=2; 0:X20=y", "L:"
		for i := 1; i < 20; i++ {
			initial += fmt.Sprintf("; 0:X%d=x", i)
			code += fmt.Sprintf(" MOV X%d,X%d /", i, i+1)
		}
		code += " STR W0,[X18] / SUB W0,W0,#1 / CBNZ W0,L"
		Expect(states(alone("AArch64", initial, code, "x; y"))).To(Equal(`[{"x":2,"y":1}]`))
	})

	It("set Arm's flags, for a test that comes at once or later", func() {
		edges := []int64{0, 1, -1, math.MaxInt32, math.MinInt32, 1 << 32, math.MaxInt64, math.MinInt64}
		for i := range len(edges) * len(edges) * 4 {
			a, b, subtract, wide := edges[i%8], edges[i/8%8], i/64%2 == 0, i/128 == 0
			setter := map[bool]string{true: "CMP", false: "CMN"}[subtract]
			setter += map[bool]string{true: " X0,X1", false: " W0,W1"}[wide]
			var code []string
			want := 0
			holds := armCodes(a, b, subtract, map[bool]int{true: 64, false: 32}[wide])
			for _, name := range slices.Sorted(maps.Keys(holds)) {
				test := "CSEL X2,X4,XZR," + name + " / ADD X3,X2,X3,LSL #1"
				code = append(code, setter, test, test)
				if want *= 4; holds[name] {
					want += 3
				}
			}
			text := alone("AArch64", fmt.Sprintf("0:X0=%d; 0:X1=%d; 0:X4=1", a, b), strings.Join(code, " / "), "0:X3")
			Expect(final(text)).To(Equal(fmt.Sprint(want)), text)
		}
	})

	It("follow any branches, as a processor does", func() {
		random := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 0))
		for range 300 {
			code, want := branchingCode(random)
			text := alone("RISCV", "x=1; y=2; 0:a0=x; 0:a1=y; 0:t1=2; int64_t 0:t0", code, "0:t0")
			Expect(final(text)).To(Equal(fmt.Sprint(want)), text)
		}
	})
})

// branchingCode draws RISC-V code that branches in any way, but only twice backwards, and runs it.
// Each step adds to t0 its own number and what a0 points to, and may swap a0 with a1.
func branchingCode(random *rand.Rand) (code string, t0 int) {
	type step struct {
		to          int
		swaps, sure bool
	}
	steps := make([]step, 2+random.IntN(4))
	for i := range steps {
		s := step{to: random.IntN(len(steps) + 1), swaps: random.IntN(3) == 0, sure: random.IntN(3) == 0}
		steps[i] = s
		code += fmt.Sprintf("L%d: lw t2,0(a0) / slli t0,t0,2 / add t0,t0,t2 / addi t0,t0,%d / ", i, i)
		if s.swaps {
			code += "mv a2,a0 / mv a0,a1 / mv a1,a2 / "
		}
		switch {
		case s.to <= i: // t1 counts down
			code += fmt.Sprintf("addi t1,t1,-1 / bge t1,x0,L%d / ", s.to)
		case s.sure:
			code += fmt.Sprintf("j L%d / ", s.to)
		default:
			code += fmt.Sprintf("andi t2,t0,1 / bnez t2,L%d / ", s.to)
		}
	}
	for i, pointee, t1 := 0, 1, 2; i < len(steps); {
		s := steps[i]
		t0 = t0<<2 + pointee + i
		if s.swaps {
			pointee = 3 - pointee
		}
		taken := s.sure || t0&1 != 0
		if s.to <= i {
			t1--
			taken = t1 >= 0
		}
		i++
		if taken {
			i = s.to
		}
	}
	return code + fmt.Sprintf("L%d:", len(steps)), t0
}
