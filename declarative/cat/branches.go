package cat

// In assembly, herd7's po also has an event for each conditional branch and, under catdep,
// for each use of a register. So po \ (W * R) orders a write before a read through one of them.

import (
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

func (c *compiler) branches() caution {
	if c.view.dialect == c11 || c.kernel {
		return nil
	}
	kind := "branches"
	hasEvent := func(s *program.Stmt) bool { return s.Command == program.If || s.Command == program.While }
	if c.root.SeesRegisters {
		kind, hasEvent = "branches and registers", (*program.Stmt).Accesses
	}
	matters := sync.OnceValue(func() func(*program.Program) bool {
		other := c.recompiled(func(v *view) { v.branches = true })
		if other == nil || !other.passesThroughBranch() {
			return func(*program.Program) bool { return false }
		}
		differs := other.differs()
		return func(p *program.Program) bool {
			return slices.ContainsFunc([]sketchForm{{}, {readsInitial: true}}, func(form sketchForm) bool {
				without := sketch(p, form)
				form.branchAt = hasEvent
				return differs(without, sketch(p, form))
			})
		}
	})
	return func(p *program.Program) string {
		if p.Arch != noArch && p.Has(hasEvent) && matters()(p) {
			return "herd7 has events for " + kind + ", and the model may order accesses through them; graphs have none"
		}
		return ""
	}
}

// ends says whether a branch event may be at the start of a pair, and at its end. For a set, both are the same.
type ends struct{ start, end bool }

// passesThroughBranch reports false if no branch event can matter to an axiom, which spares the sketches.
func (c *compiler) passesThroughBranch() bool {
	of := map[*algebra.Expr]ends{}
	through := c.allAxioms().Contains(func(e *algebra.Expr) bool {
		l, r := of[e.L], of[e.R]
		switch e.Op {
		case algebra.Leaf:
			has := e == c.tagged(branchTag) || slices.Contains([]algebra.Primitive{
				algebra.Events, algebra.Fences, algebra.OnArch, algebra.PO, algebra.Internal,
			}, e.Base.Primitive)
			of[e] = ends{has, has}
		case algebra.Union:
			of[e] = ends{l.start || r.start, l.end || r.end}
		case algebra.Inter:
			of[e] = ends{l.start && r.start, l.end && r.end}
		case algebra.Seq, algebra.Product:
			of[e] = ends{l.start, r.end}
			return e.Op == algebra.Seq && l.end && r.start
		case algebra.Inverse:
			of[e] = ends{l.end, l.start}
		case algebra.Domain:
			of[e] = ends{l.start, l.start}
			return l.end
		case algebra.Diff, algebra.Named, algebra.Identity, algebra.Plus:
			if e.R != c.tagged(branchTag) {
				of[e] = l
			}
			return e.Op == algebra.Plus && l.start && l.end
		default:
			of[e] = ends{true, true}
			return e.Op != algebra.Opt
		}
		return false
	})
	return through || slices.ContainsFunc(c.axioms, func(a algebra.Axiom) bool {
		e := of[a.Expr]
		return e.start && e.end || a.Test == algebra.Empty && (e.start || e.end)
	})
}

// stockRequirements is the fingerprint of 7.57's aarch64hwreqs.cat.
const stockRequirements = "79bfb0a2a793584bb5d823da"

// picksOfRegisters is for an edited AArch64 model of 7.57. There, pick-basic-dep also ends at register
// events, at which data and ctrl may start. The stock model has each such path in pick-dep too.
func (c *compiler) picksOfRegisters() caution {
	var old, edited bool
	for _, f := range c.files {
		if f.standIn != nil {
			old = old || slices.Contains(f.standIn.version, "7.57")
		} else if strings.Contains(f.Text, "pick-basic-dep") {
			fingerprint, _ := syntax.Fingerprint(f.File)
			edited = edited || fingerprint != stockRequirements
		}
	}
	if !old || !edited {
		return nil
	}
	return ifAny(func(_ *program.Program, s *program.Stmt) bool {
		return s.Tag == program.Pick || s.Command == program.CAS && s.Tag != program.NoTag
	}, "in herd7, pick-basic-dep also leads to register events, and the edited model may order accesses through them")
}
