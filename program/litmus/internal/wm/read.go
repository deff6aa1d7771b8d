// Package wm reads and writes the programs of .wm files, which are in a small
// while-language: { x := 1; a := y } || { y := 1; b := x }.
package wm

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// update is a read-modify-write operation and its name.
type update struct {
	name    string
	command program.Command
	op      program.Op
	weak    bool
}

var updates = [...]update{
	{name: "FAA", command: program.Fetch, op: program.OpAdd},
	{name: "FAND", command: program.Fetch, op: program.OpBitAnd},
	{name: "FOR", command: program.Fetch, op: program.OpBitOr},
	{name: "FXOR", command: program.Fetch, op: program.OpXor},
	{name: "FETCH", command: program.Fetch},
	{name: "XCHG", command: program.Exchange},
	{name: "CAS", command: program.CAS},
	{name: "WCAS", command: program.CAS, weak: true},
	{name: "FAA_UNLESS", command: program.CAS, op: program.OpAdd},
}

var keywords = []string{
	"skip", "fence", "if", "else", "while", "lock", "unlock", "FAA", "FAND", "FOR", "FXOR", "XCHG", "CAS", "WCAS",
	"exists", "forall", "not", "true", "false", "_",
}

func reserved(name string) bool { return slices.Contains(keywords, name) }

type reader struct {
	*syntax.Builder
	initialisers []initialiser

	// Of the thread being read:
	thread   int
	uses     []syntax.Token  // the first use of each register not assigned before it
	assigned map[string]bool // the registers that some statement assigns

	inFormula bool // whether names are those of [formulaNames]
}

// Read reads the shared line and the threads.
func Read(b *syntax.Builder) {
	r := reader{Builder: b, assigned: map[string]bool{}}
	for r.Accept("shared") {
		r.shared()
	}
	r.initialiseAll()
	if !r.Is("{") {
		r.Want(`"shared" or the "{" of a thread`)
	}
	r.readThread()
	for r.Accept("||") || r.Accept(syntax.Parallel) {
		r.readThread()
	}
	if r.Is("{") {
		r.Want(`"||" between threads`)
	}
}

// shared reads the rest of a shared line, which may be empty.
func (r *reader) shared() {
	if r.Tok.Kind == syntax.Word {
		r.declaration()
		for r.Accept(",") {
			r.declaration()
		}
	}
	r.Accept(";")
}

// declaration reads "x", "x = 1", "t[2]" or "t[2] = {1, 2}".
func (r *reader) declaration() {
	name := r.name("the name of a location")
	cells := syntax.Scalar
	if r.Accept("[") {
		cells = r.Count("the length of an array", 1, syntax.MaxLocations)
		r.Expect("]")
	}
	a := r.Declare(name, cells)
	if r.Accept("=") {
		r.initialisers = append(r.initialisers, initialiser{a, r.Tok.Pos})
		r.skipValue()
	}
}

// initialiser is the place of an area's initial value. That is read once all
// locations are declared, since it may be the address of a later one.
type initialiser struct {
	area syntax.Area
	pos  int
}

// skipValue skips a number, an address, or a list of them in braces.
func (r *reader) skipValue() {
	if !r.Accept("{") {
		r.skipScalar()
		return
	}
	for !r.Is("}") {
		r.skipScalar()
		if !r.Accept(",") {
			break
		}
	}
	r.Expect("}")
}

func (r *reader) skipScalar() {
	if !r.Accept("&") {
		r.Integer()
		return
	}
	r.Word("a location")
	if r.Accept("[") {
		r.Integer()
		r.Expect("]")
	}
}

func (r *reader) initialiseAll() {
	end := r.Scanner
	for _, i := range r.initialisers {
		r.Resume(i.pos)
		r.Initialise(i.area)
	}
	r.Scanner = end
}

// name consumes a word that is no keyword.
func (r *reader) name(what string) syntax.Token {
	if reserved(r.Tok.Text) {
		r.Fail("expected %s, found the keyword %q", what, r.Tok.Text)
	}
	return r.Word(what)
}

func (r *reader) readThread() {
	r.thread = r.AddThread()
	r.uses = nil
	clear(r.assigned)
	body := r.block()
	r.Program.Threads[r.thread].Body = body
	for _, use := range r.uses {
		if !r.assigned[use.Text] {
			const advice = "if it is a location, add it to the shared line"
			r.FailAt(use.Pos, "thread %d never assigns register %q; %s", r.thread, use.Text, advice)
		}
	}
}

func (r *reader) block() []program.Stmt {
	defer r.Leave(r.Enter())
	r.Expect("{")
	var body []program.Stmt
	for !r.Accept("}") {
		if r.Accept(";") {
			continue
		}
		body = r.statement(body)
		last := body[len(body)-1].Command
		endsInBrace := last == program.If || last == program.While
		if !endsInBrace && !r.Tok.NewLine && !r.Is(";") && !r.Is("}") {
			r.Want(`";", "}" or a new line`)
		}
	}
	return body
}

