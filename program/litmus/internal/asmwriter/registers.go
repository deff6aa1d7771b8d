package asmwriter

// Which register holds what. In a thread that is being written, a [program.Reg]
// is a position among the registers of the dialect.

import (
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// registers are those of one thread. First come the ones that it keeps throughout,
// and then scratch ones, which last for one statement.
type registers struct {
	own     []program.Reg // for each register of the program; NoReg if it needs none
	presets []preset
	free    []program.Reg // those that are not kept, in order
	scratch int           // how many of free are in use
}

// A preset is a register that is kept for something other than a register of the program.
type preset struct {
	reg  program.Reg
	role string // tells it from the others
	item func(name string) string
}

// placeRegisters finds a place for each register of the program that is used or named.
// One that already has the name of a register keeps it.
func (t *thread) placeRegisters(named []program.Var) {
	names := t.source.Registers
	needed := make([]bool, len(names))
	for s := range program.Walk(t.source.Body) {
		syntax.Uses(s, func(r program.Reg) { needed[r] = true })
		for _, r := range s.Targets() {
			needed[*r] = true
		}
	}
	for r, name := range t.dialect.registers {
		if !slices.Contains(names, name) {
			t.free = append(t.free, program.Reg(r))
		}
	}
	for r, name := range names {
		reg := program.Reg(slices.Index(t.dialect.registers, name))
		if reg == program.NoReg && (needed[r] || slices.Contains(named, program.Var{Thread: t.id, Index: r})) {
			reg = t.keep()
		}
		t.own = append(t.own, reg)
	}
}

func (t *thread) outOfRegisters() program.Reg {
	t.refuse(fmt.Sprintf("a thread that needs over %d registers", len(t.dialect.registers)))
	return 0
}

// keep takes a register for good.
func (t *thread) keep() program.Reg {
	if len(t.free) == 0 {
		return t.outOfRegisters()
	}
	reg := t.free[0]
	t.free = t.free[1:]
	return reg
}

// take returns a scratch register.
func (t *thread) take() program.Reg {
	if t.scratch >= len(t.free) {
		return t.outOfRegisters()
	}
	t.scratch++
	return t.free[t.scratch-1]
}

// kept returns the register of a role. item gives what the initial state says of it.
func (t *thread) kept(role string, item func(name string) string) program.Reg {
	if i := slices.IndexFunc(t.presets, func(p preset) bool { return p.role == role }); i >= 0 {
		return t.presets[i].reg
	}
	t.presets = append(t.presets, preset{t.keep(), role, item})
	return t.presets[len(t.presets)-1].reg
}

// starting returns the register of a role, which starts as v.
func (t *thread) starting(role string, v program.Value) program.Reg {
	return t.kept(role, func(name string) string { return t.declaration(name, v) })
}

// addressOf returns the register that holds the address of a location.
func (t *thread) addressOf(location string) program.Reg {
	return t.kept("&"+location, func(name string) string { return name + "=" + location + ";" })
}

// place is the place of a register of the program, which may be NoReg.
func (t *thread) place(r program.Reg) program.Reg {
	if r == program.NoReg {
		return r
	}
	return t.own[r]
}

// placed is an expression of the program, which may be nil, over the places of its registers.
func (t *thread) placed(e *program.Expr) *program.Expr {
	return e.Map(func(leaf *program.Expr) *program.Expr {
		if leaf.Op == program.OpConst {
			return leaf
		}
		return program.Use(t.own[leaf.Reg])
	})
}

func (t *thread) name(r program.Reg) string { return t.dialect.registers[r] }

// declareRegisters adds the thread's line to the initial state, and renames its registers in the program.
func (t *thread) declareRegisters() {
	var items []string
	full := func(r program.Reg) string { return fmt.Sprintf("%d:%s", t.id, t.name(r)) }
	for r, reg := range t.own {
		if reg != program.NoReg {
			t.source.Registers[r] = t.name(reg)
			items = append(items, t.declaration(full(reg), 0))
		}
	}
	for _, p := range t.presets {
		items = append(items, p.item(full(p.reg)))
		if p.role == unwanted {
			t.zero = append(t.zero, program.Var{Thread: t.id, Index: len(t.source.Registers)})
			t.source.Registers = append(t.source.Registers, t.name(p.reg))
		}
	}
	t.declare(items)
}
