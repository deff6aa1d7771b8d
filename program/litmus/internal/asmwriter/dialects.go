package asmwriter

import (
	"fmt"
	"strings"
	"sync"

	. "github.com/lockstep-mm/lockstep/program"
)

// A dialect has the format of each instruction, with <0>, <1> and <2> for its operands, the
// destination first. A missing format is one that the architecture, or herd7, lacks.
type dialect struct {
	registers     []string
	narrow        bool // values have 32 bits, and not 64
	immediateBits int  // of a signed constant in an instruction
	// cisc says that an operator overwrites its left operand, and that an access
	// may name its location and store a constant.
	cisc bool

	load, loadExclusive, store instructions // a register and an address
	storeExclusive             instructions // a status that is 0 on success, a value and an address
	fence                      instructions
	// atomic has the updates that are one instruction: the value read, an operand and an address.
	// Any other that has no tag is an exclusive pair.
	atomic map[operation]instructions

	operator, immediate map[Op]string // <0> := <1> op <2>, where <2> is a register or a constant
	branch              map[Op]string // to <0>, if <1> op <2>
	branchOnZero        map[Op]string // to <0>, if <1> op 0, where herd7 cannot compare an address with 0
	pick                map[Op]string // <0> := <1> if the last comparison gave op, else <2>

	constant, move, compare, compareConstant, jump string
}

// An annotation is what tells apart the instructions that make one kind of event.
type annotation struct {
	Mode
	Tag
}

type instructions map[annotation]string

// An operation is what an update does to the value that it reads.
type operation string

const (
	swap           operation = "swap"
	compareAndSwap operation = "cas"
	add            operation = "add"
	and            operation = "and"
	or             operation = "or"
	xor            operation = "xor"
	clearBits      operation = "clear"
	greater        operation = "max"
	lesser         operation = "min"
)

var dialects = map[Arch]func() *dialect{
	X86: sync.OnceValue(x86), PPC: sync.OnceValue(ppc), AArch64: sync.OnceValue(aarch64), RISCV: sync.OnceValue(riscv),
}

func (d *dialect) cellType() string {
	if d.narrow {
		return "int"
	}
	return "int64_t"
}

func (d *dialect) cellBytes() Value {
	if d.narrow {
		return 4
	}
	return 8
}

func numbered(prefix string, first, last int) (names []string) {
	for n := first; n <= last; n++ {
		names = append(names, fmt.Sprint(prefix, n))
	}
	return names
}

// untagged gives the instruction of each mode, by putting its spelling in place of * in format.
func untagged(format string, spellings map[Mode]string) instructions {
	all := instructions{}
	for m, spelling := range spellings {
		all[annotation{m, NoTag}] = strings.Replace(format, "*", spelling, 1)
	}
	return all
}

func relaxed(format string) instructions { return instructions{{Rlx, NoTag}: format} }

func x86() *dialect {
	return &dialect{
		registers: []string{"EAX", "EBX", "ECX", "EDX", "ESI", "EDI"},
		narrow:    true, immediateBits: 32, cisc: true,

		load:  relaxed("MOV <0>,[<1>]"),
		store: relaxed("MOV [<1>],<0>"),
		fence: untagged("*", map[Mode]string{SC: "MFENCE"}),
		atomic: map[operation]instructions{ // herd7 has no others
			swap: relaxed("XCHG [<2>],<1>"), add: relaxed("LOCK ADD [<2>],<1>"), xor: relaxed("LOCK XOR [<2>],<1>"),
		},

		operator:  map[Op]string{OpAdd: "ADD <0>,<2>", OpBitOr: "OR <0>,<2>", OpXor: "XOR <0>,<2>"},
		immediate: map[Op]string{OpAdd: "ADD <0>,$<2>", OpBitOr: "OR <0>,$<2>", OpXor: "XOR <0>,$<2>"},
		branch:    map[Op]string{OpEq: "JE <0>", OpNe: "JNE <0>"},

		constant: "MOV <0>,$<1>", move: "MOV <0>,<1>", jump: "JMP <0>",
		compare: "CMP <0>,<1>", compareConstant: "CMP <0>,$<1>",
	}
}

