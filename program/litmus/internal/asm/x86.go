package asm

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// ReadX86 reads the initial state and the threads of an X86 test, whose syntax
// is Intel's: MOV [x],$1.
func ReadX86(b *syntax.Builder) {
	instruction := func(t *thread, mnemonic string) bool { return (&x86{thread: t}).read(mnemonic) }
	d := dialect{arch: program.X86, word: syntax.Int, register: x86Register, instruction: instruction}
	d.read(b)
}

// ReadX8664 does the same for X86_64, whose syntax is AT&T's: movq $1,(x).
func ReadX8664(b *syntax.Builder) {
	instruction := func(t *thread, mnemonic string) bool { return (&x86{thread: t, att: true}).read(mnemonic) }
	d := dialect{arch: program.X86, word: syntax.Long, register: x8664Register, instruction: instruction}
	d.read(b)
}

// x86 is an instruction that is being read.
type x86 struct {
	*thread
	att    bool // the destination comes last, and registers have 64 bits
	locked bool // it follows LOCK, which makes it atomic
	bits   int  // what its suffix says or else its first register, or 0
}

var x86Jumps = map[string]program.Op{
	"JE": program.OpEq, "JZ": program.OpEq, "JNE": program.OpNe, "JNZ": program.OpNe,
	"JL": program.OpLt, "JLT": program.OpLt, "JLE": program.OpLe,
	"JG": program.OpGt, "JGT": program.OpGt, "JGE": program.OpGe,
}

func (x *x86) read(mnemonic string) bool {
	switch x.cutSuffix(mnemonic) {
	case "LOCK":
		x.afterLock()
	case "MOV":
		to, from := x.operands()
		switch {
		case from.memory && to.register != "" && x.size().Bits >= 32:
			x.load(x.target(to.register), x.access(from))
		case from.memory, from.register != "":
			x.write(to, x.content(from))
		default:
			x.write(to, x.fresh(to, from.value))
		}
	case "CMP":
		a, b := x.operands()
		x.compareSigned(x.content(a), x.content(b))
	case "MFENCE":
		x.fence(program.SC)
	case "JMP":
		x.jump()
	default:
		op, isJump := x86Jumps[mnemonic]
		if !isJump {
			return x.update(mnemonic)
		}
		if mnemonic == "JLT" && x.att {
			x.Warn(x.pos, "herd7 also takes this branch if the operands are equal")
		}
		x.branch(x.related(op))
	}
	return true
}

// x86Sized are the instructions that may end in the size of their operands.
var x86Sized = []string{"MOV", "CMP", "XCHG", "CMPXCHG", "XADD", "INC", "DEC", "ADD", "SUB", "AND", "OR", "XOR"}

// cutSuffix takes B, W, L or Q off a mnemonic, and notes that size.
func (x *x86) cutSuffix(mnemonic string) string {
	stem, i := mnemonic[:len(mnemonic)-1], strings.IndexByte("BWLQ", mnemonic[len(mnemonic)-1])
	if i < 0 || i < 2 && !x.att || !slices.Contains(x86Sized, stem) {
		return mnemonic
	}
	x.bits = 8 << i
	return stem
}

// size is the type of the operands, once they have been read.
func (x *x86) size() syntax.Type {
	if !x.att {
		return x.word
	}
	return unsigned(cmp.Or(x.bits, x.word.Bits))
}

func (x *x86) access(p place) access {
	if !p.memory {
		x.refuse("a locked instruction must write to memory")
	}
	return access{address: p.value, as: x.size(), mode: program.Rlx}
}

// compareSigned sets the flags. On X86_64, herd7 gives no sign to less than a whole register.
func (x *x86) compareSigned(a, b value) {
	as := signed(x.size().Bits)
	if x.att {
		x.compare(x.disputed(as, x.data(a)), x.disputed(as, x.data(b)))
	} else {
		x.compare(as.Wrap(x.data(a)), as.Wrap(x.data(b)))
	}
}

// afterLock reads the instruction that follows "LOCK" or "LOCK;".
func (x *x86) afterLock() {
	x.Accept(";")
	word := x.Word("an instruction")
	x.locked = true
	if !x.update(strings.ToUpper(word.Text)) {
		x.refuse("instruction %.40q is not supported", "LOCK "+word.Text)
	}
}

// x86Operators are those of the arithmetic instructions that have two operands.
var x86Operators = map[string]program.Op{
	"ADD": program.OpAdd, "SUB": program.OpSub,
	"AND": program.OpBitAnd, "OR": program.OpBitOr, "XOR": program.OpXor,
}

