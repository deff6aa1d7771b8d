package transform

// Shapes make the least change that gives a transformation a place to work, so
// that the cycle or the publication which a generator planned survives.

import (
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// A site is the place of a statement.
type site struct {
	thread *program.Thread
	body   *block
	index  int // in body
}

func (s site) stmt() *program.Stmt { return &(*s.body)[s.index] }

func (s site) isFirst() bool { return s.index == 0 }
func (s site) isLast() bool  { return s.index == len(*s.body)-1 }

func (s site) previous() site { return site{s.thread, s.body, s.index - 1} }
func (s site) next() site     { return site{s.thread, s.body, s.index + 1} }

func (s site) inLoop() bool {
	for loop := range program.Walk(s.thread.Body) {
		if loop.Command != program.While {
			continue
		}
		for inner := range program.Walk(loop.Then) {
			if inner == s.stmt() {
				return true
			}
		}
	}
	return false
}

// replace puts code in place of the statement.
func (s site) replace(code ...program.Stmt) {
	*s.body = slices.Concat((*s.body)[:s.index], code, (*s.body)[s.index+1:])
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

// unusedName returns the first of a, b, … that names nothing in p.
func unusedName(p *program.Program) string {
	for n := 0; ; n++ {
		name := fmt.Sprintf("r%d", n)
		if n < 26 {
			name = string(rune('a' + n))
		}
		isLocation := slices.ContainsFunc(p.Locations, func(l program.Location) bool { return l.Name == name })
		hasRegister := func(t program.Thread) bool { return slices.Contains(t.Registers, name) }
		if !isLocation && !slices.ContainsFunc(p.Threads, hasRegister) {
			return name
		}
	}
}

// newRegister adds to t a register that outcomes show.
func newRegister(p *program.Program, t *program.Thread) program.Reg {
	t.Registers = append(t.Registers, unusedName(p))
	return program.Reg(len(t.Registers) - 1)
}

func newLocation(p *program.Program) program.Loc {
	p.Locations = append(p.Locations, program.Location{Name: unusedName(p)})
	return program.Loc(len(p.Locations) - 1)
}

// ordinary gives the events other than locks and unlocks.
func ordinary(s *program.Stmt) bool {
	return event(s) && s.Command != program.Lock && s.Command != program.Unlock
}

// variants lists the event s in each mode, and a CAS with each mode for failure too.
func variants(s program.Stmt) (all block) {
	if !event(&s) {
		return block{s}
	}
	for m := range sc + 1 {
		if !m.Fits(s.Kind()) {
			continue
		}
		s.Mode = m
		if s.Command != program.CAS {
			all = append(all, s)
			continue
		}
		for _, failure := range []program.Mode{na, rlx, acq, sc} {
			s.FailMode = failure
			all = append(all, s)
		}
	}
	return all
}
