package c11

// Reading a herd7 .def file.

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// maxMacros limits those of one file, and maxFormals the parameters of one.
const maxMacros, maxFormals = 10_000, 64

// Macros are the definitions of one file. A nil *Macros has none. They do not change once read.
type Macros struct {
	file   string
	byName map[string]*macro
	all    []*macro // in the order of the file
	kernel bool     // whether any annotates a load or a store, as the kernel's do

	spellings map[string]string // how the file writes each annotation, by its lower case
}

// macro is NAME(X,Y) followed by an expression, or by statements in braces.
type macro struct {
	name    syntax.Token
	formals []string
	body    span

	// What a call with the operands of [placeholder] becomes:
	statements []program.Stmt
	value      *program.Expr // nil if it has none
}

// span is a run of tokens.
type span struct {
	start syntax.Scanner // at the first of them
	end   int            // where the token after the last is
}

// ReadMacros reads the text of a .def file. It fails as a [syntax.Scanner] does.
func ReadMacros(file, text string) *Macros {
	s := syntax.Scanner{File: file, Src: text, Mode: syntax.Code}
	s.Resume(0)
	ms := &Macros{file: file, byName: map[string]*macro{}, spellings: map[string]string{}}
	for s.Tok.Kind != syntax.EOF {
		if len(ms.all) == maxMacros {
			s.Fail("more macros than the limit of %d", maxMacros)
		}
		m := readMacro(&s)
		if old := ms.byName[m.name.Text]; old != nil && old.isBlock() != m.isBlock() {
			s.FailAt(m.name.Pos, "macro %.60q is defined both as an expression and as a statement", m.name.Text)
		}
		ms.byName[m.name.Text] = m
		ms.all = append(ms.all, m)
	}
	ms.all = slices.DeleteFunc(ms.all, func(m *macro) bool { return ms.byName[m.name.Text] != m })
	expanded := 0
	for _, m := range ms.all {
		expanded = ms.try(m, expanded)
	}
	return ms
}

func readMacro(s *syntax.Scanner) *macro {
	m := &macro{name: s.Word("the name of a macro")}
	s.Expect("(")
	for !s.Accept(")") {
		if m.formals != nil {
			s.Expect(",")
		}
		if len(m.formals) == maxFormals {
			s.Fail("more parameters than the limit of %d", maxFormals)
		}
		if strings.HasPrefix(s.Tok.Text, "memory_order") || strings.HasPrefix(s.Tok.Text, "__ATOMIC_") {
			s.Fail("a parameter cannot have the name of a memory order")
		}
		m.formals = append(m.formals, s.Word("a parameter").Text)
	}
	m.body.start = *s
	if m.isBlock() {
		skipGroup(s)
	} else {
		// Nothing ends an expression, but the name that starts the next macro.
		for complete := false; !complete || s.Tok.Kind != syntax.EOF && !atDefinition(s); {
			complete = s.Tok.Kind != syntax.Symbol || s.Is("(")
			skipGroup(s)
		}
	}
	m.body.end = s.Tok.Pos
	return m
}

func atDefinition(s *syntax.Scanner) bool {
	return s.Tok.Kind == syntax.Word && s.Tok.NewLine && s.Peek().Text == "("
}

// skipGroup consumes a token or, if that opens a bracket, all up to the one that closes it.
func skipGroup(s *syntax.Scanner) {
	first := s.Tok
	for depth := 0; ; {
		switch {
		case s.Tok.Kind == syntax.EOF && depth > 0:
			s.FailAt(first.Pos, "this %q is never closed", first.Text)
		case s.Tok.Kind == syntax.EOF:
			s.Want("an expression")
		case s.Is("("), s.Is("{"), s.Is("["):
			depth++
		case s.Is(")"), s.Is("}"), s.Is("]"):
			depth--
		}
		s.Next()
		if depth <= 0 {
			return
		}
	}
}

func (m *macro) isBlock() bool { return m.body.start.Is("{") }

