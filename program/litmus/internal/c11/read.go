// Package c11 reads and writes programs in herd7's C dialect, with the macros of the
// Linux kernel. The reader takes expressions apart into statements that make one access each.
package c11

import (
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

type reader struct {
	*syntax.Builder
	expander
	storage
	kernel  kernel
	widths  widths
	movedAt int // where a pointer that is a value is added to, or 0

	thread int
	scope  scope
	body   []program.Stmt // of the block being read
	nested int            // how many branches and loops that block is in
	loop   *loop          // the innermost one, or nil
	jumps  int            // how many times break and continue have been read

	accesses int    // how many have been emitted
	result   result // of the latest access, while it can be retargeted
	warned   bool   // whether this statement has had its warning
}

func newReader(b *syntax.Builder, macros *Macros) *reader {
	r := spareReaders.Get().(*reader)
	r.Builder, r.expander = b, expander{macros: macros, homeFile: b.File, homeSrc: b.Src}
	return r
}

// Read reads the initial state and the threads. macros may be nil. The result is to be
// called just once, when the test's clauses have been read.
func Read(b *syntax.Builder, macros *Macros) (check func(Named)) {
	r := newReader(b, macros)
	presets := r.InitialState()
	for r.thread == 0 || !r.AtCondition() {
		r.function(presets)
		r.thread++
	}
	r.CheckPresets(presets)
	r.Finish()
	r.checkArrays()
	r.settleWidths()
	return func(named Named) {
		r.checkKernel(named)
		r.reclaimBodies()
		r.release()
	}
}

// function reads one thread: P0 (int* x) { ... }.
func (r *reader) function(presets []syntax.Preset) {
	if r.Accept("void") {
		r.Accept("*")
	}
	r.ThreadName(r.thread)
	r.AddThread()
	r.Mode = syntax.Code
	r.openScope()
	r.kernel.clock = clock{}
	r.parameterList()
	r.body = r.spareBody()
	for _, p := range presets {
		r.preset(p)
	}
	r.Expect("{")
	r.statements()
	r.Program.Threads[r.thread].Body = slices.Insert(r.body, 0, r.scope.prologue...)
	r.showPresets(presets)
	r.Mode = syntax.Herd
	r.Expect("}")
	r.Accept(";")
}

// commaSeparated calls read for each item of a list that has at least one.
func (r *reader) commaSeparated(read func()) {
	read()
	for r.Accept(",") {
		read()
	}
}

// note warns at a place in the test, unless the same has been said already.
func (r *reader) note(site int, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if !r.noted[message] {
		r.noted[message] = true
		r.atHome(func() { r.Warn(site, message) })
	}
}

// refuse gives up on the test, for a fault at a place in it.
func (r *reader) refuse(site int, format string, args ...any) {
	panic(source.At(r.homeFile, r.homeSrc, site, format, args...))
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
	r.nested++
	read()
	r.nested--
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
	r.kernel.clock.now++
	switch r.keyword() {
	case ";":
		r.Next()
	case "{":
		r.block()
	case "if":
		r.branch()
	case "while", "do", "for":
		r.kernel.clock.lost = true
		r.scope.loops++
		r.readLoop()
		r.scope.loops--
	case "break", "continue":
		r.jump()
	case "goto", "return", "switch", "asm", "typedef":
		r.Fail("%q is not supported", r.Tok.Text)
	default:
		r.simple()
		r.Expect(";")
	}
}

// keyword is the text of the next token, or "" for a variable such as "continue",
// which is no keyword to herd7.
func (r *reader) keyword() string {
	switch r.Tok.Text {
	case "do", "for", "break", "continue", "goto", "return", "switch":
		if r.Peek().Text == "=" {
			return ""
		}
	}
	return r.Tok.Text
}

func (r *reader) block() {
	r.Expect("{")
	r.scope.blocks++
	r.statements()
	r.scope.blocks--
	r.Expect("}")
}

func (r *reader) branch() {
	r.Expect("if")
	s := syntax.If(r.bracketed())
	start := r.kernel.clock
	start.now++
	r.kernel.clock = start
	s.Then = r.collect(r.statement)
	end := r.kernel.clock.now
	if r.Accept("else") {
		r.kernel.clock = start
		s.Else = r.collect(r.statement)
	}
	r.kernel.clock = clock{now: max(end, r.kernel.clock.now), lost: true}
	r.emit(s)
}

func (r *reader) bracketed() *program.Expr {
	r.Expect("(")
	e := r.expr()
	r.Expect(")")
	return e
}

// simple reads a declaration, or expressions whose values are thrown away.
func (r *reader) simple() {
	if atType(&r.Scanner) {
		r.declaration()
		return
	}
	r.commaSeparated(func() { r.discard(r.assignment()) })
}
