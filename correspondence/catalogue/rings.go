package catalogue

// A ring is a load-buffering program: each thread begins by reading what the one
// before it ends by writing. Promises matter far more often in rings than elsewhere.

import (
	"fmt"
	"math/rand/v2"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

// withRings replaces most programs of four events or more by rings of that size.
func withRings(f generators.Fragment) generators.Fragment {
	return withShape(f, func(p *program.Program, r *rand.Rand) *program.Program {
		if p.Size() < 4 || r.IntN(3) == 0 {
			return p
		}
		if p.Size() > 4 && r.IntN(4) == 0 {
			return newFork(f, r, p.Size())
		}
		return newRing(f, r, p.Size())
	})
}

// A ringThread draws the code of one thread of a ring.
type ringThread struct {
	generators.Fragment
	*rand.Rand
	*program.Thread
	locations  int
	mixedModes bool // some accesses are other than relaxed
}

func newRing(f generators.Fragment, r *rand.Rand, events int) *program.Program {
	n := 2
	if events >= 6 && r.IntN(3) == 0 {
		n = 3
	}
	p := &program.Program{Threads: make([]program.Thread, n)}
	names := []string{"x", "y", "z"}
	locations := max(n, 2+r.IntN(2))
	for _, name := range names[:locations] {
		p.Locations = append(p.Locations, program.Location{Name: name})
	}
	mixedModes := r.IntN(2) == 0
	for i := range p.Threads {
		g := ringThread{Fragment: f, Rand: r, Thread: &p.Threads[i], locations: locations, mixedModes: mixedModes}
		share := (events + i) / n // the shares of the n threads add up to events
		first := g.access(program.Read, program.Loc(i))
		rest := g.rest(share-1, program.Loc((i+1)%n))
		g.Body = append([]program.Stmt{first}, rest...)
	}
	return p
}

// newFork returns a ring of two threads, of which one only passes on what it reads. The other has
// two ways to write 1: at once, or after all the spare events. A promise can so be certified in one
// way and fulfilled in the other. It is the outline of a stored witness, with the spare events drawn.
func newFork(f generators.Fragment, r *rand.Rand, events int) *program.Program {
	const x, y, z = 0, 1, 2
	p := &program.Program{
		Locations: []program.Location{{Name: "x"}, {Name: "y"}, {Name: "z"}},
		Threads:   make([]program.Thread, 2),
	}
	one := program.Const(1)
	store := func(to program.Loc, e *program.Expr) program.Stmt {
		return program.Stmt{Command: program.Store, Loc: to, Expr: e}
	}
	relay := ringThread{Fragment: f, Rand: r, Thread: &p.Threads[1]}
	relay.Body = []program.Stmt{relay.access(program.Read, y), store(x, program.Use(0))}

	g := ringThread{Fragment: f, Rand: r, Thread: &p.Threads[0], locations: len(p.Locations)}
	first := g.access(program.Read, x)
	fork := program.Stmt{Command: program.If, Expr: program.Binary(program.OpEq, program.Use(0), one)}
	g.mixedModes = true
	for range events - 5 {
		s := g.event()
		if s.Accesses() && r.IntN(4) > 0 { // off the ring, where a first read gives 0
			s = g.access([]program.Kind{program.Read, program.Write, program.Update, program.Update}[r.IntN(4)], z)
		}
		fork.Then = append(fork.Then, s)
	}
	value := one
	if last := program.Reg(len(g.Registers) - 1); last > 0 && r.IntN(4) > 0 {
		value = program.Binary(program.OpAdd, program.Use(last), one)
	}
	fork.Then = append(fork.Then, store(y, value))
	fork.Else = []program.Stmt{store(y, one)}
	if r.IntN(4) == 0 {
		fork.Then, fork.Else = fork.Else, fork.Then
	}
	g.Body = []program.Stmt{first, fork}
	return p
}

// rest is n events, perhaps under branches, that end in a write to x.
func (g ringThread) rest(n int, x program.Loc) []program.Stmt {
	if g.IntN(4) == 0 {
		return []program.Stmt{g.branch(n, x)}
	}
	if n == 1 {
		return []program.Stmt{g.access(program.Write, x)}
	}
	next := g.event()
	return append([]program.Stmt{next}, g.rest(n-1, x)...)
}

// branch is rest under a test of a register. An else, if it has one, gets one of the events.
func (g ringThread) branch(n int, x program.Loc) program.Stmt {
	tested := g.register()
	wanted := program.Const(min(g.Int64N(4), 1)) // 1 three times in four, or else 0
	s := program.Stmt{Command: program.If, Expr: program.Binary(program.OpEq, tested, wanted)}
	if n > 1 && g.IntN(2) == 0 {
		s.Else = g.rest(1, x)
		n--
	}
	s.Then = g.rest(n, x)
	return s
}

// event is an access to any location or, now and then, a fence.
func (g ringThread) event() program.Stmt {
	if len(g.Fences) > 0 && g.IntN(5) == 0 {
		return program.Stmt{Command: program.Barrier, Mode: g.Fences[g.IntN(len(g.Fences))]}
	}
	kind := program.Write
	if g.IntN(2) == 0 {
		kind = program.Read
	}
	return g.access(kind, program.Loc(g.IntN(g.locations)))
}

var updateCommands = []program.Command{program.Fetch, program.Exchange, program.CAS}

// access is an access of that kind to x or, now and then, an update.
func (g ringThread) access(kind program.Kind, x program.Loc) program.Stmt {
	s := program.Stmt{Command: program.Load, Loc: x}
	modes := g.Reads
	if len(g.Updates) > 0 && (kind == program.Update || g.IntN(5) == 0) {
		s.Command = updateCommands[g.IntN(len(updateCommands))]
		s.Expr = g.value()
		modes = g.Updates
	} else if kind == program.Write {
		s.Command = program.Store
		s.Expr = g.value()
		modes = g.Writes
	}
	switch s.Command {
	case program.Fetch:
		s.Op = program.OpAdd
	case program.CAS:
		s.Old = program.NoReg
		s.Expected = program.Const(g.Int64N(2))
	}
	if g.mixedModes && g.IntN(2) == 0 {
		s.SetMode(modes[g.IntN(len(modes))])
	}
	if s.Reads() {
		s.Reg = program.Reg(len(g.Registers))
		g.Registers = append(g.Registers, fmt.Sprintf("r%d", s.Reg))
	}
	return s
}

func (g ringThread) register() *program.Expr {
	return program.Use(program.Reg(g.IntN(len(g.Registers))))
}

// value is a constant, or has a real or a fake dependency.
func (g ringThread) value() *program.Expr {
	one := program.Const(1)
	if len(g.Registers) == 0 {
		return one
	}
	r := g.register()
	plusOne := program.Binary(program.OpAdd, r, one)
	fake := program.Binary(program.OpSub, plusOne, r)
	choices := []*program.Expr{one, one, one, program.Const(2), r, r, plusOne, fake}
	return choices[g.IntN(len(choices))]
}
