package generators

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// A place is where a statement of a draft stands, however deeply nested.
type place struct {
	thread *thread
	block  *[]program.Stmt
	index  int // in block
}

func (at place) stmt() *program.Stmt { return &(*at.block)[at.index] }

// replace puts code in the place of the n statements from at on.
func (at place) replace(n int, code ...program.Stmt) {
	*at.block = slices.Concat((*at.block)[:at.index], code, (*at.block)[at.index+n:])
}

// assigned returns the registers that the statements before at assign.
func (at place) assigned() (regs []program.Reg) {
	for s := range program.Walk(at.thread.body) {
		if s == at.stmt() {
			break
		}
		for _, r := range s.Targets() {
			regs = append(regs, *r)
		}
	}
	return regs
}

// targets returns the registers that body assigns.
func targets(body []program.Stmt) (regs []program.Reg) {
	for s := range program.Walk(body) {
		for _, r := range s.Targets() {
			regs = append(regs, *r)
		}
	}
	return regs
}

// places returns the places of the statements that satisfy ok.
func (d *draft) places(ok func(*program.Stmt) bool) []place {
	found := make([]place, 0, 8)
	var visit func(*thread, *[]program.Stmt)
	visit = func(t *thread, block *[]program.Stmt) {
		for i := range *block {
			s := &(*block)[i]
			if ok(s) {
				found = append(found, place{t, block, i})
			}
			visit(t, &s.Then)
			visit(t, &s.Else)
		}
	}
	for i := range d.threads {
		visit(&d.threads[i], &d.threads[i].body)
	}
	return found
}

// anyPlace returns the place of a random statement. A draft always has one.
func (d *draft) anyPlace() place {
	return pick.OneOf(d.Rand, d.places(func(*program.Stmt) bool { return true })...)
}
