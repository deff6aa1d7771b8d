package generators

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// decorate adds a branch, a loop or a computation, and no event. Applied
// again, it nests them.
func (d *draft) decorate() {
	t, at := d.chooseStmt(func(s *program.Stmt) bool { return isOrdinaryAccess(s) && s.Reads() })
	hasRead := t != nil
	const (
		branch = iota
		compute
		spin
		repeat
	)
	weights := []int{
		branch:  when(hasRead && d.Branches, 5),
		compute: when(hasRead && d.Dependencies, 4),
		spin:    when(hasRead && d.Loops, 2),
		repeat:  when(d.Loops, 1),
	}
	if slices.Max(weights) == 0 {
		return
	}
	switch pick.Weighted(d.Rand, weights) {
	case branch:
		d.branch(t, at)
	case compute:
		d.compute(t, at)
	case spin:
		d.spin(t, at)
	case repeat:
		d.repeat()
	}
}

// branch splits some of the code after a read between the arms of a conditional.
func (d *draft) branch(t *thread, at int) {
	s := program.Stmt{Command: program.If, Expr: d.condition(&t.body[at])}
	if d.chance(25) {
		s.Expr = d.expression(targets(t.body[:at+1]), 2)
	}
	from := at + 1
	if from == len(t.body) {
		s.Then = []program.Stmt{{Command: program.Assign, Reg: t.newReg(), Expr: program.Const(1)}}
		t.insert(from, s)
		return
	}
	to := from + 1 + d.IntN(len(t.body)-from)
	split := from + 1 + d.IntN(to-from)
	s.Then, s.Else = slices.Clone(t.body[from:split]), slices.Clone(t.body[split:to])
	t.body = slices.Replace(t.body, from, to, s)
}

// compute works out a value from what has been read, and has the next write store it.
func (d *draft) compute(t *thread, at int) {
	e := d.expression(targets(t.body[:at+1]), 2)
	if d.chance(50) {
		r := pick.OneOf(d.Rand, t.body[at].Reg, t.newReg())
		t.insert(at+1, program.Stmt{Command: program.Assign, Reg: r, Expr: e})
		e = program.Use(r)
	}
	for s := range program.Walk(t.body[at+1:]) {
		if isOrdinaryAccess(s) && s.Writes() {
			s.Expr = e
			return
		}
	}
}

// expression returns an expression over regs or, if there are none, over constants.
func (d *draft) expression(regs []program.Reg, depth int) *program.Expr {
	if depth == 0 || d.chance(30) {
		if len(regs) == 0 {
			return program.Const(d.Int64N(3))
		}
		return program.Use(pick.OneOf(d.Rand, regs...))
	}
	op := program.OpNot + program.Op(d.IntN(int(program.OpOr-program.OpNot)+1))
	left := d.expression(regs, depth-1)
	right := program.Const(d.Int64N(3))
	if op == program.OpNot {
		return program.Not(left)
	}
	if d.chance(30) {
		right = d.expression(regs, depth-1)
	}
	return program.Binary(op, left, right)
}

// spin repeats a read until it sees a value, or a CAS until it succeeds.
func (d *draft) spin(t *thread, at int) {
	read := t.body[at]
	again := program.Not(program.Use(read.Reg))
	v := d.likelyValue(read.Loc)
	if read.Command != program.CAS && v.Value != 0 {
		again = program.Binary(program.OpNe, program.Use(read.Reg), v)
	}
	t.body[at] = program.Stmt{Command: program.While, Expr: again, Then: []program.Stmt{read}}
}

// repeat puts one statement in a counted loop. It runs twice, or now and then
// once or three times.
func (d *draft) repeat() {
	t, at := d.chooseStmt(isOrdinaryEvent)
	if t == nil {
		return
	}
	times := program.Value(pick.Weighted(d.Rand, []int{1: 2, 2: 7, 3: 1}))
	t.body[at] = countedLoop(t.newReg(), times, t.body[at])
}

// countedLoop is while i < times { body; i := i + 1 }.
func countedLoop(i program.Reg, times program.Value, body ...program.Stmt) program.Stmt {
	next := program.Binary(program.OpAdd, program.Use(i), program.Const(1))
	return program.Stmt{
		Command: program.While,
		Expr:    program.Binary(program.OpLt, program.Use(i), program.Const(times)),
		Then:    append(slices.Clip(body), program.Stmt{Command: program.Assign, Reg: i, Expr: next}),
	}
}
