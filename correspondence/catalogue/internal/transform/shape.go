package transform

// Shapes make the least change that gives a transformation a place to work, so
// that the cycle or the publication which a generator planned survives.

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// A site is the place of a statement.
type site struct {
	thread *program.Thread
	body   *block
	at     int
}

func (s site) stmt() *program.Stmt { return &(*s.body)[s.at] }

// replace puts code in place of the statement.
func (s site) replace(code ...program.Stmt) {
	*s.body = slices.Concat((*s.body)[:s.at], code, (*s.body)[s.at+1:])
}

// sites lists the places of the statements of p that are in class c.
func sites(p *program.Program, c class) (found []site) {
	var visit func(*program.Thread, *block)
	visit = func(t *program.Thread, body *block) {
		for i := range *body {
			s := &(*body)[i]
			if c(s) {
				found = append(found, site{t, body, i})
			}
			visit(t, &s.Then)
			visit(t, &s.Else)
		}
	}
	for i := range p.Threads {
		visit(&p.Threads[i], &p.Threads[i].Body)
	}
	return found
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// unused returns the first of a, b, … that names nothing in p.
func unused(p *program.Program) string {
	for n := 0; ; n++ {
		name := fmt.Sprintf("r%d", n)
		if n < 26 {
			name = string(rune('a' + n))
		}
		if !slices.ContainsFunc(p.Locations, func(l program.Location) bool { return l.Name == name }) &&
			!slices.ContainsFunc(p.Threads, func(t program.Thread) bool { return slices.Contains(t.Registers, name) }) {
			return name
		}
	}
}

// newRegister adds to t a register that outcomes show.
func newRegister(p *program.Program, t *program.Thread) program.Reg {
	t.Registers = append(t.Registers, unused(p))
	return program.Reg(len(t.Registers) - 1)
}

func newLocation(p *program.Program) program.Loc {
	p.Locations = append(p.Locations, program.Location{Name: unused(p)})
	return program.Loc(len(p.Locations) - 1)
}

// ordinary gives the events other than locks and unlocks.
func ordinary(s *program.Stmt) bool {
	return event(s) && s.Command != program.Lock && s.Command != program.Unlock
}

// variants lists s and, if it is ordinary, s in each other mode.
func variants(s program.Stmt) block {
	all := block{s}
	for m := range sc + 1 {
		if other := s; ordinary(&s) && m != s.Mode && m.Fits(s.Kind()) {
			other.SetMode(m)
			all = append(all, other)
		}
	}
	return all
}

// among returns a random first and second that make the pair, or nil.
func (p pair) among(firsts, seconds block, r *rand.Rand) (chosen block) {
	n := 0
	for i := range firsts {
		for j := range seconds {
			if p(&firsts[i], &seconds[j]) {
				if n++; r.IntN(n) == 0 {
					chosen = append(chosen[:0], firsts[i], seconds[j])
				}
			}
		}
	}
	return chosen
}

// plant makes the pair occur in prog. It is content with an occurrence that is
// there, or else changes the modes of two neighbours, or else adds an event.
// Now and then it goes straight to adding one.
func (p pair) plant(prog *program.Program, r *rand.Rand) *program.Program {
	all := sites(prog, event)
	r.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	same := func(s program.Stmt) block { return block{s} }
	if r.IntN(3) > 0 {
		for _, vary := range [][2]func(program.Stmt) block{{same, same}, {same, variants}, {variants, same}, {variants, variants}} {
			for _, at := range all {
				if two := (*at.body)[at.at:]; len(two) > 1 && copy(two, p.among(vary[0](two[0]), vary[1](two[1]), r)) > 0 {
					return prog
				}
			}
		}
	}
	for _, vary := range []func(program.Stmt) block{same, variants} {
		for _, at := range all {
			if p.insert(prog, at, vary(*at.stmt()), r) {
				return prog
			}
		}
	}
	return nil
}

// plantOrUndo is plant, but sometimes swaps two neighbours to make the pair, so
// that the program which was planned is the target.
func (p pair) plantOrUndo(prog *program.Program, r *rand.Rand) *program.Program {
	swapped := slices.DeleteFunc(sites(prog, event), func(at site) bool {
		return at.at == 0 || !p(at.stmt(), &(*at.body)[at.at-1])
	})
	if len(swapped) == 0 || r.IntN(3) > 0 {
		return p.plant(prog, r)
	}
	at := oneOf(r, swapped...)
	slices.Reverse((*at.body)[at.at-1 : at.at+1])
	return prog
}

// insert replaces the statement at a site by one of olds and a new event, if
// they can make the pair. The event is at the location of its neighbour, at one
// that others use, or at one of its own.
func (p pair) insert(prog *program.Program, at site, olds block, r *rand.Rand) bool {
	private, value := program.Loc(len(prog.Locations)), program.Const(slices.Max(prog.Constants())+1)
	news := variants(fence(sc))
	for _, x := range []program.Loc{olds[0].Loc, program.Loc(r.IntN(int(private) + 1))} {
		if !prog.Has(func(s *program.Stmt) bool { return !ordinary(s) && s.Reaches(x) }) {
			for _, c := range []program.Command{program.Load, program.Store, program.Exchange} {
				news = append(news, variants(program.Stmt{Command: c, Loc: x, Reg: program.NoReg})...)
			}
		}
	}
	sides, first := [2]block{news, olds}, r.IntN(2)
	for _, i := range []int{first, 1 - first} {
		if code := p.among(sides[i], sides[1-i], r); code != nil {
			s := &code[i]
			if s.Accesses() && s.Loc == private {
				newLocation(prog)
			}
			if s.Reg = 0; s.Reads() {
				s.Reg = newRegister(prog, at.thread)
			}
			if s.Writes() {
				s.Expr = value
			}
			at.replace(code...)
			return true
		}
	}
	return false
}
