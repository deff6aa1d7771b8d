package asm

// The registers and operands of x86, in Intel's syntax and in AT&T's.

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

var x86Registers = []string{"EAX", "EBX", "ECX", "EDX", "ESI", "EDI", "EBP", "ESP"}

func x86Register(word string) string {
	for _, name := range x86Registers {
		if strings.EqualFold(name, word) {
			return name
		}
	}
	return ""
}

// x8664Part is the lowest bits of a register.
type x8664Part struct {
	whole string
	bits  int
}

// x8664Parts has the parts by name: rax, eax, ax and al, or r8, r8d, r8w and r8b.
var x8664Parts = func() map[string]x8664Part {
	parts := map[string]x8664Part{}
	add := func(names ...string) {
		for i, name := range names {
			parts[name] = x8664Part{names[0], 64 >> i}
		}
	}
	for _, name := range strings.Fields("ax bx cx dx si di bp sp") {
		add("r"+name, "e"+name, name, strings.TrimSuffix(name, "x")+"l")
	}
	for _, name := range strings.Fields("r8 r9 r10 r11 r12 r13 r14 r15") {
		add(name, name+"d", name+"w", name+"b")
	}
	return parts
}()

// x8664Register gives part of a register the name of the whole.
func x8664Register(word string) string { return x8664Parts[strings.ToLower(word)].whole }

// place is an operand: a register, a constant, or the memory at an address.
type place struct {
	register string
	value    value
	memory   bool
}

// operands reads two operands, and returns the destination first.
func (x *x86) operands() (to, from place) {
	first := x.operand()
	x.Expect(",")
	second := x.operand()
	if first.memory && second.memory {
		x.refuse("an instruction cannot have two operands in memory")
	}
	if x.att {
		return second, first
	}
	return first, second
}

// operand reads a constant, $1 or 1; a register; or an address, such as [x], [EBX],
// (x) or 0(%rbx).
func (x *x86) operand() place {
	var offset program.Value
	if x.Accept("$") || x.atConstant() {
		if x.Tok.Kind == syntax.Word {
			return place{value: value{base: new(x.Mention(x.Next()))}}
		}
		offset = x.Integer()
		if !x.atAddress() {
			return place{value: number(offset)}
		}
	}
	if x.atAddress() {
		return place{memory: true, value: x.displaced(x.address(), offset)}
	}
	name, bits := x.sizedRegister()
	if x.bits == 0 {
		x.bits = bits
	}
	return place{register: name}
}

func (x *x86) atAddress() bool { return x.Is("[") || x.att && x.Is("(") }

// address reads a location or a register in brackets, or (%rbx,%rcx,4).
func (x *x86) address() (v value) {
	end := "]"
	if x.Next().Text == "(" {
		end = ")"
	}
	content := func() value {
		name, _ := x.sizedRegister()
		return x.get(name)
	}
	if x.Is("%") || !x.att && x.Tok.Kind == syntax.Word && x.register(x.Tok.Text) != "" {
		v = content()
	} else {
		v.base = new(x.Mention(x.Word("a location")))
	}
	if x.att && x.Accept(",") {
		index := content()
		if x.Accept(",") {
			index = x.apply(program.OpMul, index, number(x.Integer()))
		}
		v = x.apply(program.OpAdd, v, index)
	}
	x.Expect(end)
	return v
}

// sizedRegister reads a register. A % may come before a real one as before a symbolic one, which has no size.
func (x *x86) sizedRegister() (name string, bits int) {
	marked := x.Accept("%")
	word := x.Word("a register")
	if marked && x.register(word.Text) == "" {
		name = "%" + word.Text
		_, isPointer := x.pointers[name]
		if _, isNumber := x.FindRegister(x.id, name); isPointer || isNumber {
			return name, 0
		}
	}
	return x.canonical(word), x8664Parts[strings.ToLower(word.Text)].bits
}
