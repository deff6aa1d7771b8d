// Package wm reads and writes programs in the lectures' notation.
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
	{name: "XCHG", command: program.Exchange},
	{name: "CAS", command: program.CAS},
	{name: "WCAS", command: program.CAS, weak: true},
}

var keywords = []string{
	"skip", "fence", "if", "else", "while", "lock", "unlock", "FAA", "FAND", "FOR", "FXOR", "XCHG", "CAS", "WCAS",
	"exists", "forall", "not", "true", "false", "_",
}

func reserved(name string) bool { return slices.Contains(keywords, name) }

type reader struct {
	*syntax.Builder
	thread   int
	uses     []syntax.Token // the first use of each register not assigned before it
	assigned map[string]bool
}

// Read reads the shared line and the threads.
func Read(b *syntax.Builder) {
	r := reader{Builder: b, assigned: map[string]bool{}}
	for r.Accept("shared") {
		r.shared()
	}
	if !r.Is("{") {
		r.Want(`"shared" or the "{" of a thread`)
	}
	for more := true; more; more = r.Accept("||") || r.Accept(syntax.Parallel) {
		r.readThread()
	}
	if r.Is("{") {
		r.Want(`"||" between threads`)
	}
}

func (r *reader) shared() {
	for more := r.Tok.Kind == syntax.Word; more; more = r.Accept(",") {
		name, cells := r.name("the name of a location"), 0
		if r.Accept("[") {
			cells = r.Count("the length of an array", 1, syntax.MaxLocations)
			r.Expect("]")
		}
		if a := r.Declare(name, cells); r.Accept("=") {
			r.Initialise(a)
		}
	}
	r.Accept(";")
}

func (r *reader) name(what string) syntax.Token {
	if reserved(r.Tok.Text) {
		r.Fail("expected %s, found the keyword %q", what, r.Tok.Text)
	}
	return r.Word(what)
}

func (r *reader) readThread() {
	r.thread, r.uses = r.AddThread(), nil
	clear(r.assigned)
	body := r.block()
	r.Program.Threads[r.thread].Body = body
	for _, use := range r.uses {
		if !r.assigned[use.Text] {
			r.FailAt(use.Pos, "thread %d never assigns register %q; if it is a location, add it to the shared line", r.thread, use.Text)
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
		braced := body[len(body)-1].Command == program.If || body[len(body)-1].Command == program.While
		if !braced && !r.Tok.NewLine && !r.Is(";") && !r.Is("}") {
			r.Want(`";", "}" or a new line`)
		}
	}
	return body
}

func (r *reader) statement(body []program.Stmt) []program.Stmt {
	r.Statement()
	switch {
	case r.Accept("skip"):
		return append(body, program.Stmt{})
	case r.Accept("fence"):
		return append(body, program.Stmt{Command: program.Barrier, Mode: r.mode(program.Fence, program.SC)})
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
	s := program.Stmt{Command: program.If, Expr: r.expr(), Then: r.block()}
	switch {
	case !r.Accept("else"):
	case r.Is("if"):
		defer r.Leave(r.Enter())
		s.Else = r.statement(nil)
	default:
		s.Else = r.block()
	}
	return s
}

func (r *reader) lock(command program.Command, mode program.Mode) program.Stmt {
	r.Expect("(")
	s := r.location()
	r.Expect(")")
	s.Command, s.Mode = command, mode
	return s
}

func (r *reader) store(body []program.Stmt) []program.Stmt {
	s := r.location()
	s.Command, s.Mode = program.Store, r.mode(program.Write, program.Rlx)
	r.Expect(":=")
	if !r.atLocation() {
		s.Expr = r.expr()
		return append(body, s)
	}
	r.Statement()
	temp := r.Temp(r.thread)
	s.Expr = program.Use(temp)
	return append(body, r.load(temp), s)
}

func (r *reader) assignment() program.Stmt {
	first := r.Tok
	reg := r.target("a statement")
	if r.Accept(",") {
		old := r.target("a register")
		if r.Expect(":="); !r.Is("CAS") && !r.Is("WCAS") {
			r.Want("CAS or WCAS, which alone have two results")
		}
		return r.update(reg, old)
	}
	if !r.Is(":=") && !r.Is("=") && first.Text != "_" {
		r.unknown(first)
	}
	switch r.Expect(":="); {
	case r.atUpdate():
		return r.update(reg, program.NoReg)
	case r.atLocation():
		return r.load(reg)
	}
	return syntax.Assign(reg, r.expr())
}

// unknown fails at a name that is used as no register can be.
func (r *reader) unknown(name syntax.Token) {
	hint := source.Hint(name.Text, keywords)
	if r.Is("[") || r.Is(".") && hint == "" {
		r.FailAt(name.Pos, "%q is not on the shared line%s", name.Text, r.AreaHint(name.Text))
	}
	r.FailAt(name.Pos, "unknown statement or operation %.40q%s", name.Text, hint)
}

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
	s.Command, s.Reg, s.Mode = program.Load, reg, r.mode(program.Read, program.Rlx)
	if _, ok := r.operator(); ok {
		r.misplaced(name)
	}
	return s
}

func (r *reader) findUpdate() int {
	return slices.IndexFunc(updates[:], func(u update) bool { return r.Is(u.name) })
}

func (r *reader) atUpdate() bool { return r.findUpdate() >= 0 }

func (r *reader) update(reg, old program.Reg) program.Stmt {
	u := updates[r.findUpdate()]
	r.Next()
	mode, failure := r.mode(program.Update, program.Rlx), program.Rlx
	if u.command == program.CAS {
		failure = r.mode(program.Read, mode.ReadHalf())
	}
	r.Expect("(")
	s := r.location()
	s.Command, s.Op, s.Weak, s.Reg, s.Mode = u.command, u.op, u.weak, reg, mode
	if u.command == program.CAS {
		r.Expect(",")
		s.Expected, s.Old, s.FailMode = r.expr(), old, failure
	}
	r.Expect(",")
	s.Expr = r.expr()
	r.Expect(")")
	return s
}
