package asm

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// thread is one column, as far as it has been read. Addresses are followed while
// reading, so that most accesses name their location, and most registers hold only numbers.
type thread struct {
	*table
	id       int
	declared map[string]syntax.Type // the types that the initial state gives registers
	items    []item
	labels   map[string]*label
	tests    []flagTest

	// Of the instruction being read:
	pos   int
	known // just before it
}

// newThread adds a thread, which begins by giving its registers their presets.
func newThread(tb *table, presets []syntax.Preset) *thread {
	t := &thread{table: tb, id: tb.AddThread(), declared: map[string]syntax.Type{}}
	t.pointers = map[string]value{}
	for _, p := range presets {
		if p.Thread != t.id && p.Thread != syntax.EveryThread {
			continue
		}
		name := p.Register.Text
		if p.Thread == t.id {
			name = t.canonical(p.Register)
		}
		if p.Type.Bits != 0 {
			t.declared[name] = p.Type
		}
		switch {
		case p.Address != nil:
			t.set(name, value{base: p.Address})
		case p.Value != 0:
			t.set(name, number(t.word.Value(p.Value)))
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

// observable is the register that a condition means by a word. As in herd7, it is
// seen as an int unless it is declared otherwise.
func (t *thread) observable(word syntax.Token) string {
	name := t.canonical(word)
	if r, found := t.FindRegister(t.id, name); found {
		t.ShowAs(program.Var{Thread: t.id, Index: int(r)}, cmp.Or(t.declared[name], syntax.Int))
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
	// A mnemonic may have dots: B.NE, stwcx. or amoswap.w.aq.
	for t.Is(".") && t.Tok.Pos == word.End {
		word.End = t.Next().End
		if t.Tok.Kind == syntax.Word && t.Tok.Pos == word.End {
			word.End = t.Next().End
		}
		word.Text = t.Src[word.Pos:word.End]
	}
	mnemonic := strings.ToUpper(word.Text)
	if mnemonic != "NOP" && !t.instruction(t, mnemonic) {
		t.refuse("instruction %.40q is not supported", word.Text)
	}
}

// refuse gives up on the file, for a fault in the instruction being read.
func (t *thread) refuse(format string, args ...any) { t.FailAt(t.pos, format, args...) }

// atOperand reports whether a word comes next that is part of this instruction.
func (t *thread) atOperand() bool { return t.Tok.Kind == syntax.Word && !t.AtCondition() }

// atConstant reports whether a number comes next.
func (t *thread) atConstant() bool { return t.Is("#") || t.Is("-") || t.Tok.Kind == syntax.Number }

// reg reads the name of a register, which may be symbolic: %x0.
func (t *thread) reg() string {
	if t.Accept("%") {
		return "%" + t.Word("a register").Text
	}
	return t.canonical(t.Word("a register"))
}

// regThenComma reads a register that is not the last operand.
func (t *thread) regThenComma() string {
	name := t.reg()
	t.Expect(",")
	return name
}

func (t *thread) fence(mode program.Mode) {
	t.emit(program.Stmt{Command: program.Barrier, Mode: mode})
}

// taggedFence emits a fence that its mode alone does not describe, such as dmb.ish.
func (t *thread) taggedFence(name string) {
	tag := program.TagNamed(name)
	t.emit(program.Stmt{Command: program.Barrier, Mode: tag.FenceMode(), Tag: tag})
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
