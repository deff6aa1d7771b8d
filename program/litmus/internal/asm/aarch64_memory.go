package asm

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// transfer is a kind of load or store.
type transfer struct {
	stores    bool
	mode      program.Mode
	tag       program.Tag
	exclusive bool
}

var aarch64Transfers = map[string]transfer{
	"LDR":   {mode: program.Rlx},
	"LDUR":  {mode: program.Rlx},
	"LDAR":  {mode: program.Acq},
	"LDAPR": {mode: program.Acq, tag: program.AcquirePC},
	"LDXR":  {mode: program.Rlx, exclusive: true},
	"LDAXR": {mode: program.Acq, exclusive: true},
	"STR":   {stores: true, mode: program.Rlx},
	"STUR":  {stores: true, mode: program.Rlx},
	"STLR":  {stores: true, mode: program.Rel},
	"STXR":  {stores: true, mode: program.Rlx, exclusive: true},
	"STLXR": {stores: true, mode: program.Rel, exclusive: true},
}

// aarch64Atomics are what follows LD or ST. CLR is given its operand inverted.
var aarch64Atomics = map[string]operation{
	"ADD": {op: program.OpAdd}, "CLR": {op: program.OpBitAnd}, "SET": {op: program.OpBitOr}, "EOR": {op: program.OpXor},
	"SMAX": {op: program.OpGt}, "SMIN": {op: program.OpLt}, "UMAX": {program.OpGt, true}, "UMIN": {program.OpLt, true},
}

// cutSize takes the suffix off a mnemonic such as LDRB or LDRSH. Without one the type is the zero Type.
func cutSize(mnemonic string) (stem string, as syntax.Type) {
	stem, last := mnemonic[:len(mnemonic)-1], mnemonic[len(mnemonic)-1]
	switch last {
	case 'B':
		as = unsigned(8)
	case 'H':
		as = unsigned(16)
	case 'W':
		as = unsigned(32)
	default:
		return mnemonic, as
	}
	switch {
	case stem == "LDRS", stem == "LDURS":
		return "LDR", signed(as.Bits)
	case last == 'W':
		return mnemonic, syntax.Type{}
	}
	return stem, as
}

// aarch64Access reads any instruction that accesses memory.
func (t *thread) aarch64Access(mnemonic string) bool {
	stem, as := cutSize(mnemonic)
	if kind, isTransfer := aarch64Transfers[stem]; isTransfer {
		t.armTransfer(kind, as)
		return true
	}
	return t.aarch64Atomic(stem, as)
}

// armTransfer reads the operands of a load or a store, of either Arm dialect. If
// as is the zero Type, it moves a whole register.
func (t *thread) armTransfer(kind transfer, as syntax.Type) {
	var status string
	if kind.stores && kind.exclusive {
		status = t.regThenComma()
	}
	whole, reg := t.operandType(), t.regThenComma()
	a := access{as: whole, mode: kind.mode, tag: kind.tag, exclusive: kind.exclusive}
	if as.Bits != 0 {
		a.as = as
	}
	var writeBack func()
	a.address, writeBack = t.armAddress()
	switch {
	case status != "":
		v := t.get(reg)
		t.storeExclusive(t.target(status), v, a)
	case kind.stores:
		t.store(t.get(reg), a)
	default:
		t.load(t.target(reg), a)
		if !a.as.Unsigned && whole == unsigned(32) {
			t.set(reg, t.wrap(whole, t.get(reg)))
		}
	}
	writeBack()
}

// armAddress reads [X1] or [X1,offset], or [X1,#4]! or [X1],#4, which also change X1 once
// the access is made. The ARM dialect may leave out the brackets.
func (t *thread) armAddress() (address value, writeBack func()) {
	writeBack = func() {}
	if t.arch == program.ARM && !t.Is("[") {
		return t.get(t.reg()), writeBack
	}
	t.Expect("[")
	base := t.reg()
	address = t.get(base)
	if t.Accept(",") {
		index, _ := t.armIndex(t.word)
		address = t.apply(program.OpAdd, address, index)
	}
	t.Expect("]")
	after := address
	switch {
	case t.Accept(","):
		after = t.apply(program.OpAdd, address, t.armOperand(t.word))
	case !t.Accept("!"):
		return address, writeBack
	}
	// The access may overwrite a register that this is computed from.
	if after.expr != nil {
		saved := t.Temp(t.id)
		t.emit(syntax.Assign(saved, after.expr))
		after.expr = program.Use(saved)
	}
	return address, func() { t.set(base, after) }
}

// aarch64Atomic reads CAS, SWP, LD<op> or ST<op>, each of which may end in A, L or AL.
func (t *thread) aarch64Atomic(stem string, as syntax.Type) bool {
	stem, releases := strings.CutSuffix(stem, "L")
	stem, acquires := strings.CutSuffix(stem, "A")
	name, isStore := strings.CutPrefix(stem, "ST")
	isLoad := false
	if !isStore {
		name, isLoad = strings.CutPrefix(stem, "LD")
	}
	o, isFetch := aarch64Atomics[name]
	if stem != "CAS" && stem != "SWP" && (!isFetch || !isLoad && (!isStore || acquires)) {
		return false
	}
	if as.Bits == 0 {
		as = t.operandType()
	}
	first, second := t.regThenComma(), t.zero
	if !isStore {
		second = t.regThenComma()
	}
	t.Expect("[")
	a := access{address: t.get(t.reg()), as: as, tag: program.AMO}
	t.Expect("]")
	v, result := t.get(first), second
	if stem == "CAS" {
		result = first
	}
	if result == t.zero {
		a.tag, acquires = program.NoReturn, false
	}
	a.mode = updateMode(acquires, releases)
	switch name {
	case "CAS":
		replacement := t.get(second)
		t.compareAndSwap(t.target(result), v, replacement, a)
	case "SWP":
		t.swap(t.target(result), v, a)
	case "CLR":
		t.fetch(t.target(result), o, t.inverted(v), a)
	default:
		t.fetch(t.target(result), o, v, a)
	}
	return true
}
