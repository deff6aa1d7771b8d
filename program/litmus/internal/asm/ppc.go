package asm

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// ReadPPC reads the initial state and the threads of a PPC test.
func ReadPPC(b *syntax.Builder) {
	d := dialect{arch: program.PPC, wide: ppcWide, register: ppcRegister, instruction: ppcInstruction}
	d.read(b)
}

// ppcWide goes by the D, for doubleword, of LD and STD.
func ppcWide(mnemonic, _ string) bool { return strings.Contains(mnemonic, "D") }

func ppcRegister(word string) string {
	if word[0] != 'r' && word[0] != 'R' {
		return ""
	}
	return numberedRegister("r", word, 0, 31)
}

func ppcInstruction(t *thread, mnemonic string) bool {
	switch mnemonic {
	case "LI":
		t.set(t.regThenComma(), number(t.Integer()))
	case "MR":
		t.set(t.regThenComma(), t.get(t.reg()))
	case "LWZ", "LD", "LWZX", "LDX":
		reg := t.regThenComma()
		address := t.ppcAddress(mnemonic)
		t.load(t.target(reg), address, program.Rlx)
	case "STW", "STD", "STWX", "STDX":
		t.store(t.get(t.regThenComma()), t.ppcAddress(mnemonic), program.Rlx)
	case "CMPW", "CMPD":
		t.compare(t.get(t.regThenComma()), t.get(t.reg()))
	case "CMPWI", "CMPDI":
		t.compare(t.get(t.regThenComma()), number(t.Integer()))
	case "B":
		t.jump()
	case "SYNC", "HWSYNC":
		t.fence(program.SC)
	case "LWSYNC":
		t.fence(program.LwSync)
	case "EIEIO":
		t.fence(program.Eieio)
	case "ISYNC":
		t.fence(program.ISync)
	default:
		suffix, isBranch := strings.CutPrefix(mnemonic, "B")
		op, isRelation := relations[suffix]
		if !isBranch || !isRelation {
			return t.ppcArithmetic(mnemonic)
		}
		t.branchOnFlags(op)
	}
	return true
}

func (t *thread) ppcArithmetic(mnemonic string) bool {
	var op program.Op
	stem, setsFlags := strings.CutSuffix(mnemonic, ".")
	switch stem {
	case "ADD", "ADDI":
		op = program.OpAdd
	case "SUB", "SUBI", "SUBF":
		op = program.OpSub
	case "MULLW", "MULLI":
		op = program.OpMul
	case "DIVW":
		op = program.OpDiv
	case "AND", "ANDI":
		op = program.OpBitAnd
	case "OR", "ORI":
		op = program.OpBitOr
	case "XOR", "XORI":
		op = program.OpXor
	default:
		return false
	}
	reg := t.regThenComma()
	source := t.regThenComma()
	var a, b value
	switch {
	case stem == "ADDI":
		a, b = t.ppcBase(source), number(t.Integer())
	case strings.HasSuffix(stem, "I"):
		a, b = t.get(source), number(t.Integer())
	case stem == "SUBF": // subtracts its first operand from its second
		b, a = t.get(source), t.get(t.reg())
	default:
		a, b = t.get(source), t.get(t.reg())
	}
	t.set(reg, t.apply(op, a, b))
	if setsFlags {
		t.compare(t.get(reg), number(0))
	}
	return true
}

// ppcBase reads r0 as 0, as Power does in a base.
func (t *thread) ppcBase(name string) value {
	if name == "r0" {
		return number(0)
	}
	return t.get(name)
}

// ppcAddress reads "rA,rB" for an indexed access, and else "d(rA)" or "d,rA".
func (t *thread) ppcAddress(mnemonic string) value {
	if strings.HasSuffix(mnemonic, "X") {
		return t.apply(program.OpAdd, t.ppcBase(t.regThenComma()), t.get(t.reg()))
	}
	offset := number(t.Integer())
	if t.Accept(",") {
		return t.apply(program.OpAdd, t.get(t.reg()), offset)
	}
	t.Expect("(")
	base := t.get(t.reg())
	t.Expect(")")
	return t.apply(program.OpAdd, base, offset)
}
