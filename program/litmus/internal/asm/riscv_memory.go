package asm

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// riscvSizes are the types that the letters after L or S, or after a dot, stand for.
var riscvSizes = map[string]syntax.Type{
	"B": signed(8), "H": signed(16), "W": signed(32), "D": signed(64),
	"BU": unsigned(8), "HU": unsigned(16), "WU": unsigned(32),
}

var riscvAtomics = map[string]operation{
	"AMOADD": {op: program.OpAdd},
	"AMOAND": {op: program.OpBitAnd}, "AMOOR": {op: program.OpBitOr}, "AMOXOR": {op: program.OpXor},
	"AMOMAX": {op: program.OpGt}, "AMOMIN": {op: program.OpLt},
	"AMOMAXU": {program.OpGt, true}, "AMOMINU": {program.OpLt, true},
}

// riscvAccess reads a load, a store, LR, SC or an AMO.
func (t *thread) riscvAccess(mnemonic string) bool {
	mnemonic, both := strings.CutSuffix(mnemonic, ".AQRL")
	mnemonic, releases := strings.CutSuffix(mnemonic, ".RL")
	mnemonic, acquires := strings.CutSuffix(mnemonic, ".AQ")
	mode := updateMode(acquires || both, releases || both)
	stem, size, atomic := strings.Cut(mnemonic, ".")
	if !atomic {
		stem, size = mnemonic[:1], mnemonic[1:]
	}
	as, sized := riscvSizes[size]
	o, isFetch := riscvAtomics[stem]
	if !sized || as.Unsigned && stem != "L" || atomic && (as.Bits < 32 || len(stem) == 1) {
		return false
	}
	switch {
	case stem == "L" && mode != program.Rel, stem == "LR":
		reg := t.regThenComma()
		a := access{address: t.riscvAddress(), as: as, mode: riscvMode(mode, program.Acq), exclusive: atomic}
		t.load(t.target(reg), a)
	case stem == "S" && mode != program.Acq:
		t.store(t.get(t.regThenComma()), access{address: t.riscvAddress(), as: as, mode: riscvMode(mode, program.Rel)})
	case stem == "SC", stem == "AMOSWAP", isFetch:
		reg, v := t.regThenComma(), t.get(t.regThenComma())
		a := access{address: t.riscvAddress(), as: as, mode: mode}
		switch stem {
		case "SC":
			a.mode = riscvMode(mode, program.Rel)
			t.storeExclusive(t.target(reg), v, a)
		case "AMOSWAP":
			t.swap(t.target(reg), v, a)
		default:
			t.fetch(t.target(reg), o, v, a)
		}
	default:
		return false
	}
	return true
}

// riscvMode is the mode of a read or a write that has the annotations of an update's mode.
// Alone, only its own half counts: lr.rl and sc.aq promise nothing.
func riscvMode(annotations, own program.Mode) program.Mode {
	switch annotations {
	case program.AcqRel:
		return program.SC
	case own:
		return own
	}
	return program.Rlx
}

// riscvAddress reads 0(x5) or (x5).
func (t *thread) riscvAddress() value {
	var offset program.Value
	if !t.Is("(") {
		offset = t.Integer()
	}
	t.Expect("(")
	base := t.get(t.reg())
	t.Expect(")")
	return t.displaced(base, offset)
}
