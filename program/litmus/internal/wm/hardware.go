package wm

// The statements that come from assembly and from the kernel. Their names are no
// keywords, since a file may use them for its registers.

import "github.com/lockstep-mm/lockstep/program"

// fence reads what follows that keyword. A tag implies the mode, unless one is written.
func (r *reader) fence() program.Stmt {
	written := r.Is(".")
	s := program.Stmt{Command: program.Barrier, Mode: r.mode(program.Fence, program.SC), Tag: r.tag()}
	if !written {
		s.Mode = impliedMode(s.Tag)
	}
	return s
}

// pick reads the tag of an if.
func (r *reader) pick() program.Tag {
	pos, tag := r.Tok.Pos, r.tag()
	if tag != program.NoTag && tag != program.Pick {
		r.FailAt(pos, "the only tag of an if is %s", program.Pick.Suffix())
	}
	return tag
}

// checkPick refuses a select that does more than assign registers. Only ARM predicates accesses.
func (r *reader) checkPick(s program.Stmt, pos int) {
	if s.Tag != program.Pick || r.Program.Arch == program.ARM {
		return
	}
	for inner := range program.Walk([]program.Stmt{s}) {
		if inner.Kind() != program.Silent || inner.Command == program.While {
			r.FailAt(pos, "if%s selects a value, so it may only assign registers", program.Pick.Suffix())
		}
	}
}

// loadExclusive reads LDX(x).
func (r *reader) loadExclusive(reg program.Reg) program.Stmt {
	s := r.exclusive(program.Load, program.Read, reg)
	r.Expect(")")
	return s
}

// storeExclusive reads STX(x, e).
func (r *reader) storeExclusive(reg program.Reg) program.Stmt {
	s := r.exclusive(program.Store, program.Write, reg)
	r.Expect(",")
	s.Expr = r.expr()
	r.Expect(")")
	return s
}

func (r *reader) exclusive(command program.Command, k program.Kind, reg program.Reg) program.Stmt {
	r.Next()
	mode, tag := r.mode(k, program.Rlx), r.tag()
	r.Expect("(")
	s := r.location()
	s.Command, s.Exclusive, s.Mode, s.Tag, s.Reg = command, true, mode, tag, reg
	return s
}

// srcu reads srcu'tag(x) or srcu'tag(x, e).
func (r *reader) srcu() program.Stmt {
	r.Next()
	tag := r.tag()
	r.Expect("(")
	s := r.location()
	s.Command, s.Tag = program.SRCU, tag
	if r.Accept(",") {
		s.Expr = r.expr()
	}
	r.Expect(")")
	return s
}

func (r *reader) atAssertion() bool {
	if !r.Is("assert") || r.atLocation() {
		return false
	}
	after := r.Peek().Text
	return after != ":=" && after != ","
}

// formulaNames are those of the value read and of the operand in a [program.Stmt.Formula].
var formulaNames = []string{"old", "arg"}

func (r *reader) formula() *program.Expr {
	r.inFormula = true
	defer func() { r.inFormula = false }()
	return r.expr()
}

// impliedMode is the mode of a fence that has a tag and no written mode.
func impliedMode(t program.Tag) program.Mode {
	if t == program.NoTag {
		return program.SC
	}
	return t.FenceMode()
}
