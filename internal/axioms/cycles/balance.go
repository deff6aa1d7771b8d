package cycles

// A graph has only the events that its violation needs. A program needs their partners too.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/internal/naming"
	"github.com/lockstep-mm/lockstep/program"
)

// balanced returns body with a load-exclusive before each store-exclusive that has none, a lock
// before each unlock that has none, and an unlock at its end for each lock that is then still held.
func balanced(body []program.Stmt) (out []program.Stmt) {
	var held []program.Loc
	reserved := program.Loc(none)
	for _, s := range body {
		switch i := slices.Index(held, s.Loc); {
		case s.Exclusive && s.Reads():
			reserved = s.Loc
		case s.Exclusive:
			if reserved != s.Loc {
				out = append(out, form.Stmt(form.Form{Command: program.Load, Exclusive: true}, s.Loc))
			}
			reserved = none
		case s.Command == program.Lock:
			held = append(held, s.Loc)
		case s.Command == program.Unlock && i >= 0:
			held = slices.Delete(held, i, i+1)
		case s.Command == program.Unlock:
			at := len(out) // the section reaches back as far as it can
			for at > 0 && !out[at-1].Reaches(s.Loc) {
				at--
			}
			out = slices.Insert(out, at, form.Stmt(form.Form{Command: program.Lock, Mode: program.Acq}, s.Loc))
		}
		out = append(out, s)
	}
	for _, l := range slices.Backward(held) {
		out = append(out, form.Stmt(form.Form{Command: program.Unlock, Mode: program.Rel}, l))
	}
	return out
}

// showingLocks returns body with an XCHG after each lock that several threads of g use, so that the
// outcome shows in which order they took it. The locations of those are added to p.
func (w *writer) showingLocks(body []program.Stmt, p *program.Program, g *graph.Graph) (out []program.Stmt) {
	for _, s := range body {
		if s.Command == program.If {
			s.Then = w.showingLocks(s.Then, p, g)
		}
		out = append(out, s)
		elsewhere := func(e graph.Event) bool {
			return e.Writes() && e.Loc == s.Loc && e.Thread != graph.Init && e.Thread != len(p.Threads)
		}
		if s.Command != program.Lock || !slices.ContainsFunc(g.Events, elsewhere) {
			continue
		}
		if _, has := w.witnesses[s.Loc]; !has {
			w.witnesses[s.Loc] = program.Loc(len(p.Locations))
			p.Locations = append(p.Locations, program.Location{Name: naming.Location(len(p.Locations))})
		}
		out = append(out, program.Stmt{
			Command: program.Exchange, Loc: w.witnesses[s.Loc], Reg: w.register(),
			Expr: program.Const(program.Value(len(p.Threads) + 1)),
		})
	}
	return out
}