// update reads an instruction that may follow LOCK, and reports whether the
// mnemonic is one.
func (x *x86) update(mnemonic string) bool {
	switch stem := x.cutSuffix(mnemonic); stem {
	case "XCHG":
		x.exchange(x.operands())
	case "CMPXCHG":
		if !x.locked {
			x.refuse("CMPXCHG is not supported without LOCK")
		}
		x.compareExchange(x.operands())
	case "INC":
		x.arithmetic(program.OpAdd, x.operand(), number(1))
	case "DEC":
		x.arithmetic(program.OpAdd, x.operand(), number(-1))
	case "ADD", "SUB", "AND", "OR", "XOR":
		to, from := x.operands()
		x.arithmetic(x86Operators[stem], to, x.content(from))
	case "XADD":
		to, from := x.operands()
		if !to.memory || from.register == "" {
			x.refuse("XADD takes a location and a register")
		}
		x.write(from, x.arithmetic(program.OpAdd, to, x.content(from)))
	default:
		return false
	}
	return true
}

// arithmetic emits to := to op operand, and sets the flags. If to is in memory,
// it returns the value that was there.
func (x *x86) arithmetic(op program.Op, to place, operand value) (old value) {
	if x.locked {
		old = x.fetchAndOp(op, to, operand)
	} else {
		old = x.content(to)
	}
	if !operand.isConstant() {
		operand = x.wrap(x.size(), operand)
	}
	result := x.apply(op, x.wrap(x.size(), old), operand)
	if result.base == nil {
		x.compareSigned(result, number(0))
	} else {
		x.compared = false
	}
	if !x.locked {
		x.write(to, x.fresh(to, result))
	}
	return old
}

// fetchAndOp emits to := to op operand as one update, and returns the old value.
func (x *x86) fetchAndOp(op program.Op, to place, operand value) value {
	if op == program.OpSub {
		op, operand = program.OpAdd, value{expr: syntax.Negate(x.numeric(operand))}
	}
	old := x.Temp(x.id)
	x.fetch(old, operation{op: op}, operand, x.access(to))
	return value{expr: program.Use(old)}
}

func (x *x86) exchange(a, b place) {
	if b.memory {
		a, b = b, a
	}
	if b.register == "" || !a.memory {
		x.refuse("XCHG takes a location and a register")
	}
	v := x.content(b)
	if x.size().Bits >= 32 {
		x.swap(x.target(b.register), v, x.access(a))
		return
	}
	old := x.Temp(x.id)
	x.swap(old, v, x.access(a))
	x.write(b, value{expr: program.Use(old)})
}

// compareExchange emits a CAS that expects the value of EAX, and leaves the value
// read there. A fence comes first, since on x86 a CMPXCHG that fails is locked too.
func (x *x86) compareExchange(to, from place) {
	accumulator := place{register: x.register("EAX")}
	a, expected, v := x.access(to), x.content(accumulator), x.content(from)
	reg := x.Temp(x.id)
	old := value{expr: program.Use(reg)}
	x.fence(program.SC)
	x.compareAndSwap(reg, expected, v, a)
	x.compareSigned(expected, old)
	x.write(accumulator, old)
}

// content returns the value of an operand, which it loads if need be.
func (x *x86) content(p place) value {
	switch {
	case p.register != "":
		return x.get(p.register)
	case p.memory:
		temp := x.Temp(x.id)
		x.load(temp, x.access(p))
		return value{expr: program.Use(temp)}
	}
	return p.value
}

// fresh is a constant or a result that is about to be written to p. On X86_64, herd7
// wraps only what an instruction reads.
func (x *x86) fresh(p place, v value) value {
	as := x.size()
	if p.memory {
		as = x.access(p).held()
	}
	if x.att && v.base == nil {
		v.expr = x.disputed(as, v.expr)
	}
	return v
}

// write gives an operand a value. 8 or 16 bits leave the rest of a register as it was, and 32 clear it.
func (x *x86) write(p place, v value) {
	switch as := x.size(); {
	case p.memory:
		x.store(v, x.access(p))
	case p.register == "":
		x.refuse("a constant cannot be written to")
	case as.Bits < 32:
		rest := x.apply(program.OpBitAnd, x.get(p.register), number(-1<<as.Bits))
		x.set(p.register, x.apply(program.OpBitOr, rest, x.wrap(as, v)))
	default:
		x.set(p.register, x.wrap(as, v))
	}
}
