package asm

import (
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// thread is one column, as far as it has been read. Addresses are followed
// while reading, so that registers hold only numbers when the program runs.
type thread struct {
	*syntax.Builder
	*dialect
	widths *widths
	id     int
	items  []item
	labels map[string]*label

	// Of the instruction being read:
	pos    int
	isWide bool // whether it moves 64 bits
	known       // just before it
}

// newThread adds a thread, which begins by giving its registers their presets.
func newThread(b *syntax.Builder, d *dialect, w *widths, presets []syntax.Preset) *thread {
	t := &thread{Builder: b, dialect: d, widths: w, id: b.AddThread(), known: known{pointers: map[string]value{}}}
	for _, p := range presets {
		if p.Thread != t.id && p.Thread != syntax.EveryThread {
			continue
		}
		name := p.Register.Text
		if p.Thread == t.id {
			name = t.canonical(p.Register)
		}
		switch {
		case p.Address != nil:
			t.set(name, value{base: p.Address})
		case p.Value != 0:
			t.set(name, number(p.Value))
		default:
			t.Register(t.id, name)
		}
	}
	return t
}

// canonical returns the name under which states show a register: X0 for w0.
func (t *thread) canonical(word syntax.Token) string {
	name := t.register(word.Text)
	if name == "" {
		t.FailAt(word.Pos, "%.40q is not a register of this architecture", word.Text)
	}
	return name
}

// observable is the register that a condition means by a word.
func (t *thread) observable(word syntax.Token) string {
	name := t.canonical(word)
	if _, isPointer := t.pointers[name]; isPointer {
		t.FailAt(word.Pos, "pointer values are not supported: register %s of thread %d holds an address", name, t.id)
	}
	return name
}

// cell reads labels and at most one instruction.
func (t *thread) cell() {
	for t.Tok.Kind == syntax.Word && !t.AtCondition() {
		word := t.Next()
		t.pos = word.Pos
		t.CountStatement()
		if !t.Accept(":") {
			t.readInstruction(word)
			return
		}
		t.placeLabel(word)
	}
}

// readInstruction reads the rest of the instruction that begins with word.
func (t *thread) readInstruction(word syntax.Token) {
	if t.Is(".") && t.Tok.Pos == word.End { // B.NE, or stwcx.
		dot := t.Next()
		word.Text += "."
		if t.Tok.Kind == syntax.Word && t.Tok.Pos == dot.End {
			word.Text += t.Next().Text
		}
	}
	mnemonic := strings.ToUpper(word.Text)
	if mnemonic == "NOP" {
		return
	}
	t.isWide = t.wide(mnemonic, t.Src[t.Tok.Pos:])
	supported := t.instruction(t, mnemonic)
	if !supported {
		t.refuse("instruction %.40q is not supported", word.Text)
	}
}

// refuse gives up on the file, for a fault in the instruction being read.
func (t *thread) refuse(format string, args ...any) { t.FailAt(t.pos, format, args...) }

// reg reads the name of a register, which may be symbolic: %x0.
func (t *thread) reg() string {
	if !t.Accept("%") {
		return t.canonical(t.Word("a register"))
	}
	word := t.Word("a register")
	if t.arch != program.X86 {
		return "%" + word.Text
	}
	// On x86, real registers are written with a % too.
	if name := t.register(word.Text); name != "" {
		return name
	}
	name := "%" + word.Text
	_, isPointer := t.pointers[name]
	_, isNumber := t.FindRegister(t.id, name)
	if !isPointer && !isNumber {
		return t.canonical(word) // which refuses %al by name
	}
	return name
}

// regThenComma reads a register that is not the last operand.
func (t *thread) regThenComma() string {
	name := t.reg()
	t.Expect(",")
	return name
}

// access returns a statement that goes to an address. An offset becomes an index
// that must be 0, and is kept for its address dependency.
func (t *thread) access(address value, command program.Command, mode program.Mode) program.Stmt {
	if address.base == nil {
		t.refuse("pointer values are not supported: this address is not that of a location in the initial state")
	}
	t.noteWidth(address.base)
	s := program.Stmt{Command: command, Mode: mode, Loc: address.base.Loc}
	if address.expr != nil {
		s.Index, s.Len = address.expr, 1
	}
	return s
}

func (t *thread) load(reg program.Reg, address value, mode program.Mode) {
	s := t.access(address, program.Load, mode)
	s.Reg = reg
	t.emit(s)
}

func (t *thread) store(v, address value, mode program.Mode) {
	s := t.access(address, program.Store, mode)
	s.Expr = t.data(v)
	t.emit(s)
}

func (t *thread) fence(mode program.Mode) {
	t.emit(program.Stmt{Command: program.Barrier, Mode: mode})
}

func (t *thread) emit(s program.Stmt) { t.items = append(t.items, item{Stmt: s}) }

// numberedRegister returns word with letter for its first letter: X3 for w3. It
// returns "" unless the rest is a number from least to most with no leading zero.
func numberedRegister(letter, word string, least, most int) string {
	digits := word[1:]
	n, err := strconv.Atoi(digits)
	switch {
	case err != nil, n < least, n > most, len(digits) > 1 && digits[0] == '0':
		return ""
	case strings.HasPrefix(word, letter):
		return word
	}
	return letter + digits
}
