// Package spinning has what the theorems about loops that wait need: programs with such loops and
// with near misses, and definitions that owe nothing to the engine which finds them.
package spinning

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/naming"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Loops in .wm notation. x is the location of the access that a loop replaces, and a its register.
// y is any location, V a value that x may hold, and W a small one.
var (
	// simple are those that [Simple] admits.
	simple = []string{
		"while a = 0 { a := x }",
		"a := V + 1; while a != V { a := x }",
		"while a = 0 { a := x; fence }",
		"while a = 0 { a := x; b := y }",
		"while a = 0 || b = W { a := x; b := y }",
		"while a = 0 { a := CAS(x, V, W) }",
		"a := V; while a = V { a := XCHG(x, V) }",
	}
	waiting = []string{
		"a := x; while a != V { a := x }",
		"a := x; while a = V { fence; a := x }",
		"a := XCHG(x, V); while a = V { a := XCHG(x, V) }",
		"while a = 0 { a := FAA(x, 0) }",
		"while a = 0 { a := WCAS(x, V, W) }",
		"while a = 0 { b := x; a := CAS(x, b, b + 1) }",
		"while a = 0 { b := x; if b = V { a := CAS(x, V, W) } }",
		"while a = 0 { b := x; c := y; fence; d := x; a := b = d }",
		"a := x; while b = 0 { b, a := CAS(x, a, a + 1) }",
		"a := x; b, a := CAS(x, a, a + 1); while b = 0 { b, a := CAS(x, a, a + 1) }",
		"while b = 0 { a := x; if a = V { b := 1 } }",
		"while a = 0 { _b := x; if _b = 0 { _c := y } else { a := 1 } }",
	}
	// A failed iteration of one of these may leave something behind.
	nearMisses = []string{
		"while a = 0 { a := x; b := b + 1 }",
		"while a = 0 { b := c; c := y; a := x }",
		"while a = 0 { a := x; b := b | a = 0 }",
		"while a = 0 { a := x; if a = 0 { b := 1 } }",
		"while a = 0 { a := x; if a = 0 { b := y } }",
		"while a = 0 { a := x; if a = 0 { y := W } }",
		"a := x; while a = 0 { y := W; a := x }",
		"a := x; while a = 0 { b := y; a := x }",
		"a := x; while a = 0 { a := y }",
		"while a = 0 { b := a; a := x; if a = V { a := b } }",
		"while a = 0 { a := XCHG(x, W) }",
		"a := XCHG(x, W); while a != V { a := XCHG(x, W) }",
		"while a = 0 { a := FAA(x, W) }",
		"while a = 0 { b := CAS(y, 0, W); a := x }",
		"while a = 0 { a, b := CAS(x, b, W) }",
		"a := y; while b = 0 { b, a := CAS(x, a, a + 1) }",
		"a := x; while b = 0 { b, a := CAS(x, a, W); c := c | a }",
	}
	locks = []string{
		"while a = 0 { a := CAS(x, 0, 1) }",
		"a := 1; while a = 1 { a := XCHG(x, 1) }",
		"a := XCHG(x, 1); while a != 0 { a := XCHG(x, 1) }",
		"while a = 0 { b := x; while b != 0 { b := x }; a := CAS(x, 0, 1) }",
	}
)

// onlooker writes back only in its failed iterations, so it shows what other threads make of those.
const onlooker = "while a = 0 { a := y; if a = 0 { _b := FAA(x, 0) } }"

// Programs returns f with a search in which one or two reads or locks of most programs
// have become loops. Two in three of those wait, and the others nearly do. Some programs
// gain a thread instead, which only waits.
func Programs(f generators.Fragment) generators.Fragment {
	modes := f
	f.Shape = func(p *program.Program, r *rand.Rand) *program.Program {
		if len(p.Locations) > 0 && r.IntN(6) == 0 {
			return withOnlooker(p, r, modes)
		}
		return withLoops(p, r, modes, func(s *program.Stmt) []string {
			if s.Command == program.Lock {
				return locks
			}
			return pick.OneOf(r, simple, waiting, nearMisses)
		})
	}
	return f
}

// SimplePrograms is like [Programs], but has only the programs that [Simple] admits.
func SimplePrograms(f generators.Fragment) generators.Fragment {
	modes := f
	f.Admits = Simple
	f.Shape = func(p *program.Program, r *rand.Rand) *program.Program {
		return withLoops(p, r, modes, func(*program.Stmt) []string { return simple })
	}
	return f
}

