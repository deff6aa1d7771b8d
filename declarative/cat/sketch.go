package cat

// To tell whether a difference from herd7 matters to a model and a program, the model is
// evaluated, with the difference and without, on a few graphs that have the program's events.

import (
	"context"
	"slices"
	"sync"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// branchTag marks a fence that stands for a branch or register event. See [view].
var branchTag = program.TagNamed("branch")

// sketchForm chooses among the sketches of a program.
type sketchForm struct {
	readsInitial bool // each read takes the initial write, and not the latest
	casFails     bool
	keepsMode    bool                     // a CAS that fails has the mode of one that succeeds
	branchAt     func(*program.Stmt) bool // the statements that get a branch event before them; may be nil
}

// sketch returns a graph with an event for each statement of p, in whichever arm it is, as if
// the threads ran in turn. It has no values and no dependencies.
func sketch(p *program.Program, form sketchForm) *graph.Graph {
	g := graph.New(p)
	latest := make([]int, len(p.Locations))
	for x := range latest {
		latest[x] = x
	}
	for i, s := range p.Stmts() {
		if form.branchAt != nil && form.branchAt(s) {
			l := program.Label{Kind: program.Fence, Mode: program.DmbSt + 1, Tag: branchTag} // a mode with no name
			g.Events = append(g.Events, graph.NewEvent(program.Step{Thread: i, Label: l}))
		}
		if s.Kind() == program.Silent {
			continue
		}
		e := graph.NewEvent(program.Step{Thread: i, Label: form.label(s)})
		if e.Reads() {
			if e.From = latest[e.Loc]; form.readsInitial {
				e.From = int(e.Loc)
			}
		}
		if e.Writes() {
			e.Timestamp = g.Events[latest[e.Loc]].Timestamp + 1
			latest[e.Loc] = len(g.Events)
		}
		g.Events = append(g.Events, e)
	}
	return g
}

func (form sketchForm) label(s *program.Stmt) program.Label {
	l := program.Label{Kind: s.Kind(), Mode: s.Mode, Tag: s.Tag, Exclusive: s.Exclusive}
	if s.Located() {
		l.Loc = s.Loc
	}
	if s.Command == program.CAS && form.casFails {
		if l.Kind, l.Failed = program.Read, true; !form.keepsMode {
			l.Mode = s.FailMode
		}
	}
	return l
}

// evaluators keeps evaluators, which are costly to set up.
type evaluators struct{ pool sync.Pool }

func evaluatorsOf(v view) *evaluators {
	return &evaluators{sync.Pool{New: func() any { return &algebra.Evaluator{Split: v.dialect.split} }}}
}

func (es *evaluators) load(g *graph.Graph) *algebra.Evaluator {
	ev := es.pool.Get().(*algebra.Evaluator)
	ev.Load(g)
	return ev
}

func (es *evaluators) release(ev *algebra.Evaluator) { es.pool.Put(ev) }

// settles returns what f does, or false if it meets equations that never settle.
func settles(f func() bool) bool {
	var err error
	defer algebra.CatchEndless(&err)
	return f()
}

// differs returns a test of whether some relation in the axioms relates other events in
// one sketch than in another, branch events aside.
func (c *compiler) differs() func(a, b *graph.Graph) bool {
	var relations, wholes []*algebra.Expr
	fixed := func(e *algebra.Expr) bool { return !e.Open() && !e.Uses.Has(algebra.StageOrder) }
	for _, a := range c.axioms {
		if fixed(a.Expr) && a.Test == algebra.Acyclic {
			relations = append(relations, c.unary(algebra.Plus, a.Expr))
		} else if fixed(a.Expr) && a.Test == algebra.Empty {
			wholes = append(wholes, a.Expr)
		}
	}
	c.allAxioms().Contains(func(e *algebra.Expr) bool {
		if fixed(e) && slices.Contains([]algebra.Op{algebra.Seq, algebra.Plus, algebra.Rec}, e.Op) && !e.IsSet {
			relations = append(relations, e)
		}
		return false
	})
	evaluators := evaluatorsOf(c.view)
	return func(a, b *graph.Graph) bool {
		left, right := evaluators.load(a), evaluators.load(b)
		defer evaluators.release(left)
		defer evaluators.release(right)
		ls, rs := realEvents(left), realEvents(right)
		emptiness := func(e *algebra.Expr) bool { return left.Eval(e).Empty() != right.Eval(e).Empty() }
		pairs := func(e *algebra.Expr) bool {
			l, r := left.Eval(e), right.Eval(e)
			for i := range ls {
				for j := range ls {
					if l.Has(ls[i], ls[j]) != r.Has(rs[i], rs[j]) {
						return true
					}
				}
			}
			return false
		}
		return settles(func() bool {
			return slices.ContainsFunc(wholes, emptiness) || slices.ContainsFunc(relations, pairs)
		})
	}
}

func realEvents(ev *algebra.Evaluator) []int {
	var indexes []int
	for e, event := range ev.Events() {
		if event.Tag != branchTag {
			indexes = append(indexes, e)
		}
	}
	return indexes
}

// recompiled is the model in a view that change has edited, or nil if it is refused there.
func (c *compiler) recompiled(change func(*view)) *compiler {
	v := c.view
	change(&v)
	other, err := c.compile(v)
	if err != nil {
		return nil
	}
	return other
}

// finalWrites is for a model that FW matters to. herd7's has only the locations that the test observes.
func (c *compiler) finalWrites() caution {
	if !c.reachesAxiom(c.library("FW")) {
		return nil
	}
	other := c.recompiled(func(v *view) { v.noFinals = true })
	if other == nil {
		return nil
	}
	with, without := c.model(), other.model()
	return func(p *program.Program) string {
		g := sketch(p, sketchForm{})
		if settles(func() bool { return !slices.Equal(objections(with, g), objections(without, g)) }) {
			return "FW has the last write of every location, and in herd7 only of those that the test observes"
		}
		return ""
	}
}

// objections are the names of the axioms that g fails and of the flags that it raises, linearisations aside.
func objections(m *algebra.Model, g *graph.Graph) []string {
	checker := m.Checker(context.Background())
	defer checker.Release()
	checker.Load(g)
	var names []string
	for i, a := range m.Axioms() {
		if !a.Expr.Uses.Has(algebra.StageOrder) && checker.Holds(i) == (a.Role == algebra.Flag) {
			names = append(names, a.Name)
		}
	}
	return names
}
