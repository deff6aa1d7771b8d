// Package c11 reads and writes programs in herd7's C dialect. The reader takes
// expressions apart into statements that make one access each.
package c11

import (
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

type reader struct {
	*syntax.Builder
	thread int
	body   []program.Stmt // of the block being read
	loop   *loop          // the innermost one, or nil
	jumps  int            // how many times break and continue have been read

	accesses int    // how many have been emitted
	result   result // of the latest access, while it can be retargeted
	warned   bool   // whether this statement has had its warning
}

// Read reads the initial state and the threads.
func Read(b *syntax.Builder) {
	r := reader{Builder: b}
	presets := r.InitialState()
	for r.thread == 0 || !r.AtCondition() {
		r.function(presets)
		r.thread++
	}
	r.CheckPresets(presets)
}

// function reads one thread: P0 (int* x) { ... }.
func (r *reader) function(presets []syntax.Preset) {
	r.Accept("void")
	r.ThreadName(r.thread)
	r.AddThread()
	r.Mode = syntax.Code
	r.parameters()
	r.body = make([]program.Stmt, 0, 4)
	for _, p := range presets {
		if p.Address != nil || p.Thread == syntax.EveryThread {
			name := p.Register
			r.FailAt(name.Pos, "pointer values are not supported: register %q must hold a number", name.Text)
		}
		if p.Thread == r.thread {
			r.emit(syntax.Assign(r.Register(r.thread, p.Register.Text), program.Const(p.Value)))
		}
	}
	r.Expect("{")
	r.statements()
	r.Program.Threads[r.thread].Body = r.body
	r.Mode = syntax.Herd
	r.Expect("}")
	r.Accept(";")
}

func (r *reader) parameters() {
	r.Expect("(")
	if r.Is("void") && r.Peek().Text == ")" {
		r.Next()
	}
	if !r.Is(")") {
		r.commaSeparated(r.parameter)
	}
	r.Expect(")")
}

// commaSeparated calls read for each item of a list that has at least one.
func (r *reader) commaSeparated(read func()) {
	read()
	for r.Accept(",") {
		read()
	}
}

// parameter reads "int* x", "int t[]" or "int t[2]", and declares the location
// unless that has been done. The last word is the name, and the rest its type.
func (r *reader) parameter() {
	name := r.Word("a parameter")
	stars := 0
	for r.Tok.Kind == syntax.Word || r.Is("*") {
		name = r.Next()
		if name.Text == "*" {
			stars++
		}
	}
	switch {
	case name.Kind != syntax.Word:
		r.Want("the name of a parameter")
	case stars > 1:
		r.FailAt(name.Pos, "pointer values are not supported: %q points to a pointer", name.Text)
	}
	if r.Accept("[") {
		if !r.Is("]") {
			cells := r.Count("the length of an array", 1, syntax.MaxLocations)
			if _, found := r.Area(name.Text); !found {
				r.Declare(name, cells)
			}
		}
		r.Expect("]")
	}
	r.Mention(name)
}

func (r *reader) emit(s program.Stmt) {
	r.CountStatement()
	r.body = append(r.body, s)
}

// collect calls read, and returns the statements that it emits instead of adding
// them to the current block.
func (r *reader) collect(read func()) []program.Stmt {
	outer := r.body
	r.body = nil
	r.result = result{}
	read()
	inner := r.body
	r.body = outer
	r.result = result{}
	return inner
}

// statements reads up to a closing brace. Each statement after one that has a
// break or a continue in it runs only if the iteration is still running.
func (r *reader) statements() {
	jumpsBefore := r.jumps
	for !r.Is("}") {
		if r.jumps == jumpsBefore {
			r.statement()
		} else {
			r.emit(syntax.If(r.loop.is(running), r.collect(r.statement)...))
		}
	}
}

func (r *reader) statement() {
	defer r.Leave(r.Enter())
	r.warned = false
	switch r.Tok.Text {
	case ";":
		r.Next()
	case "{":
		r.Next()
		r.statements()
		r.Expect("}")
	case "if":
		r.Next()
		s := syntax.If(r.bracketed())
		s.Then = r.collect(r.statement)
		if r.Accept("else") {
			s.Else = r.collect(r.statement)
		}
		r.emit(s)
	case "while", "do", "for":
		r.readLoop()
	case "break", "continue":
		r.jump()
	case "goto", "return", "switch", "struct", "asm", "typedef":
		r.Fail("%q is not supported", r.Tok.Text)
	default:
		r.simple()
		r.Expect(";")
	}
}

func (r *reader) bracketed() *program.Expr {
	r.Expect("(")
	e := r.expr()
	r.Expect(")")
	return e
}

// simple reads a declaration, or expressions whose values are thrown away.
func (r *reader) simple() {
	if isType(r.Tok.Text) {
		r.declaration()
		return
	}
	r.commaSeparated(func() { r.retarget(r.expr(), program.NoReg) })
}

// isType reports whether word can be part of a type: int, uint64_t or atomic_int.
func isType(word string) bool {
	switch word {
	case "int", "long", "short", "char", "unsigned", "signed", "bool", "_Bool", "void",
		"const", "volatile", "register", "_Atomic", "__int128", "__uint128", "size_t",
		"atomic_int", "atomic_uint", "atomic_long", "atomic_ulong", "atomic_bool":
		return true
	}
	return strings.HasSuffix(word, "_t") && strings.Contains(word, "int")
}

func (r *reader) declaration() {
	for isType(r.Tok.Text) {
		r.Next()
	}
	r.commaSeparated(r.declarator)
}

// declarator reads one variable of a declaration: "r" or "r = e".
func (r *reader) declarator() {
	if r.Is("*") {
		r.Fail("pointer values are not supported: a local variable must hold a number")
	}
	reg := r.Register(r.thread, r.Word("the name of a variable").Text)
	if r.Is("[") {
		r.Fail("local arrays are not supported; declare the array in the initial state")
	}
	if r.Accept("=") {
		r.assign(reg, r.expr())
	}
}