// withLoops returns p with loops in the place of some reads, or nil if it has neither.
func withLoops(
	p *program.Program, r *rand.Rand, f generators.Fragment, loopsFor func(*program.Stmt) []string,
) *program.Program {
	type place struct{ thread, index int }
	var reads []place
	for i, t := range p.Threads {
		for k, s := range slices.Backward(t.Body) {
			if s.Reads() && s.Index == nil && !s.Exclusive {
				reads = append(reads, place{i, k})
			}
		}
	}
	if p.Has(func(s *program.Stmt) bool { return s.Command == program.While }) {
		return p
	}
	if reads == nil {
		return nil
	}
	first, second := r.IntN(len(reads)), r.IntN(2*len(reads))
	for n, at := range reads {
		if n == first || n == second {
			t := &p.Threads[at.thread]
			s := t.Body[at.index]
			loop := parse(pick.OneOf(r, loopsFor(&s)...), pick.OneOf(r, valuesOf(p, s.Loc)...), 1+r.Int64N(2))
			drawModes(r, f, loop.Body, s)
			t.Body = slices.Replace(t.Body, at.index, at.index+1, graft(loop, t, s, anyLocation(r, p))...)
		}
	}
	naming.Rename(p)
	return p
}

func withOnlooker(p *program.Program, r *rand.Rand, f generators.Fragment) *program.Program {
	var t program.Thread
	loop, at := parse(onlooker, 0, 0), program.Stmt{Loc: anyLocation(r, p)}
	drawModes(r, f, loop.Body, at)
	t.Body = graft(loop, &t, at, anyLocation(r, p))
	p.Threads = append(p.Threads, t)
	naming.Rename(p)
	return p
}

// valuesOf lists the initial value of x, and the constants that are written to it.
func valuesOf(p *program.Program, x program.Loc) []program.Value {
	values := []program.Value{p.Locations[x].Init}
	for _, s := range p.Stmts() {
		if s.Writes() && s.Reaches(x) && s.Expr != nil && s.Expr.Op == program.OpConst {
			values = append(values, s.Expr.Value)
		}
	}
	return values
}

func anyLocation(r *rand.Rand, p *program.Program) program.Loc {
	return program.Loc(r.IntN(len(p.Locations)))
}

func parse(loop string, v, w program.Value) program.Thread {
	values := strings.NewReplacer("WCAS", "WCAS", "V", strconv.FormatInt(v, 10), "W", strconv.FormatInt(w, 10))
	test, err := litmus.Parse("loop.wm", []byte("shared x, y\n{ "+values.Replace(loop)+" }"))
	if err != nil {
		panic(err)
	}
	return test.Program.Threads[0]
}

// drawModes gives the events of a loop modes of f. Those of one kind mostly share
// theirs, which is that of the replaced statement if it fits.
func drawModes(r *rand.Rand, f generators.Fragment, loop []program.Stmt, replaced program.Stmt) {
	modes := map[program.Kind][]program.Mode{
		program.Read: f.Reads, program.Write: f.Writes, program.Update: f.Updates, program.Fence: f.Fences,
	}
	usual := map[program.Kind]program.Mode{}
	for s := range program.Walk(loop) {
		allowed := modes[s.Kind()]
		if allowed == nil {
			continue
		}
		mode, drawn := usual[s.Kind()]
		if !drawn && slices.Contains(allowed, replaced.Mode) && r.IntN(4) > 0 {
			mode = replaced.Mode
		} else if !drawn || r.IntN(8) == 0 {
			mode = pick.OneOf(r, allowed...)
		}
		usual[s.Kind()] = mode
		s.SetMode(mode)
	}
}

// graft returns the body of loop, with the registers and locations that it has in t in the place of s.
func graft(loop program.Thread, t *program.Thread, s program.Stmt, y program.Loc) []program.Stmt {
	registers := make([]program.Reg, len(loop.Registers))
	for i, name := range loop.Registers {
		if targets := s.Targets(); name == "a" && targets != nil {
			registers[i] = *targets[0]
			continue
		}
		registers[i] = program.Reg(len(t.Registers))
		t.Registers = append(t.Registers, name) // until it is renamed
	}
	for part := range program.Walk(loop.Body) {
		if part.Accesses() {
			part.Loc = [...]program.Loc{s.Loc, y}[part.Loc]
		}
		for _, target := range part.Targets() {
			*target = registers[*target]
		}
		for _, e := range part.Exprs() {
			*e = (*e).Map(func(leaf *program.Expr) *program.Expr {
				if leaf.Op == program.OpReg {
					return program.Use(registers[leaf.Reg])
				}
				return leaf
			})
		}
	}
	return loop.Body
}
