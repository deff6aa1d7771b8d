package asm

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// ReadARM reads the initial state and the threads of an ARM test, whose registers have 32 bits.
func ReadARM(b *syntax.Builder) {
	d := dialect{arch: program.ARM, word: syntax.Int, register: armRegister, instruction: armInstruction}
	d.read(b)
}

func armRegister(word string) string {
	switch word = strings.ToUpper(word); {
	case word == "SP", word == "FP", word == "LR":
		return word
	case word == "IP":
		return "R12"
	case word[0] != 'R':
		return ""
	}
	return numberedRegister("R", word, 0, 12)
}

var armTransfers = map[string]transfer{
	"LDR":   {mode: program.Rlx},
	"LDA":   {mode: program.Acq},
	"LDREX": {mode: program.Rlx, exclusive: true},
	"LDAEX": {mode: program.Acq, exclusive: true},
	"STR":   {stores: true, mode: program.Rlx},
	"STL":   {stores: true, mode: program.Rel},
	"STREX": {stores: true, mode: program.Rlx, exclusive: true},
	"STLEX": {stores: true, mode: program.Rel, exclusive: true},
}

// armInstruction reads an instruction, which may end in EQ or NE. herd7 has no other condition.
func armInstruction(t *thread, mnemonic string) (supported bool) {
	stem, code := mnemonic, ""
	if strings.HasSuffix(mnemonic, "EQ") || strings.HasSuffix(mnemonic, "NE") {
		stem, code = mnemonic[:len(mnemonic)-2], mnemonic[len(mnemonic)-2:]
	}
	switch {
	case code == "":
		return t.armUnconditional(mnemonic)
	case stem == "B":
		t.branchIf(code)
		return true
	case mnemonic == "ANDEQ" && t.acceptIdleOperands():
		return true
	}
	t.pick(t.holds(code), func() { supported = t.armUnconditional(stem) }, func() {})
	return supported
}

// acceptIdleOperands consumes one register named three times. ANDEQ R0,R0,R0 is an old way to write NOP.
func (t *thread) acceptIdleOperands() bool {
	start := t.Scanner
	reg := t.regThenComma()
	if t.regThenComma() == reg && !t.atConstant() && t.reg() == reg && !t.Is(",") {
		return true
	}
	t.Scanner = start
	return false
}

func (t *thread) armUnconditional(mnemonic string) bool {
	if kind, isTransfer := armTransfers[mnemonic]; isTransfer {
		t.armTransfer(kind, t.word)
		return true
	}
	switch mnemonic {
	case "MOVW":
		return t.armCommon("MOV")
	case "XOR":
		return t.armCommon("EOR")
	case "MOVT":
		reg := t.regThenComma()
		t.Accept("#")
		upper := number(program.Value(t.Count("the constant", 0, 0xffff)) << 16)
		lower := t.get(reg)
		t.Warn(t.pos, "MOVT keeps the lower half of its register, but in herd7 it clears it")
		t.set(reg, t.wrap(t.word, t.apply(program.OpBitOr, t.apply(program.OpBitAnd, lower, number(0xffff)), upper)))
		return true
	}
	return t.armCommon(mnemonic)
}
