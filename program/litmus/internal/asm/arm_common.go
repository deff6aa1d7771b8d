package asm

// What the AArch64 and ARM dialects share: arithmetic, branches and barriers.

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// extensions are the types that an operand such as W2,SXTW, or an instruction of that name, takes.
var extensions = map[string]syntax.Type{
	"SXTB": signed(8), "SXTH": signed(16), "SXTW": signed(32), "SXTX": signed(64),
	"UXTB": unsigned(8), "UXTH": unsigned(16), "UXTW": unsigned(32), "UXTX": unsigned(64),
}

func (t *thread) armCommon(mnemonic string) bool {
	switch as := t.operandType(); mnemonic {
	case "MOV":
		t.set(t.regThenComma(), t.wrap(as, t.armOperand(as)))
	case "MVN":
		t.set(t.regThenComma(), t.wrap(as, t.inverted(t.armOperand(as))))
	case "NEG":
		t.set(t.regThenComma(), t.wrap(as, t.apply(program.OpSub, number(0), t.armOperand(as))))
	case "SXTB", "SXTH", "SXTW", "UXTB", "UXTH", "UXTW":
		t.set(t.regThenComma(), t.wrap(as, t.wrap(extensions[mnemonic], t.get(t.reg()))))
	case "LSL", "LSR", "ASR":
		t.armShift(mnemonic)
	case "CMP":
		t.setArmFlags(program.OpSub, as.Bits, t.data(t.get(t.regThenComma())), t.data(t.armOperand(as)))
	case "CMN":
		t.setArmFlags(program.OpAdd, as.Bits, t.numeric(t.get(t.regThenComma())), t.numeric(t.armOperand(as)))
	case "TST":
		t.setArmFlags(program.OpBitAnd, as.Bits, t.numeric(t.get(t.regThenComma())), t.numeric(t.armOperand(as)))
	case "CBZ", "CBNZ":
		v := t.disputed(as, t.data(t.get(t.regThenComma())))
		t.branch(program.Binary(zeroTest(mnemonic), v, program.Const(0)))
	case "B":
		t.jump()
	case "DMB", "DSB":
		t.armBarrier(strings.ToLower(mnemonic))
	case "ISB":
		if strings.EqualFold(t.Tok.Text, "SY") {
			t.Next()
		}
		t.fence(program.ISync)
	default:
		return t.armArithmetic(mnemonic)
	}
	return true
}

// zeroTest is how CBZ, CBNZ, TBZ or TBNZ compares with 0.
func zeroTest(mnemonic string) program.Op {
	if strings.HasSuffix(mnemonic, "NZ") {
		return program.OpNe
	}
	return program.OpEq
}

// branchIf reads the label of a branch with a condition code.
func (t *thread) branchIf(code string) {
	if code == "AL" && !t.compared {
		t.jump()
	} else {
		t.branch(t.holds(code))
	}
}

var armOperators = map[string]struct {
	op      program.Op
	inverts bool // its second operand
}{
	"ADD": {op: program.OpAdd}, "SUB": {op: program.OpSub}, "MUL": {op: program.OpMul},
	"AND": {op: program.OpBitAnd}, "ORR": {op: program.OpBitOr}, "EOR": {op: program.OpXor},
	"BIC": {program.OpBitAnd, true}, "ORN": {program.OpBitOr, true}, "EON": {program.OpXor, true},
}

// armArithmetic reads an operator, which sets the flags if it ends in S.
func (t *thread) armArithmetic(mnemonic string) bool {
	stem, setsFlags := strings.CutSuffix(mnemonic, "S")
	o, isOperator := armOperators[stem]
	if !isOperator || setsFlags && !slices.Contains([]string{"ADD", "SUB", "AND", "BIC"}, stem) {
		return false
	}
	as, reg := t.operandType(), t.regThenComma()
	a, b := t.get(t.regThenComma()), t.armOperand(as)
	if stem == "EON" {
		t.Warn(t.pos, "herd7 7.57 takes EON for EOR")
	}
	if o.inverts {
		b = t.inverted(b)
	}
	if setsFlags {
		t.setArmFlags(o.op, as.Bits, t.data(a), t.data(b))
	}
	if reg != t.zero {
		t.set(reg, t.wrap(as, t.apply(o.op, a, b)))
	}
	return true
}

