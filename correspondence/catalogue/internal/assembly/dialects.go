package assembly

import (
	"fmt"

	. "github.com/lockstep-mm/lockstep/program"
)

// A dialect has the format of each instruction, with <0>, <1> and <2> for its
// operands, the destination first. A missing format is one that it lacks.
type dialect struct {
	register  func(int) string
	registers int
	typed     string // what declares a variable in the initial state
	direct    bool   // an access names its location, and needs no register for the address

	load, store, exchange, fence map[Mode]string // the operands are a register and an address
	operator                     map[Op]string   // <0> := <1> op <2>; if direct, <1> is <0>
	fetch                        map[Op]string   // a relaxed update by the register, which gives no result
	branch                       map[Op]string

	constant, move, compare, compareConstant, jump string
}

var dialects = map[Arch]*dialect{
	X86: {
		register:  func(r int) string { return [...]string{"EAX", "EBX", "ECX", "EDX", "ESI", "EDI"}[r] },
		registers: 6,
		direct:    true,

		load:     map[Mode]string{Rlx: "MOV <0>,[<1>]"},
		store:    map[Mode]string{Rlx: "MOV [<1>],<0>"},
		exchange: map[Mode]string{Rlx: "XCHG [<1>],<0>"},
		fence:    map[Mode]string{SC: "MFENCE"},
		operator: map[Op]string{OpAdd: "ADD <0>,<2>", OpBitOr: "OR <0>,<2>", OpXor: "XOR <0>,<2>"},
		fetch:    map[Op]string{OpAdd: "LOCK ADD [<1>],<0>", OpXor: "LOCK XOR [<1>],<0>"}, // herd7 has no others
		branch:   map[Op]string{OpEq: "JE <0>", OpNe: "JNE <0>"},

		constant: "MOV <0>,$<1>", move: "MOV <0>,<1>", jump: "JMP <0>",
		compare: "CMP <0>,<1>", compareConstant: "CMP <0>,$<1>",
	},
	PPC: {
		register:  func(r int) string { return fmt.Sprintf("r%d", r+1) }, // r0 is no base
		registers: 31,

		load:  map[Mode]string{Rlx: "lwz <0>,0(<1>)"},
		store: map[Mode]string{Rlx: "stw <0>,0(<1>)"},
		fence: map[Mode]string{SC: "sync", LwSync: "lwsync", Eieio: "eieio", ISync: "isync"},
		operator: map[Op]string{
			OpAdd: "add <0>,<1>,<2>", OpSub: "subf <0>,<2>,<1>", OpMul: "mullw <0>,<1>,<2>",
			OpBitAnd: "and <0>,<1>,<2>", OpBitOr: "or <0>,<1>,<2>", OpXor: "xor <0>,<1>,<2>",
		},
		branch: map[Op]string{
			OpEq: "beq <0>", OpNe: "bne <0>", OpLt: "blt <0>", OpLe: "ble <0>", OpGt: "bgt <0>", OpGe: "bge <0>",
		},

		constant: "li <0>,<1>", move: "mr <0>,<1>", jump: "b <0>",
		compare: "cmpw <0>,<1>", compareConstant: "cmpwi <0>,<1>",
	},
	AArch64: {
		register:  func(r int) string { return fmt.Sprintf("X%d", r) },
		registers: 29,
		typed:     "int64_t ",

		load:  map[Mode]string{Rlx: "LDR <0>,[<1>]", Acq: "LDAR <0>,[<1>]"},
		store: map[Mode]string{Rlx: "STR <0>,[<1>]", Rel: "STLR <0>,[<1>]"},
		fence: map[Mode]string{SC: "DMB SY", DmbLd: "DMB LD", DmbSt: "DMB ST", ISync: "ISB"},
		operator: map[Op]string{
			OpAdd: "ADD <0>,<1>,<2>", OpSub: "SUB <0>,<1>,<2>",
			OpBitAnd: "AND <0>,<1>,<2>", OpBitOr: "ORR <0>,<1>,<2>", OpXor: "EOR <0>,<1>,<2>",
		},
		branch: map[Op]string{
			OpEq: "B.EQ <0>", OpNe: "B.NE <0>", OpLt: "B.LT <0>", OpLe: "B.LE <0>", OpGt: "B.GT <0>", OpGe: "B.GE <0>",
		},

		constant: "MOV <0>,#<1>", move: "MOV <0>,<1>", jump: "B <0>",
		compare: "CMP <0>,<1>", compareConstant: "CMP <0>,#<1>",
	},
}
