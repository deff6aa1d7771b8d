package promising

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// A replay follows a run that fulfils a thread's promises, to find for what other
// values of the unknown messages the same steps would do. Its expressions have the
// nth unknown message as register n, and nil stands for one that depends on none.
type replay struct {
	registers  []*program.Expr
	cells      [][]*program.Expr // the value of each message
	conditions []*program.Expr   // all must hold
	read       []int             // the unknown messages that the run reads
}

// replayOf replays the run from t, whose unknown messages are at the given places.
func replayOf(t thread, unknowns []place, run []event) *replay {
	r := &replay{registers: make([]*program.Expr, len(t.state.Store)), cells: make([][]*program.Expr, len(t.mem))}
	for x, cell := range t.mem {
		r.cells[x] = make([]*program.Expr, len(cell))
	}
	for n, at := range unknowns {
		r.cells[at.loc][at.ts] = program.Use(program.Reg(n))
	}
	state := t.state
	for _, e := range run {
		for ; state.Kind() == program.Silent; state = state.Steps(0)[0].To {
			r.silentStep(state)
		}
		if state.Accesses() {
			r.access(state, e)
		}
		steps := state.Steps(e.ValR)
		state = steps[slices.IndexFunc(steps, func(step threads.Transition) bool { return step.Label == e.Label })].To
	}
	return r
}

func (r *replay) silentStep(s *threads.State) {
	value := r.value(s, s.Expr)
	switch {
	case s.Command == program.Assign:
		r.set(s.Reg, value)
	case s.Expr.Eval(s.Store) == 0:
		r.require(program.OpEq, value, 0)
	default:
		r.require(program.OpNe, value, 0)
	}
}

func (r *replay) access(s *threads.State, e event) {
	r.require(program.OpEq, r.value(s, s.Index), program.Value(e.Loc-s.Loc))
	var read, written *program.Expr
	if e.Reads() {
		read = r.cells[e.Loc][e.readFrom]
	}
	if e.readsUnknown {
		r.read = append(r.read, int(read.Reg))
	}
	switch s.Command {
	case program.Store:
		written = r.value(s, s.Expr)
	case program.Load:
		r.set(s.Reg, read)
	case program.Exchange:
		written = r.value(s, s.Expr)
		r.set(s.Reg, read)
	case program.Fetch:
		written = r.combine(s, s.Combined, read, e.ValR, s.Expr)
		r.set(s.Reg, read)
	case program.Lock:
		r.require(program.OpEq, read, 0)
	case program.CAS:
		matches := r.combine(s, equal, read, e.ValR, s.Expected)
		if !e.Failed {
			r.require(program.OpEq, matches, 1)
		} else if !s.Weak {
			r.require(program.OpEq, matches, 0)
		}
		written = r.value(s, s.Expr)
		r.set(s.Old, read)
		r.set(s.Reg, nil)
	}
	if e.inserts() {
		r.cells[e.Loc] = slices.Insert(r.cells[e.Loc], int(e.ts), written)
	} else if e.Writes() {
		r.require(program.OpEq, written, e.ValW) // the value that was promised
	}
}

// value is what e, which may be nil, comes to in the state s.
func (r *replay) value(s *threads.State, e *program.Expr) *program.Expr {
	depends := false
	e.Leaves(func(leaf *program.Expr) {
		depends = depends || leaf.Op == program.OpReg && r.registers[leaf.Reg] != nil
	})
	if !depends {
		return nil
	}
	return e.Map(func(leaf *program.Expr) *program.Expr {
		if leaf.Op == program.OpConst {
			return leaf
		}
		return orConstant(r.registers[leaf.Reg], s.Store[leaf.Reg])
	})
}

// combine is op(read, operand) in the state s, where the run read v.
func (r *replay) combine(
	s *threads.State, op func(a, b *program.Expr) *program.Expr,
	read *program.Expr, v program.Value, operand *program.Expr,
) *program.Expr {
	right := r.value(s, operand)
	if read == nil && right == nil {
		return nil
	}
	return op(orConstant(read, v), orConstant(right, operand.Eval(s.Store)))
}

func equal(a, b *program.Expr) *program.Expr { return program.Binary(program.OpEq, a, b) }

func orConstant(e *program.Expr, v program.Value) *program.Expr {
	if e == nil {
		return program.Const(v)
	}
	return e
}

func (r *replay) set(reg program.Reg, e *program.Expr) {
	if reg != program.NoReg {
		r.registers[reg] = e
	}
}

// require adds the condition "e op v", which the run meets.
func (r *replay) require(op program.Op, e *program.Expr, v program.Value) {
	if e != nil {
		r.conditions = append(r.conditions, program.Binary(op, e, program.Const(v)))
	}
}