// statement reads one statement, and appends it to body.
func (r *reader) statement(body []program.Stmt) []program.Stmt {
	r.CountStatement()
	switch {
	case r.Accept("skip"):
		return append(body, program.Stmt{})
	case r.Accept("fence"):
		return append(body, r.fence())
	case r.atCall("srcu"):
		return append(body, r.srcu())
	case r.atCall("STX"):
		return append(body, r.storeExclusive(program.NoReg))
	case r.atAssertion():
		r.Next()
		return append(body, r.Assertion(r.thread, r.expr()))
	case r.Accept("lock"):
		return append(body, r.lock(program.Lock, r.mode(program.Update, program.Acq)))
	case r.Accept("unlock"):
		return append(body, r.lock(program.Unlock, r.mode(program.Write, program.Rel)))
	case r.Accept("if"):
		return append(body, r.conditional())
	case r.Accept("while"):
		return append(body, program.Stmt{Command: program.While, Expr: r.expr(), Then: r.block()})
	case r.atUpdate():
		return append(body, r.update(program.NoReg, program.NoReg))
	case r.atLocation():
		return r.store(body)
	}
	return append(body, r.assignment())
}

func (r *reader) conditional() program.Stmt {
	pos := r.Tok.Pos
	s := program.Stmt{Command: program.If, Tag: r.pick(), Expr: r.expr(), Then: r.block()}
	switch {
	case !r.Accept("else"):
	case r.Is("if"):
		defer r.Leave(r.Enter())
		s.Else = r.statement(nil)
	default:
		s.Else = r.block()
	}
	r.checkPick(s, pos)
	return s
}

func (r *reader) lock(command program.Command, mode program.Mode) program.Stmt {
	r.Expect("(")
	s := r.location()
	r.Expect(")")
	s.Command, s.Mode = command, mode
	return s
}

// store appends x := e to body. For x := y it appends a load into a temporary,
// and then the store.
func (r *reader) store(body []program.Stmt) []program.Stmt {
	s := r.location()
	s.Command = program.Store
	s.Mode, s.Tag = r.mode(program.Write, program.Rlx), r.tag()
	r.Expect(":=")
	if !r.atLocation() {
		s.Expr = r.expr()
		return append(body, s)
	}
	r.CountStatement()
	temp := r.Temp(r.thread)
	s.Expr = program.Use(temp)
	return append(body, r.load(temp), s)
}

// assignment reads a statement that begins with a register: a := e, a := x,
// a := FAA(x, e), or a, b := CAS(x, e, e).
func (r *reader) assignment() program.Stmt {
	first := r.Tok
	reg := r.target("a statement")
	if r.Accept(",") {
		old := r.target("a register")
		r.Expect(":=")
		if !r.atUpdate() || updates[r.findUpdate()].command != program.CAS {
			r.Want("CAS or WCAS, which alone have two results")
		}
		return r.update(reg, old)
	}
	if !r.Is(":=") && !r.Is("=") && first.Text != "_" {
		r.refuseUnknown(first)
	}
	r.Expect(":=")
	switch {
	case r.atCall("LDX"):
		return r.loadExclusive(reg)
	case r.atCall("STX"):
		return r.storeExclusive(reg)
	case r.atUpdate():
		return r.update(reg, program.NoReg)
	case r.atLocation():
		return r.load(reg)
	}
	return syntax.Assign(reg, r.expr())
}

// refuseUnknown fails at a name that cannot be a register, given what follows it.
// It is then a misspelt keyword, as in faa(x, 1), or an undeclared location, as in y.rel.
func (r *reader) refuseUnknown(name syntax.Token) {
	hint := source.Hint(name.Text, keywords)
	if r.Is("[") || r.Is(".") && hint == "" {
		r.FailAt(name.Pos, "%q is not on the shared line%s", name.Text, r.AreaHint(name.Text))
	}
	r.FailAt(name.Pos, "unknown statement or operation %.40q%s", name.Text, hint)
}

// target reads the register that a statement assigns, or "_" for none.
func (r *reader) target(what string) program.Reg {
	if r.Accept("_") {
		return program.NoReg
	}
	if r.atLocation() {
		r.Want(what)
	}
	name := r.name(what).Text
	r.assigned[name] = true
	return r.Register(r.thread, name)
}

func (r *reader) load(reg program.Reg) program.Stmt {
	name := r.Tok
	s := r.location()
	s.Command = program.Load
	s.Reg = reg
	s.Mode, s.Tag = r.mode(program.Read, program.Rlx), r.tag()
	if _, ok := r.operator(); ok {
		r.refuseLocation(name)
	}
	return s
}

// findUpdate returns the index in updates of the one that comes next, or -1.
func (r *reader) findUpdate() int {
	comesNext := func(u update) bool { return r.Is(u.name) && (reserved(u.name) || r.atCall(u.name)) }
	return slices.IndexFunc(updates[:], comesNext)
}

func (r *reader) atUpdate() bool { return r.findUpdate() >= 0 }

// update reads a read-modify-write whose result goes to reg. A CAS may have a second
// mode, for when it fails, and sends the value that it read to old.
func (r *reader) update(reg, old program.Reg) program.Stmt {
	u := updates[r.findUpdate()]
	r.Next()
	mode := r.mode(program.Update, program.Rlx)
	var failMode program.Mode
	if u.command == program.CAS {
		failMode = r.mode(program.Read, mode.ReadHalf())
	}
	tag := r.tag()
	r.Expect("(")
	s := r.location()
	s.Command, s.Op, s.Weak = u.command, u.op, u.weak
	s.Mode, s.Tag = mode, tag
	s.Reg = reg
	if u.command == program.CAS {
		s.FailMode = failMode
		s.Old, s.Unless = old, u.op == program.OpAdd
		r.Expect(",")
		s.Expected = r.expr()
	}
	r.Expect(",")
	s.Expr = r.expr()
	if u.name == "FETCH" || s.Unless && r.Is(",") {
		r.Expect(",")
		s.Formula = r.formula()
	}
	r.Expect(")")
	return s
}
