package syntax

// Most tests never overflow. Their programs should read, and run, as if they had no widths.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// doubt is a warning that is due if a cast may change a value.
type doubt struct {
	cast    *program.Expr
	pos     int
	message string
	probe   bool // the cast is there only to find that out
}

// Doubt has [Builder.DropIdleCasts] warn at pos if cast, which the program has, may change a value.
func (b *Builder) Doubt(cast *program.Expr, pos int, message string) {
	b.doubts = append(b.doubts, doubt{cast: cast, pos: pos, message: message})
}

// Suspect is [Builder.Doubt] for a cast that is to go from the program in any case.
func (b *Builder) Suspect(cast *program.Expr, pos int, message string) {
	b.doubts = append(b.doubts, doubt{cast: cast, pos: pos, message: message, probe: true})
}

// DropIdleCasts removes each cast that changes no value, in any execution in which a
// read returns what some write writes. It gives the warnings that depend on values.
func (b *Builder) DropIdleCasts() {
	p := b.Program
	hasCast := func(s *program.Stmt) bool {
		return s.Formula != nil || count(s.Index, isCast)+count(s.Expected, isCast)+count(s.Expr, isCast) > 0
	}
	pointers := slices.ContainsFunc(p.Locations, func(l program.Location) bool { return l.Pointed })
	if !pointers && !p.Has(hasCast) {
		return
	}
	a := castAnalysis{needed: map[*program.Expr]bool{}, probes: map[*program.Expr]bool{}, budget: work}
	for _, d := range b.doubts {
		a.probes[d.cast] = a.probes[d.cast] || d.probe
	}
	a.analyse(p)
	if pointers && a.ordersAddresses {
		b.Warn(0, "this test may ask which of two addresses is less, and herd7 may lay them out in another order")
	}
	warned := map[string]bool{}
	for _, d := range b.doubts {
		if isCast(d.cast) && a.mayChange(d.cast) && !warned[d.message] {
			warned[d.message] = true
			b.Warn(d.pos, d.message)
		}
	}
	for i := range p.Threads {
		p.Threads[i].Body = a.rewrite(p.Threads[i].Body)
	}
}

func (a *castAnalysis) mayChange(cast *program.Expr) bool { return a.needed[cast] || a.budget < 0 }

// isCast reports whether e is a cast to a constant width that is not the full one.
func isCast(e *program.Expr) bool {
	return (e.Op == program.OpSigned || e.Op == program.OpUnsigned) &&
		e.R.Op == program.OpConst && 0 < e.R.Value && e.R.Value < 64
}

// count counts the parts of e, which may be nil, that satisfy f.
func count(e *program.Expr, f func(*program.Expr) bool) int {
	if e == nil {
		return 0
	}
	n := count(e.L, f) + count(e.R, f)
	if f(e) {
		n++
	}
	return n
}

// rewrite returns body without the casts that are not needed, and without an
// assignment that did nothing but such a cast.
func (a *castAnalysis) rewrite(body []program.Stmt) []program.Stmt {
	kept := body[:0]
	for _, s := range body {
		wasCast := s.Command == program.Assign && isCast(s.Expr)
		for _, e := range s.Exprs() {
			*e = a.stripped(*e)
		}
		if wasCast && *s.Expr == *program.Use(s.Reg) {
			continue
		}
		s.Formula = a.stripped(s.Formula)
		for _, op := range []program.Op{program.OpAdd, program.OpBitAnd, program.OpBitOr, program.OpXor} {
			if equal(s.Formula, program.Binary(op, program.Use(0), program.Use(1))) {
				s.Op, s.Formula = op, nil
			}
		}
		s.Then, s.Else = a.rewrite(s.Then), a.rewrite(s.Else)
		kept = append(kept, s)
	}
	return kept
}

func (a *castAnalysis) stripped(e *program.Expr) *program.Expr {
	switch {
	case e == nil || e.L == nil:
		return e
	case isCast(e) && (a.probes[e] || !a.mayChange(e)):
		return a.stripped(e.L)
	}
	return &program.Expr{Op: e.Op, L: a.stripped(e.L), R: a.stripped(e.R)}
}
