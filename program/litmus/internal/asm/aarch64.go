package asm

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// ReadAArch64 reads the initial state and the threads of an AArch64 test.
func ReadAArch64(b *syntax.Builder) {
	d := dialect{arch: program.AArch64, wide: armWide, register: armRegister, instruction: armInstruction}
	d.read(b)
}

// armWide goes by the first register: X0 has 64 bits, and W0 has 32.
func armWide(_, operands string) bool {
	return strings.HasPrefix(operands, "X") || strings.HasPrefix(operands, "x")
}

// armRegister gives W0, the lower half of X0, the name of the whole.
func armRegister(word string) string {
	switch {
	case !strings.ContainsAny(word[:1], "WwXx"):
		return ""
	case strings.EqualFold(word[1:], "ZR"):
		return zero
	}
	return numberedRegister("X", word, 0, 30)
}

func armInstruction(t *thread, mnemonic string) bool {
	switch mnemonic {
	case "MOV":
		t.set(t.regThenComma(), t.armOperand())
	case "LDR":
		t.armLoad(program.Rlx)
	case "LDAR":
		t.armLoad(program.Acq)
	case "STR":
		t.store(t.get(t.regThenComma()), t.armAddress(), program.Rlx)
	case "STLR":
		t.store(t.get(t.regThenComma()), t.armAddress(), program.Rel)
	case "CMP":
		t.compare(t.get(t.regThenComma()), t.armOperand())
	case "CBZ":
		t.branch(t.apply(program.OpEq, t.get(t.regThenComma()), number(0)).expr)
	case "CBNZ":
		t.branch(t.apply(program.OpNe, t.get(t.regThenComma()), number(0)).expr)
	case "B", "B.AL":
		t.jump()
	case "DMB":
		t.fence(t.armBarrier())
	case "ISB":
		if strings.EqualFold(t.Tok.Text, "SY") {
			t.Next()
		}
		t.fence(program.ISync)
	default:
		suffix, isBranch := strings.CutPrefix(mnemonic, "B.")
		op, isRelation := relations[suffix]
		if !isBranch || !isRelation {
			return t.armArithmetic(mnemonic)
		}
		t.branchOnFlags(op)
	}
	return true
}

func (t *thread) armArithmetic(mnemonic string) bool {
	var op program.Op
	switch mnemonic {
	case "ADD", "ADDS":
		op = program.OpAdd
	case "SUB", "SUBS":
		op = program.OpSub
	case "MUL":
		op = program.OpMul
	case "AND", "ANDS":
		op = program.OpBitAnd
	case "ORR":
		op = program.OpBitOr
	case "EOR":
		op = program.OpXor
	default:
		return false
	}
	reg := t.regThenComma()
	v := t.apply(op, t.get(t.regThenComma()), t.armOperand())
	if strings.HasSuffix(mnemonic, "S") { // sets the flags
		t.compare(v, number(0))
	}
	t.set(reg, v)
	return true
}

func (t *thread) armLoad(mode program.Mode) {
	reg := t.regThenComma()
	address := t.armAddress()
	t.load(t.target(reg), address, mode)
}

// armModifiers may follow an operand. Only their shift, if any, changes its value here.
var armModifiers = []string{"SXTW", "UXTW", "SXTX", "UXTX", "LSL"}

// armOperand reads a constant or a register, which may be extended or shifted left.
func (t *thread) armOperand() value {
	var v value
	if t.Accept("#") || t.Tok.Kind == syntax.Number || t.Is("-") {
		v = number(t.Integer())
	} else {
		v = t.get(t.reg())
	}
	if !t.Accept(",") {
		return v
	}
	word := t.Word("SXTW, UXTW or LSL")
	if !slices.Contains(armModifiers, strings.ToUpper(word.Text)) {
		t.FailAt(word.Pos, "operand modifier %.40q is not supported", word.Text)
	}
	if t.Accept("#") || t.Tok.Kind == syntax.Number {
		return t.apply(program.OpMul, v, number(1<<t.Count("a shift", 0, 63)))
	}
	return v
}

// armAddress reads [X1] or [X1,offset].
func (t *thread) armAddress() value {
	t.Expect("[")
	address := t.get(t.reg())
	if t.Accept(",") {
		address = t.apply(program.OpAdd, address, t.armOperand())
	}
	t.Expect("]")
	if t.Is("!") || t.Is(",") {
		t.refuse("pre- and post-indexed addressing is not supported")
	}
	return address
}

// armBarrier reads the option of a DMB. It takes all threads to be in one inner
// shareable domain, as herd7 does, so ISH and OSH are as strong as SY.
func (t *thread) armBarrier() program.Mode {
	word := t.Word("SY, LD or ST")
	switch strings.ToUpper(word.Text) {
	case "SY", "ISH", "OSH":
		return program.SC
	case "LD", "ISHLD", "OSHLD":
		return program.DmbLd
	case "ST", "ISHST", "OSHST":
		return program.DmbSt
	}
	t.refuse("instruction %.40q is not supported", "DMB "+word.Text)
	return 0
}