func ppc() *dialect {
	return &dialect{
		registers: numbered("r", 1, 31), // r0 is no base
		narrow:    true, immediateBits: 16,

		load:          relaxed("lwz <0>,0(<1>)"),
		store:         relaxed("stw <0>,0(<1>)"),
		loadExclusive: relaxed("lwarx <0>,r0,<1>"),
		// A branch on the result would be a control dependency. The status is how the condition
		// register differs from that after an equal comparison, since herd7's mfcr has another layout.
		storeExclusive: relaxed("li <0>,0\ncmpwi <0>,0\nmfcr <0>\nstwcx. <1>,r0,<2>\nmfcr <3>\nxor <0>,<0>,<3>"),
		fence:          untagged("*", map[Mode]string{SC: "sync", LwSync: "lwsync", Eieio: "eieio", ISync: "isync"}),

		operator: map[Op]string{
			OpAdd: "add <0>,<1>,<2>", OpSub: "subf <0>,<2>,<1>", OpMul: "mullw <0>,<1>,<2>", OpDiv: "divw <0>,<1>,<2>",
			OpBitAnd: "and <0>,<1>,<2>", OpBitOr: "or <0>,<1>,<2>", OpXor: "xor <0>,<1>,<2>",
		},
		immediate: map[Op]string{
			OpAdd: "addi <0>,<1>,<2>", OpMul: "mulli <0>,<1>,<2>",
			OpBitOr: "ori <0>,<1>,<2>", OpXor: "xori <0>,<1>,<2>",
		},
		branch: map[Op]string{
			OpEq: "beq <0>", OpNe: "bne <0>", OpLt: "blt <0>", OpLe: "ble <0>", OpGt: "bgt <0>", OpGe: "bge <0>",
		},

		constant: "li <0>,<1>", move: "mr <0>,<1>", jump: "b <0>",
		compare: "cmpw <0>,<1>", compareConstant: "cmpwi <0>,<1>",
	}
}

func aarch64() *dialect {
	d := &dialect{
		registers: numbered("X", 0, 30), immediateBits: 13,

		load:           untagged("LD*R <0>,[<1>]", map[Mode]string{Rlx: "", Acq: "A"}),
		store:          untagged("ST*R <0>,[<1>]", map[Mode]string{Rlx: "", Rel: "L"}),
		loadExclusive:  untagged("LD*XR <0>,[<1>]", map[Mode]string{Rlx: "", Acq: "A"}),
		storeExclusive: untagged("ST*XR <W0>,<1>,[<2>]", map[Mode]string{Rlx: "", Rel: "L"}),
		fence:          untagged("*", map[Mode]string{SC: "DMB SY", DmbLd: "DMB LD", DmbSt: "DMB ST", ISync: "ISB"}),
		atomic:         map[operation]instructions{},

		operator: map[Op]string{
			OpAdd: "ADD <0>,<1>,<2>", OpSub: "SUB <0>,<1>,<2>",
			OpBitAnd: "AND <0>,<1>,<2>", OpBitOr: "ORR <0>,<1>,<2>", OpXor: "EOR <0>,<1>,<2>",
		},
		immediate: map[Op]string{
			OpAdd: "ADD <0>,<1>,#<2>", OpSub: "SUB <0>,<1>,#<2>", OpShl: "LSL <0>,<1>,#<2>", OpShr: "ASR <0>,<1>,#<2>",
		},
		branch: map[Op]string{}, pick: map[Op]string{},
		branchOnZero: map[Op]string{OpEq: "CBZ <1>,<0>", OpNe: "CBNZ <1>,<0>"},

		constant: "MOV <0>,#<1>", move: "MOV <0>,<1>", jump: "B <0>",
		compare: "CMP <0>,<1>", compareConstant: "CMP <0>,#<1>",
	}
	d.load[annotation{Acq, AcquirePC}] = "LDAPR <0>,[<1>]"
	for op, name := range map[Op]string{OpEq: "EQ", OpNe: "NE", OpLt: "LT", OpLe: "LE", OpGt: "GT", OpGe: "GE"} {
		d.branch[op], d.pick[op] = "B."+name+" <0>", "CSEL <0>,<1>,<2>,"+name
	}
	for _, option := range strings.Fields("sy ld st ish ishld ishst osh oshld oshst nsh nshld nshst") {
		for _, barrier := range []string{"dmb", "dsb"} {
			if barrier == "dsb" || len(option) > len("sy") { // the other DMBs have no tag
				tag := TagNamed(barrier + "." + option)
				d.fence[annotation{tag.FenceMode(), tag}] = strings.ToUpper(barrier + " " + option)
			}
		}
	}
	for op, name := range map[operation]string{
		swap: "SWP", compareAndSwap: "CAS", add: "LDADD", or: "LDSET", xor: "LDEOR", clearBits: "LDCLR",
		greater: "LDSMAX", lesser: "LDSMIN",
	} {
		d.atomic[op] = instructions{}
		for m, suffix := range map[Mode]string{Rlx: "", Acq: "A", Rel: "L", AcqRel: "AL"} {
			format := name + suffix + " <1>,<0>,[<2>]"
			if op == compareAndSwap { // whose <0> first holds the expected value
				format = name + suffix + " <0>,<1>,[<2>]"
			}
			d.atomic[op][annotation{m, AMO}] = format
			if !m.Acquires() { // one that returns nothing cannot
				d.atomic[op][annotation{m, NoReturn}] = strings.Replace(format, "<0>", "XZR", 1)
			}
		}
	}
	return d
}