// armShift reads an instruction that shifts by a constant or, on AArch64, by a register.
func (t *thread) armShift(kind string) {
	as, reg := t.operandType(), t.regThenComma()
	v := t.get(t.regThenComma())
	var count *program.Expr
	if t.atConstant() || t.arch == program.ARM {
		count = program.Const(program.Value(t.shiftAmount(as)))
	} else {
		count = t.shiftCount(as.Bits, t.get(t.reg()))
	}
	switch kind {
	case "LSL":
		v = value{expr: program.Binary(program.OpShl, t.numeric(v), count)}
	case "LSR":
		v = t.shiftRight(unsigned(as.Bits), v, count)
	default:
		if as == unsigned(32) {
			const warning = "this may shift a negative W register, whose sign herd7 drops"
			v = value{expr: t.checked(unsigned(31), t.numeric(v), warning)}
		}
		v = t.shiftRight(signed(as.Bits), v, count)
	}
	t.set(reg, t.wrap(as, v))
}

func (t *thread) shiftAmount(as syntax.Type) int {
	t.Accept("#")
	return t.Count("a shift", 0, as.Bits-1)
}

// armOperand reads a constant or a register, which may be extended or shifted, for an operation on a type.
func (t *thread) armOperand(as syntax.Type) value {
	v, extension := t.armIndex(as)
	if v.base == nil && v.expr.Op == program.OpMul {
		v.expr = t.checked(extension, v.expr, "this operand is extended and then shifted, but herd7 shifts it first")
	}
	return v
}

// armIndex reads such an operand in an address. It also returns the extension, or the zero Type.
func (t *thread) armIndex(as syntax.Type) (v value, extension syntax.Type) {
	if t.atConstant() {
		t.Accept("#")
		v = number(t.Integer())
	} else {
		v = t.get(t.reg())
	}
	if !t.Accept(",") {
		return v, extension
	}
	word := t.Word("an extension or a shift")
	kind := strings.ToUpper(word.Text)
	extension, extends := extensions[kind]
	switch {
	case kind == "LSR", kind == "ASR":
		count := program.Const(program.Value(t.shiftAmount(as)))
		return t.shiftRight(syntax.Type{Bits: as.Bits, Unsigned: kind == "LSR"}, v, count), extension
	case !extends && kind != "LSL":
		t.FailAt(word.Pos, "operand modifier %.40q is not supported", word.Text)
	}
	v = t.wrap(extension, v)
	if t.atConstant() {
		v = t.apply(program.OpMul, v, number(1<<t.shiftAmount(as)))
	}
	return v, extension
}

// armBarrier reads the option of a DMB or a DSB. The ARM dialect may leave out SY.
func (t *thread) armBarrier(kind string) {
	option := "sy"
	if t.arch != program.ARM || t.atOperand() {
		option = strings.ToLower(t.Word("SY, LD or ST").Text)
	}
	domain := strings.TrimSuffix(option, "ld")
	if domain == option {
		domain = strings.TrimSuffix(option, "st")
	}
	known := option == "sy" || slices.Contains([]string{"", "ish", "osh", "nsh"}, domain)
	switch name := kind + "." + option; {
	case !known, t.arch == program.ARM && strings.HasSuffix(option, "ld"):
		t.refuse("instruction %.40q is not supported", strings.ToUpper(kind+" "+option))
	case name == "dmb.sy":
		t.fence(program.SC)
	case name == "dmb.ld":
		t.fence(program.DmbLd)
	case name == "dmb.st":
		t.fence(program.DmbSt)
	default:
		t.taggedFence(name)
	}
}
