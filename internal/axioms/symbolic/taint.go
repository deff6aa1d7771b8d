package symbolic

// Which earlier events of its thread a value or an event depends on, syntactically.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/program"
)

// NeedsFlow reports whether the events of p need a [graph.Flow] under m, or are
// otherwise not just the labels of its threads' steps.
func NeedsFlow(m *algebra.Model, p *program.Program) bool {
	if h := m.Habits(); h.Spinlocks || h.FencedUpdates {
		return true
	}
	guards, operands, casdep := m.Has(algebra.Guard), m.Has(algebra.Operand), m.Has(algebra.CASDep)
	return p.Stepless() != nil || p.Has(func(s *program.Stmt) bool {
		switch {
		case s.Tag == program.Pick, s.Tag == program.AMO, s.Tag == program.NoReturn:
			return true
		case s.Command == program.If, s.Command == program.While:
			return guards
		}
		return s.Command == program.CAS && (operands || casdep && s.Expected.Op != program.OpConst)
	})
}

// FeedsItself reports whether an update that s makes has [graph.Event.Computes].
// An atomic instruction has [graph.Flow.Carries] instead.
func FeedsItself(h algebra.Habits, s *program.Stmt) bool {
	return computes(s) && !form.IsAMO(s.Tag) && !h.Spinlocks
}

// computes reports whether what s writes is computed from what it reads.
func computes(s *program.Stmt) bool { return s.Command == program.Fetch || s.Unless }

// taint is the events that a value depends on, by their positions in the run.
type taint struct {
	deps   []int // through registers alone
	picks  []int // through the condition of a select, too
	guards []int // through the condition of an if, in which a register on the way was assigned
}

func (t taint) and(u taint) taint {
	return taint{Merge(t.deps, u.deps), Merge(t.picks, u.picks), Merge(t.guards, u.guards)}
}

// all is what the value depends on, with picks or without.
func (t taint) all() []int { return Merge(t.deps, t.picks) }

// scope is an if that a run is in, with what that if and those around it pass on.
type scope struct {
	arms  int // as in [program.Instr]
	taint     // it has no deps
}

// control is what comes from a run's branches so far: dependencies, and where it is in the loops that wait.
type control struct {
	ctrl, pickedCtrl []int
	scopes           []scope // the innermost last; none unless events get a Flow
	iterations
}

// enclosing is what the ifs that the run is in pass on.
func (c *control) enclosing() taint {
	if len(c.scopes) == 0 {
		return taint{}
	}
	return c.scopes[len(c.scopes)-1].taint
}

// noteBranch follows an if on a condition with the given taint.
func (c *control) noteBranch(in program.Instr, condition taint, scoped bool) {
	passed := taint{picks: condition.all()}
	if in.Tag != program.Pick {
		passed = taint{guards: Merge(condition.deps, condition.guards)}
		c.ctrl, c.pickedCtrl = Merge(c.ctrl, condition.deps), Merge(c.pickedCtrl, condition.picks)
	}
	if scoped {
		c.scopes = append(slices.Clip(c.scopes), scope{in.Arms, passed.and(c.enclosing())})
	}
}

// leaveScopes ends the ifs that the instruction at pc is past.
func (c *control) leaveScopes(pc int) {
	for len(c.scopes) > 0 && pc < c.scopes[len(c.scopes)-1].arms {
		c.scopes = c.scopes[:len(c.scopes)-1]
	}
}

// tainted returns a slot with the value of s, which also has the taint t.
func (r *run) tainted(s int, t taint) int {
	copied := r.define(use(s))
	r.slots[copied].taint = r.slots[copied].and(t)
	return copied
}

// picking returns a slot with the value of s, which the given events have picked.
func (r *run) picking(s int, by []int) int { return r.tainted(s, taint{picks: by}) }

// dependencies returns those of the run's next event, which a makes.
func (r *run) dependencies(a *access, withFlow bool) (deps *graph.Deps, flow *graph.Flow) {
	operand, expected := r.slots[a.operand].taint, r.slots[a.expected].taint
	data := operand.deps
	if !form.IsAMO(a.Tag) {
		data = Merge(data, expected.deps)
	}
	if len(data) > 0 || len(a.address.deps) > 0 || len(r.ctrl) > 0 {
		deps = &graph.Deps{Data: data, Addr: a.address.deps, Ctrl: r.ctrl}
	}
	if !withFlow {
		return deps, nil
	}
	flow = &graph.Flow{
		Guard: r.enclosing().guards, Operand: operand.deps, Pair: graph.None,
		Picked: graph.Deps{Data: operand.picks, Addr: a.address.picks, Ctrl: r.pickedCtrl},
	}
	if a.Command == program.CAS {
		flow.Compared = Merge(expected.all(), []int{len(r.events)})
	}
	return deps, flow
}
