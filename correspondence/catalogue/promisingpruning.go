package catalogue

// The promising machine's search, against itself with its pruning switched off.

import (
	"fmt"
	"math/rand/v2"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/tweak"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
)

var (
	noPruning = variant{Machine: promising.Machine{NoPruning: true}, suffix: "/no-pruning"}

	pruneUnreadPromises = variant{tweak: tweak.PruneUnreadPromises, suffix: "/prune-unread-promises"}
)

// The most events in a detour and in a skeleton of the default search.
const usualDetour, largestSkeleton = 10, 12

// sameAsUnpruned claims that the pruning of v loses no outcome.
func sameAsUnpruned(name string, v variant) Theorem {
	rings := withRings(withoutSCAccesses)
	f := withShape(withoutSCAccesses, func(p *program.Program, r *rand.Rand) *program.Program {
		if p.Size() < 6 {
			return rings.Shape(p, r)
		}
		tooDear := usualDetour < p.Size() && p.Size() <= largestSkeleton // as a detour
		if tooDear || r.IntN(3) == 0 {
			return nearSkeleton(r)
		}
		if p.Size() < 8 && countWrites(p) <= 2 {
			return p // no detour has this size, and it has little to promise
		}
		p = newDetour(r, max(p.Size(), min(8+r.IntN(6), usualDetour)))
		if slices.ContainsFunc(p.Threads, storesAndUpdates) {
			return nil // it may promise every view, which only a small program can afford
		}
		return p
	})
	return sameSearch(name, f, v, noPruning.semantics())
}

func countWrites(p *program.Program) (n int) {
	for _, s := range p.Stmts() {
		if s.Writes() {
			n++
		}
	}
	return n
}

// storesAndUpdates reports whether t has both a store and an update of one location.
func storesAndUpdates(t program.Thread) bool {
	for store := range program.Walk(t.Body) {
		for update := range program.Walk(t.Body) {
			if store.Kind() == program.Write && update.Kind() == program.Update && store.Loc == update.Loc {
				return true
			}
		}
	}
	return false
}

// The locations of a detour.
const (
	detourX program.Loc = iota
	detourY
	detourZ
	detourW
)

// newDetour draws a program of so many events, at least seven, in which a promise is
// certified on one path and must be fulfilled on another, while a second thread interferes:
//
//	{ a := x; if a = 1 { detour; y := e } else { y := 1 } } || { b := y; x := b; tail }
//
// In most rings a thread stays consistent by itself once it has promised. Here it
// may need further promises, and to make them at the right moment.
func newDetour(r *rand.Rand, events int) *program.Program {
	p := &program.Program{Threads: make([]program.Thread, 2)}
	for _, name := range []string{"x", "y", "z", "w"} {
		p.Locations = append(p.Locations, program.Location{Name: name})
	}
	promiser, other := detourThread{r, &p.Threads[0]}, detourThread{r, &p.Threads[1]}
	free := events - 5
	inTail := max(1, free/2-r.IntN(4)/3)

	first := promiser.access(program.Load, detourX)
	read, echo := other.access(program.Load, detourY), other.access(program.Store, detourX)
	echo.Expr = other.lastRead()
	if r.IntN(2) == 0 {
		// A release cannot be promised, so y has really been read. A plain read of it acquires nothing.
		echo.Mode, first.Mode = program.Rel, program.NA
	}
	var detour []program.Stmt
	if r.IntN(4) == 0 {
		detour = promiser.events(free-inTail, program.Load)
	} else {
		detour = promiser.events(free-inTail-1, program.Load)
		detour = append(detour, promiser.access(program.Fetch, promiser.mostly(detourW)))
	}
	certifying := promiser.access(program.Store, detourY)
	if r.IntN(3) > 0 {
		certifying.Mode = program.NA // which alone can fulfil a promise after a fence
	}
	fulfilling := certifying
	if r.IntN(4) > 0 {
		fulfilling.Expr = program.Binary(program.OpAdd, promiser.lastRead(), program.Const(1))
	}
	promiser.Body = []program.Stmt{first, {
		Command: program.If,
		Expr:    program.Binary(program.OpEq, program.Use(first.Reg), program.Const(1)),
		Then:    append(detour, fulfilling),
		Else:    []program.Stmt{certifying},
	}}
	other.Body = append([]program.Stmt{read, echo}, other.events(inTail, program.Store)...)
	return p
}

// A detourThread draws the code of one thread of a detour.
type detourThread struct {
	*rand.Rand
	*program.Thread
}

// events are n events that often begin with an SC fence, and are mostly the usual access to z.
func (g detourThread) events(n int, usual program.Command) []program.Stmt {
	others := []program.Command{program.Load, program.Store, program.Fetch, program.Exchange}
	body := make([]program.Stmt, n)
	for i := range body {
		switch {
		case i == 0 && n > 1 && g.IntN(3) > 0:
			body[i] = program.Stmt{Command: program.Barrier, Mode: program.SC}
		case g.IntN(10) == 0:
			body[i] = program.Stmt{Command: program.Barrier, Mode: g.oneOf(withoutSCAccesses.Fences)}
		case g.IntN(3) == 0:
			body[i] = g.access(others[g.IntN(len(others))], g.mostly(detourZ))
		default:
			body[i] = g.access(usual, g.mostly(detourZ))
		}
	}
	return body
}

// access is a load, or a store or update with the operand 1. One in six has any mode.
func (g detourThread) access(command program.Command, x program.Loc) program.Stmt {
	s := program.Stmt{Command: command, Loc: x}
	modes := withoutSCAccesses.Updates
	switch command {
	case program.Load:
		modes = withoutSCAccesses.Reads
	case program.Store:
		modes = withoutSCAccesses.Writes
	case program.Fetch:
		s.Op = program.OpAdd
	}
	if g.IntN(6) == 0 {
		s.Mode = g.oneOf(modes)
	}
	if s.Writes() {
		s.Expr = program.Const(1)
	}
	if s.Reads() {
		s.Reg = program.Reg(len(g.Registers))
		g.Registers = append(g.Registers, fmt.Sprintf("r%d", s.Reg))
	}
	return s
}

// mostly is x or, now and then, any location.
func (g detourThread) mostly(x program.Loc) program.Loc {
	if g.IntN(4) > 0 {
		return x
	}
	return program.Loc(g.IntN(int(detourW) + 1))
}

func (g detourThread) oneOf(modes []program.Mode) program.Mode { return modes[g.IntN(len(modes))] }

func (g detourThread) lastRead() *program.Expr { return program.Use(program.Reg(len(g.Registers) - 1)) }
