package asm

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// ReadPPC reads the initial state and the threads of a PPC test.
func ReadPPC(b *syntax.Builder) {
	d := dialect{
		arch: program.PPC, word: syntax.Long, unwrapped: true, register: ppcRegister, instruction: ppcInstruction,
	}
	d.read(b)
}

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
	case "LIS":
		t.set(t.regThenComma(), number(t.Integer()<<16))
	case "MR":
		t.set(t.regThenComma(), t.get(t.reg()))
	case "EXTSW":
		t.set(t.regThenComma(), value{expr: syntax.Int.Wrap(t.data(t.get(t.reg())))})
	case "CMPW", "CMPWI":
		t.ppcCompare(mnemonic, signed(32))
	case "CMPD", "CMPDI":
		t.ppcCompare(mnemonic, signed(64))
	case "CMPLW", "CMPLWI":
		t.ppcCompare(mnemonic, unsigned(32))
	case "CMPLD", "CMPLDI":
		t.ppcCompare(mnemonic, unsigned(64))
	case "MFCR":
		t.set(t.reg(), value{expr: t.ppcConditionField()})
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
			return t.ppcAccess(mnemonic) || t.ppcArithmetic(mnemonic)
		}
		t.branch(t.related(op))
	}
	return true
}

func (t *thread) ppcCompare(mnemonic string, as syntax.Type) {
	if strings.EqualFold(t.Tok.Text, "cr0") {
		t.Next()
		t.Expect(",")
	}
	a := t.ordered(as, t.data(t.get(t.regThenComma())))
	if strings.HasSuffix(mnemonic, "I") {
		t.compare(a, t.ordered(as, program.Const(t.Integer())))
	} else {
		t.compare(a, t.ordered(as, t.data(t.get(t.reg()))))
	}
}

// ppcConditionField is what MFCR gives in herd7: 8 for less, 4 for greater and 2 for equal.
func (t *thread) ppcConditionField() *program.Expr {
	bit := func(op program.Op, weight program.Value) *program.Expr {
		return program.Binary(program.OpMul, t.related(op), program.Const(weight))
	}
	return sum(sum(bit(program.OpLt, 8), bit(program.OpGt, 4)), bit(program.OpEq, 2))
}

// ppcSizes are the types that loads and stores move. Each also has an indexed form, with an X.
var ppcSizes = map[string]syntax.Type{
	"LBZ": unsigned(8), "LHZ": unsigned(16), "LWZ": unsigned(32), "LWA": signed(32), "LD": signed(64),
	"STB": unsigned(8), "STH": unsigned(16), "STW": unsigned(32), "STD": signed(64),
}

// ppcReservations are the loads that reserve, and the stores that need a reservation.
var ppcReservations = map[string]syntax.Type{
	"LWARX": unsigned(32), "LDARX": signed(64), "STWCX.": unsigned(32), "STDCX.": signed(64),
}

func (t *thread) ppcAccess(mnemonic string) bool {
	stem, indexed := strings.CutSuffix(mnemonic, "X")
	as, exclusive := ppcReservations[mnemonic]
	if !exclusive {
		as = ppcSizes[stem]
	}
	if as.Bits == 0 {
		return false
	}
	reg := t.regThenComma()
	a := access{address: t.ppcAddress(indexed || exclusive), as: as, mode: program.Rlx, exclusive: exclusive}
	switch {
	case mnemonic[0] == 'L':
		t.load(t.target(reg), a)
	case exclusive:
		status := t.Temp(t.id)
		t.storeExclusive(status, t.get(reg), a)
		var f flags
		f.of[equal] = program.Binary(program.OpEq, program.Use(status), program.Const(0))
		f.of[less], f.of[greater] = never(program.Use(status)), never(program.Use(status))
		t.setFlags(f)
	default:
		t.store(t.get(reg), a)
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
	case "MULLW", "MULLD", "MULLI":
		op = program.OpMul
	case "DIVW", "DIVD":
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
	case strings.HasSuffix(stem, "W"):
		a, b = t.wrap(syntax.Int, t.get(source)), t.wrap(syntax.Int, t.get(t.reg()))
	default:
		a, b = t.get(source), t.get(t.reg())
	}
	t.set(reg, t.apply(op, a, b))
	if setsFlags {
		t.compare(t.data(t.get(reg)), program.Const(0))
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

// ppcAddress reads "rA,rB" or "0,rB" for an indexed access, and else "d(rA)" or "d,rA".
func (t *thread) ppcAddress(indexed bool) value {
	if indexed && !t.Is("0") {
		return t.apply(program.OpAdd, t.ppcBase(t.regThenComma()), t.get(t.reg()))
	}
	offset := t.Integer()
	if t.Accept(",") {
		return t.displaced(t.get(t.reg()), offset)
	}
	t.Expect("(")
	base := t.get(t.reg())
	t.Expect(")")
	return t.displaced(base, offset)
}