// try expands m once, to find its faults and what it does. It is given, and returns,
// how many bytes the file's macros have expanded to.
func (ms *Macros) try(m *macro, expanded int) int {
	b := &syntax.Builder{Scanner: m.body.start, Program: new(program.Program)}
	r := newReader(b, ms)
	defer r.release()
	r.trial, r.expanded = true, expanded
	r.openScope()
	r.AddThread()
	for range 2 * len(m.formals) {
		r.Temp(0)
	}
	o := r.enter(m, &frame{macro: m})
	if !o.typ.isVoid() {
		m.value = r.value(o)
	}
	m.statements = r.body
	ms.kernel = ms.kernel || r.kernel.annotates
	return r.expanded
}

// placeholder stands for the ith argument of a macro that is being tried. Its value is
// one register. If it is taken as a location, as X is by READ_ONCE(X), another points to that.
func placeholder(i int) operand {
	return operand{value: program.Use(asValue(i)), memory: &pointer{offset: program.Use(asLocation(i))}, typ: intType}
}

func asValue(i int) program.Reg    { return program.Reg(2 * i) }
func asLocation(i int) program.Reg { return program.Reg(2*i + 1) }

func (ms *Macros) named(name string) *macro {
	if ms == nil {
		return nil
	}
	return ms.byName[name]
}

func (ms *Macros) isKernel() bool { return ms != nil && ms.kernel }

func (ms *Macros) definitions() []*macro {
	if ms == nil {
		return nil
	}
	return ms.all
}

func (ms *Macros) names() (names []string) {
	for _, m := range ms.definitions() {
		names = append(names, m.name.Text)
	}
	return names
}

// Differing names the macros that ms and other do not define alike. If one is nil, those
// are the other's macros that replace a function of C.
func (ms *Macros) Differing(other *Macros) (names []string) {
	for _, name := range slices.Concat(ms.names(), other.names()) {
		if !isBuiltIn(name) && (ms == nil || other == nil) {
			continue
		}
		if !slices.Equal(ms.named(name).tokens(), other.named(name).tokens()) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// tokens are m's parameters, and then its body. A renamed parameter counts as a change,
// since the same word may stand in the body as a tag or a type.
func (m *macro) tokens() []string {
	if m == nil {
		return nil
	}
	tokens := []string{strings.Join(m.formals, ",")}
	for s := m.body.start; s.Tok.Pos < m.body.end; {
		tokens = append(tokens, s.Next().Text)
	}
	return tokens
}

// Statements returns one example of each kind of statement that makes an event and
// that the macros can make, on location 0.
func (ms *Macros) Statements() []program.Stmt {
	var examples []program.Stmt
	for _, m := range ms.definitions() {
		for s := range program.Walk(m.statements) {
			known := slices.ContainsFunc(examples, func(e program.Stmt) bool { return alike(&e, s) })
			if s.Kind() != program.Silent && !known {
				examples = append(examples, example(s))
			}
		}
	}
	return examples
}

// alike reports whether s and t make the same kind of event.
func alike(s, t *program.Stmt) bool {
	return s.Command == t.Command && s.Mode == t.Mode && s.Tag == t.Tag && s.Unless == t.Unless &&
		(s.Command != program.CAS || s.FailMode == t.FailMode && s.Weak == t.Weak)
}

// example is like s, but on location 0, with constant operands, and with any result in register 0.
func example(s *program.Stmt) program.Stmt {
	e := program.Stmt{
		Command: s.Command, Mode: s.Mode, FailMode: s.FailMode, Tag: s.Tag, Op: s.Op, Weak: s.Weak, Unless: s.Unless,
	}
	if s.Reads() && s.Tag == program.NoReturn {
		e.Reg = program.NoReg
	}
	if s.Expr != nil {
		e.Expr = program.Const(1)
	}
	if s.Command == program.CAS {
		e.Expected, e.Old = program.Const(0), program.NoReg
	}
	return e
}
