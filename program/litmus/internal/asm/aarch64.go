package asm

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// ReadAArch64 reads the initial state and the threads of an AArch64 test.
func ReadAArch64(b *syntax.Builder) {
	d := dialect{
		arch: program.AArch64, word: syntax.Long,
		register: aarch64Register, zero: "XZR", instruction: aarch64Instruction,
	}
	d.read(b)
}

// aarch64Register gives W0, the lower half of X0, the name of the whole.
func aarch64Register(word string) string {
	switch {
	case strings.EqualFold(word, "SP"):
		return "SP"
	case strings.EqualFold(word, "LR"):
		return "X30"
	case !strings.ContainsAny(word[:1], "WwXx"):
		return ""
	case strings.EqualFold(word[1:], "ZR"):
		return "XZR"
	}
	return numberedRegister("X", word, 0, 30)
}

// operandType is that of the register which comes next: on AArch64, X0 has 64 bits and W0 has 32.
func (t *thread) operandType() syntax.Type {
	name := t.Tok.Text
	if name == "%" {
		name = t.Peek().Text
	}
	switch {
	case t.arch == program.ARM:
		return t.word
	case strings.HasPrefix(name, "W"), strings.HasPrefix(name, "w"):
		return unsigned(32)
	}
	return unsigned(64)
}

func aarch64Instruction(t *thread, mnemonic string) bool {
	switch mnemonic {
	case "MOVZ", "MOVN", "MOVK":
		t.moveWide(mnemonic)
	case "TBZ", "TBNZ":
		as, v := t.operandType(), t.numeric(t.get(t.regThenComma()))
		t.Accept("#")
		bit := program.Binary(program.OpBitAnd, v, program.Const(1<<t.Count("the bit", 0, as.Bits-1)))
		t.Expect(",")
		t.branch(program.Binary(zeroTest(mnemonic), bit, program.Const(0)))
	default:
		if code, isBranch := strings.CutPrefix(mnemonic, "B."); isBranch && isArmCondition(code) {
			t.branchIf(code)
			return true
		}
		return t.aarch64Access(mnemonic) || t.armCommon(mnemonic) || t.conditionalSelect(mnemonic)
	}
	return true
}

// moveWide reads an instruction that puts 16 bits at some place in a register.
func (t *thread) moveWide(mnemonic string) {
	as, reg := t.operandType(), t.regThenComma()
	t.Accept("#")
	bits, shift := program.Value(t.Count("the constant", 0, 0xffff)), 0
	if t.Accept(",") {
		if !strings.EqualFold(t.Tok.Text, "LSL") {
			t.Want("LSL")
		}
		t.Next()
		shift = t.shiftAmount(as)
	}
	v := number(bits << shift)
	switch mnemonic {
	case "MOVN":
		v = value{expr: t.disputed(as, t.inverted(v).expr)}
	case "MOVK":
		v = t.apply(program.OpBitOr, t.apply(program.OpBitAnd, t.get(reg), number(^(0xffff<<shift))), v)
	}
	t.set(reg, t.wrap(as, v))
}

// selects gives, for each instruction of the CSEL family, the one that it is a short
// form of, and how many sources it names. With fewer than two, its condition is inverted.
var selects = map[string]struct {
	full    string
	sources int
}{
	"CSEL": {"CSEL", 2}, "CSINC": {"CSINC", 2}, "CSINV": {"CSINV", 2}, "CSNEG": {"CSNEG", 2},
	"CINC": {"CSINC", 1}, "CINV": {"CSINV", 1}, "CNEG": {"CSNEG", 1},
	"CSET": {"CSINC", 0}, "CSETM": {"CSINV", 0},
}

func (t *thread) conditionalSelect(mnemonic string) bool {
	form, isSelect := selects[mnemonic]
	if !isSelect {
		return false
	}
	as, reg := t.operandType(), t.regThenComma()
	first := number(0)
	if form.sources > 0 {
		first = t.get(t.regThenComma())
	}
	second := first
	if form.sources > 1 {
		second = t.get(t.regThenComma())
	}
	switch form.full {
	case "CSINC":
		second = t.apply(program.OpAdd, second, number(1))
	case "CSINV":
		second = t.inverted(second)
	case "CSNEG":
		second = value{expr: syntax.Negate(t.numeric(second))}
	}
	if form.sources < 2 {
		first, second = second, first
	}
	code := strings.ToUpper(t.Tok.Text)
	if !isArmCondition(code) {
		t.Want("a condition")
	}
	t.Next()
	if code == "GE" && form.sources < 2 {
		t.Warn(t.pos, "herd7 7.57 takes this GE for LE")
	}
	// Even an address is assigned when the program runs, since the choice is a dependency.
	assign := func(v value) func() { return func() { t.set(reg, value{expr: as.Wrap(t.data(v))}) } }
	t.pick(t.holds(code), assign(first), assign(second))
	return true
}
