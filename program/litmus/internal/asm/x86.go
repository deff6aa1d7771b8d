package asm

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// ReadX86 reads the initial state and the threads of an X86 test, whose syntax
// is Intel's: MOV [x],$1.
func ReadX86(b *syntax.Builder) {
	never := func(_, _ string) bool { return false }
	d := dialect{arch: program.X86, wide: never, register: x86Register, instruction: x86{}.instruction}
	d.read(b)
}

// ReadX8664 does the same for X86_64, whose syntax is AT&T's: movq $1,(x).
func ReadX8664(b *syntax.Builder) {
	d := dialect{arch: program.X86, wide: x8664Wide, register: x8664Register, instruction: x86{att: true}.instruction}
	d.read(b)
}

// x8664Wide goes by the suffix, L or Q, or without one by a register such as %eax.
func x8664Wide(mnemonic, operands string) bool {
	if strings.HasSuffix(mnemonic, "L") || strings.HasSuffix(mnemonic, "Q") {
		return strings.HasSuffix(mnemonic, "Q")
	}
	if end := strings.IndexAny(operands, "|;\n"); end >= 0 {
		operands = operands[:end]
	}
	return !strings.Contains(strings.ToLower(operands), "%e")
}

var x86Registers = []string{"EAX", "EBX", "ECX", "EDX", "ESI", "EDI", "EBP", "ESP"}

func x86Register(word string) string {
	for _, name := range x86Registers {
		if strings.EqualFold(name, word) {
			return name
		}
	}
	return ""
}

// x8664Register gives the lower half of a register the name of the whole: rax for
// eax, and r8 for r8d.
func x8664Register(word string) string {
	word = strings.ToLower(word)
	switch {
	case word[0] != 'r' && word[0] != 'e':
		return ""
	case x86Register("e"+word[1:]) != "":
		return "r" + word[1:]
	case word[0] == 'r':
		return numberedRegister("r", strings.TrimSuffix(word, "d"), 8, 15)
	}
	return ""
}

// x86 reads instructions in Intel's syntax or in AT&T's.
type x86 struct {
	att bool // the destination comes last, and an address is (x), not [x]
}

// lockPrefix says whether an instruction follows LOCK, which makes it atomic.
type lockPrefix bool

const (
	withLock    lockPrefix = true
	withoutLock lockPrefix = false
)

// place is an operand: a register, a constant, or the memory at an address.
type place struct {
	register string
	value    value
	memory   bool
}

func (x x86) instruction(t *thread, mnemonic string) bool {
	switch mnemonic {
	case "LOCK":
		x.afterLock(t)
	case "MOV", "MOVL", "MOVQ":
		to, from := x.operands(t)
		if from.memory && to.register != "" {
			t.load(t.target(to.register), from.value, program.Rlx)
		} else {
			t.write(to, t.fetch(from))
		}
	case "CMP", "CMPL", "CMPQ":
		a, b := x.operands(t)
		t.compare(t.fetch(a), t.fetch(b))
	case "MFENCE":
		t.fence(program.SC)
	case "JMP":
		t.jump()
	case "JE", "JZ":
		t.branchOnFlags(program.OpEq)
	case "JNE", "JNZ":
		t.branchOnFlags(program.OpNe)
	case "JL", "JLT":
		t.branchOnFlags(program.OpLt)
	case "JLE":
		t.branchOnFlags(program.OpLe)
	case "JG", "JGT":
		t.branchOnFlags(program.OpGt)
	case "JGE":
		t.branchOnFlags(program.OpGe)
	default:
		return x.update(t, mnemonic, withoutLock)
	}
	return true
}

// afterLock reads the instruction that follows "LOCK" or "LOCK;".
func (x x86) afterLock(t *thread) {
	t.Accept(";")
	word := t.Word("an instruction")
	mnemonic := strings.ToUpper(word.Text)
	t.isWide = t.wide(mnemonic, t.Src[t.Tok.Pos:])
	supported := x.update(t, mnemonic, withLock)
	if !supported {
		t.refuse("instruction %.40q is not supported", "LOCK "+word.Text)
	}
}

// x86Operators are those of the arithmetic instructions that have two operands.
var x86Operators = map[string]program.Op{
	"ADD": program.OpAdd, "SUB": program.OpSub,
	"AND": program.OpBitAnd, "OR": program.OpBitOr, "XOR": program.OpXor,
}