func riscv() *dialect {
	reads := map[Mode]string{Rlx: "", Acq: ".aq", SC: ".aq.rl"}
	writes := map[Mode]string{Rlx: "", Rel: ".rl", SC: ".aq.rl"}
	d := &dialect{
		registers: numbered("x", 5, 31), immediateBits: 12,

		load:           untagged("ld* <0>,0(<1>)", reads),
		store:          untagged("sd* <0>,0(<1>)", writes),
		loadExclusive:  untagged("lr.d* <0>,0(<1>)", reads),
		storeExclusive: untagged("sc.d* <0>,<1>,0(<2>)", writes),
		fence:          untagged("*", map[Mode]string{SC: "fence rw,rw"}),
		atomic:         map[operation]instructions{},

		operator: map[Op]string{
			OpAdd: "add <0>,<1>,<2>", OpSub: "sub <0>,<1>,<2>", OpLt: "slt <0>,<1>,<2>",
			OpBitAnd: "and <0>,<1>,<2>", OpBitOr: "or <0>,<1>,<2>", OpXor: "xor <0>,<1>,<2>",
		},
		immediate: map[Op]string{
			OpAdd: "addi <0>,<1>,<2>", OpShl: "slli <0>,<1>,<2>",
			OpBitAnd: "andi <0>,<1>,<2>", OpBitOr: "ori <0>,<1>,<2>", OpXor: "xori <0>,<1>,<2>",
		},
		branch: map[Op]string{
			OpEq: "beq <1>,<2>,<0>", OpNe: "bne <1>,<2>,<0>", OpLt: "blt <1>,<2>,<0>",
			OpLe: "bge <2>,<1>,<0>", OpGt: "blt <2>,<1>,<0>", OpGe: "bge <1>,<2>,<0>",
		},

		constant: "li <0>,<1>", move: "mv <0>,<1>", jump: "j <0>",
	}
	for _, sets := range strings.Fields("r.r r.w r.rw w.r w.w w.rw rw.r rw.w") {
		d.fence[annotation{Rlx, TagNamed(sets)}] = "fence " + strings.Replace(sets, ".", ",", 1)
	}
	for _, name := range []string{"tso", "i"} {
		d.fence[annotation{Rlx, TagNamed(name)}] = "fence." + name
	}
	for _, op := range []operation{swap, add, and, or, xor, greater, lesser} {
		d.atomic[op] = untagged("amo"+string(op)+".d* <0>,<1>,(<2>)",
			map[Mode]string{Rlx: "", Acq: ".aq", Rel: ".rl", AcqRel: ".aq.rl"})
	}
	return d
}
