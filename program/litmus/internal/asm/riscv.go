package asm

import (
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// ReadRISCV reads the initial state and the threads of a RISCV test.
func ReadRISCV(b *syntax.Builder) {
	d := dialect{
		arch: program.RISCV, word: syntax.Long, unwrapped: true,
		register: riscvRegister, zero: "x0", instruction: riscvInstruction,
	}
	d.read(b)
}

// riscvNames gives the numbered name of a register for each of its names.
var riscvNames = func() map[string]string {
	const abi = "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6"
	names := map[string]string{"fp": "x8"}
	for i, name := range strings.Fields(abi) {
		numbered := "x" + strconv.Itoa(i)
		names[name], names[numbered] = numbered, numbered
	}
	return names
}()

func riscvRegister(word string) string { return riscvNames[strings.ToLower(word)] }

func riscvInstruction(t *thread, mnemonic string) bool {
	switch mnemonic {
	case "LI":
		t.set(t.regThenComma(), number(t.Integer()))
	case "LUI":
		t.set(t.regThenComma(), t.wrap(syntax.Int, value{expr: t.riscvUpper()}))
	case "LA":
		t.set(t.regThenComma(), t.riscvSymbol())
	case "MV":
		t.set(t.regThenComma(), t.get(t.reg()))
	case "SEXT.W":
		t.set(t.regThenComma(), value{expr: syntax.Int.Wrap(t.data(t.get(t.reg())))})
	case "J":
		t.jump()
	case "FENCE":
		t.riscvFence()
	case "FENCE.I":
		t.taggedFence("i")
	case "FENCE.TSO":
		t.taggedFence("tso")
	default:
		return t.riscvArithmetic(mnemonic) || t.riscvAccess(mnemonic) || t.riscvBranch(mnemonic)
	}
	return true
}

// riscvUpper reads the 20 bits that LUI puts above 12 zeros.
func (t *thread) riscvUpper() *program.Expr {
	return program.Binary(program.OpShl, program.Const(t.Integer()), program.Const(12))
}

// riscvSymbol reads the operand of LA, which is a location of the initial state.
func (t *thread) riscvSymbol() value {
	name := t.Word("a location")
	a, found := t.Area(name.Text)
	if !found {
		t.FailAt(name.Pos, "%.40q is not in the initial state, and code addresses are not supported", name.Text)
	}
	return value{base: &a}
}

// riscvFence reads the two sets of a FENCE. As in herd7, devices count for nothing in them.
func (t *thread) riscvFence() {
	set := func() string {
		word := t.Word("r, w or rw")
		kinds := strings.TrimPrefix(strings.TrimPrefix(strings.ToLower(word.Text), "i"), "o")
		if kinds != "r" && kinds != "w" && kinds != "rw" {
			t.FailAt(word.Pos, "a fence of %.40q is not supported; the sets are r, w and rw", word.Text)
		}
		return kinds
	}
	before, after := "rw", "rw"
	if t.atOperand() {
		before = set()
		t.Expect(",")
		after = set()
	}
	if before == "rw" && after == "rw" {
		t.fence(program.SC)
	} else {
		t.taggedFence(before + "." + after)
	}
}

// riscvBranch reads BEQ, BLTU, BNEZ and the like.
func (t *thread) riscvBranch(mnemonic string) bool {
	code, isBranch := strings.CutPrefix(mnemonic, "B")
	code, withZero := strings.CutSuffix(code, "Z")
	code, isUnsigned := strings.CutSuffix(code, "U")
	op, isRelation := relations[code]
	if !isBranch || !isRelation {
		return false
	}
	a, b := t.get(t.regThenComma()), number(0)
	if !withZero {
		b = t.get(t.regThenComma())
	}
	t.branch(t.relate(op, syntax.Type{Bits: 64, Unsigned: isUnsigned}, t.data(a), t.data(b)))
	return true
}

var riscvOperators = map[string]operation{
	"ADD": {op: program.OpAdd}, "SUB": {op: program.OpSub}, "MUL": {op: program.OpMul},
	"AND": {op: program.OpBitAnd}, "OR": {op: program.OpBitOr}, "XOR": {op: program.OpXor},
	"SLL": {op: program.OpShl}, "SRA": {op: program.OpShr}, "SRL": {program.OpShr, true},
	"SLT": {op: program.OpLt}, "SLTU": {program.OpLt, true},
}

// riscvArithmetic reads an operator, which may have an I for a constant and then a W for 32 bits.
func (t *thread) riscvArithmetic(mnemonic string) bool {
	stem, onWords := strings.CutSuffix(mnemonic, "W")
	if stem == "SLTIU" {
		stem = "SLTUI"
	}
	stem, immediate := strings.CutSuffix(stem, "I")
	o, isOperator := riscvOperators[stem]
	if !isOperator {
		return false
	}
	n := 64
	if onWords {
		n = 32
	}
	reg, a := t.regThenComma(), t.get(t.regThenComma())
	var b, result value
	if immediate {
		b = number(t.Integer())
	} else {
		b = t.get(t.reg())
	}
	switch as := (syntax.Type{Bits: n, Unsigned: o.unsigned}); {
	case o.op == program.OpShl:
		result.expr = program.Binary(o.op, t.numeric(a), t.shiftCount(n, b))
	case o.op == program.OpShr:
		result = t.shiftRight(as, a, t.shiftCount(n, b))
	case o.op == program.OpLt:
		result.expr = t.relate(o.op, as, t.numeric(a), t.numeric(b))
	case a.isConstant() && b.isConstant(): // as in ori x5,x0,1
		result = number(o.op.Apply(a.expr.Value, b.expr.Value))
	default:
		result = t.apply(o.op, a, b)
	}
	t.set(reg, t.wrap(signed(n), result))
	return true
}