// update reads an instruction that may follow LOCK, and reports whether the
// mnemonic is one.
func (x x86) update(t *thread, mnemonic string, locked lockPrefix) bool {
	if strings.HasSuffix(mnemonic, "L") || strings.HasSuffix(mnemonic, "Q") {
		mnemonic = mnemonic[:len(mnemonic)-1]
	}
	switch mnemonic {
	case "XCHG":
		t.exchange(x.operands(t))
	case "CMPXCHG":
		if !locked {
			t.refuse("CMPXCHG is not supported without LOCK")
		}
		t.compareExchange(x.operands(t))
	case "INC":
		t.arithmetic(program.OpAdd, x.operand(t), number(1), locked)
	case "DEC":
		t.arithmetic(program.OpAdd, x.operand(t), number(-1), locked)
	case "ADD", "SUB", "AND", "OR", "XOR":
		to, from := x.operands(t)
		t.arithmetic(x86Operators[mnemonic], to, t.fetch(from), locked)
	case "XADD":
		to, from := x.operands(t)
		old := t.arithmetic(program.OpAdd, to, t.fetch(from), locked)
		if !to.memory || from.register == "" {
			t.refuse("XADD takes a location and a register")
		}
		t.write(from, old)
	default:
		return false
	}
	return true
}

// arithmetic emits to := to op operand, and sets the flags. If to is in memory,
// it returns the value that was there.
func (t *thread) arithmetic(op program.Op, to place, operand value, locked lockPrefix) (old value) {
	if locked {
		old = t.fetchAndOp(op, to, operand)
	} else {
		old = t.fetch(to)
	}
	result := t.apply(op, old, operand)
	if result.base == nil {
		t.compare(result, number(0))
	} else {
		t.compared = false
	}
	if !locked {
		t.write(to, result)
	}
	return old
}

// fetchAndOp emits to := to op operand as one update, and returns the old value.
func (t *thread) fetchAndOp(op program.Op, to place, operand value) value {
	s := t.lockedAccess(to, program.Fetch)
	s.Op, s.Expr = op, t.data(operand)
	if op == program.OpSub {
		s.Op, s.Expr = program.OpAdd, syntax.Negate(s.Expr)
	}
	s.Reg = t.Temp(t.id)
	t.emit(s)
	return value{expr: program.Use(s.Reg)}
}

func (t *thread) lockedAccess(p place, command program.Command) program.Stmt {
	if !p.memory {
		t.refuse("a locked instruction must write to memory")
	}
	return t.access(p.value, command, program.Rlx)
}

func (t *thread) exchange(a, b place) {
	if b.memory {
		a, b = b, a
	}
	if b.register == "" || !a.memory {
		t.refuse("XCHG takes a location and a register")
	}
	s := t.lockedAccess(a, program.Exchange)
	s.Expr = t.data(t.fetch(b))
	s.Reg = t.target(b.register)
	t.emit(s)
}

// compareExchange emits a CAS that expects the value of EAX, and leaves the value
// read there. A fence comes first, since on x86 a CMPXCHG that fails is locked too.
func (t *thread) compareExchange(to, from place) {
	accumulator := t.register("EAX")
	s := t.lockedAccess(to, program.CAS)
	s.Expected = t.data(t.get(accumulator))
	s.Expr = t.data(t.fetch(from))
	s.Reg = program.NoReg
	s.Old = t.Temp(t.id)
	old := value{expr: program.Use(s.Old)}
	t.fence(program.SC)
	t.emit(s)
	t.compare(t.get(accumulator), old)
	t.set(accumulator, old)
}

// fetch returns the value of an operand, which it loads if need be.
func (t *thread) fetch(p place) value {
	switch {
	case p.register != "":
		return t.get(p.register)
	case p.memory:
		temp := t.Temp(t.id)
		t.load(temp, p.value, program.Rlx)
		return value{expr: program.Use(temp)}
	}
	return p.value
}

func (t *thread) write(p place, v value) {
	switch {
	case p.register != "":
		t.set(p.register, v)
	case p.memory:
		t.store(v, p.value, program.Rlx)
	default:
		t.refuse("a constant cannot be written to")
	}
}

// operands reads two operands, and returns the destination first.
func (x x86) operands(t *thread) (to, from place) {
	first := x.operand(t)
	t.Expect(",")
	second := x.operand(t)
	if first.memory && second.memory {
		t.refuse("an instruction cannot have two operands in memory")
	}
	if x.att {
		return second, first
	}
	return first, second
}

// operand reads a constant, $1 or 1; a register; or an address, such as [x], [EBX],
// (x) or 0(%rbx).
func (x x86) operand(t *thread) place {
	open, end := "[", "]"
	if x.att {
		open, end = "(", ")"
	}
	if t.Accept("$") || t.Tok.Kind == syntax.Number || t.Is("-") {
		if t.Tok.Kind == syntax.Word {
			t.RefusePointer()
		}
		v := number(t.Integer())
		if !t.Is(open) {
			return place{value: v}
		}
		p := x.operand(t) // the address that v is an offset from
		p.value = t.apply(program.OpAdd, p.value, v)
		return p
	}
	if !t.Accept(open) {
		return place{register: t.reg()}
	}
	p := place{memory: true}
	atRegister := t.Is("%") || !x.att && t.Tok.Kind == syntax.Word && t.register(t.Tok.Text) != ""
	if atRegister {
		p.value = t.get(t.reg())
	} else {
		p.value.base = new(t.Mention(t.Word("a location")))
	}
	t.Expect(end)
	return p
}
