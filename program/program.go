// Package program is the language that all semantics share: the syntax of a
// concurrent while-language, the steps of its threads, and its outcomes.
package program

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
)

// Program is a parallel composition of threads, c₁ ‖ … ‖ cₙ, with its shared locations.
type Program struct {
	Arch      Arch
	Locations []Location
	Threads   []Thread
}

// Arch is the assembly language that a program was read from. herd7's predefined
// names depend on it, and so does what the result of a store-exclusive depends on.
type Arch string

// The architectures. A .wm or C program has none.
const (
	X86     Arch = "X86"
	PPC     Arch = "PPC"
	AArch64 Arch = "AArch64"
	ARM     Arch = "ARM"
	RISCV   Arch = "RISCV"
)

// Location is a shared variable, or one cell of an array, named like "a[1]".
type Location struct {
	Name    string
	Init    Value
	Pointed bool // whether the program uses its [Address] as a value
}

// Thread is one sequential command. Its registers start at 0. A register
// whose name begins with "_" is a temporary, and no part of an outcome.
type Thread struct {
	Registers []string
	Body      []Stmt
}

// FailedAssertion is the temporary that a thread sets to 1 once an assertion
// fails. A run in which one does raises the flag [AssertionFlag].
const FailedAssertion = "_assertion_failed"

// Temp adds a temporary register to t.
func (t *Thread) Temp() Reg {
	for n := 0; ; n++ {
		name := fmt.Sprintf("_t%d", n)
		if !slices.Contains(t.Registers, name) {
			t.Registers = append(t.Registers, name)
			return Reg(len(t.Registers) - 1)
		}
	}
}

// Clone returns a copy of p that can be edited freely.
func (p *Program) Clone() *Program {
	q := &Program{Arch: p.Arch, Locations: slices.Clone(p.Locations), Threads: make([]Thread, len(p.Threads))}
	for i, t := range p.Threads {
		q.Threads[i] = Thread{slices.Clone(t.Registers), cloneBody(t.Body)}
	}
	return q
}

// Stmts yields every statement of p, nested ones too, with its thread.
func (p *Program) Stmts() iter.Seq2[int, *Stmt] {
	return func(yield func(int, *Stmt) bool) {
		for i := range p.Threads {
			if !walk(p.Threads[i].Body, func(s *Stmt) bool { return yield(i, s) }) {
				return
			}
		}
	}
}

// Has reports whether some statement of p satisfies f.
func (p *Program) Has(f func(*Stmt) bool) bool {
	for _, s := range p.Stmts() {
		if f(s) {
			return true
		}
	}
	return false
}

// Size counts the statements of p that make a memory event, fences included.
func (p *Program) Size() int {
	n := 0
	for _, s := range p.Stmts() {
		if s.Kind() != Silent {
			n++
		}
	}
	return n
}

// InitialMemory returns the initial value of each location.
func (p *Program) InitialMemory() []Value {
	memory := make([]Value, len(p.Locations))
	for x, l := range p.Locations {
		memory[x] = l.Init
	}
	return memory
}

// Constants returns 0 and every constant of p, initial values included, in order.
func (p *Program) Constants() []Value {
	values := append(p.InitialMemory(), 0)
	for _, s := range p.Stmts() {
		for _, e := range s.Exprs() {
			(*e).Leaves(func(leaf *Expr) {
				if leaf.Op == OpConst {
					values = append(values, leaf.Value)
				}
			})
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// Var is a register of a thread or, when Thread is [Shared], a location.
type Var struct {
	Thread int
	Index  int
}

// Shared is the Thread of a [Var] that is a location.
const Shared = -1

// Vars lists what a whole outcome holds: the registers, less temporaries, and
// then the locations.
func (p *Program) Vars() []Var {
	var vars []Var
	for i, t := range p.Threads {
		for r, name := range t.Registers {
			if !strings.HasPrefix(name, "_") {
				vars = append(vars, Var{i, r})
			}
		}
	}
	for x := range p.Locations {
		vars = append(vars, Var{Shared, x})
	}
	return vars
}

// Name spells v as a condition does: "1:a" or "x".
func (p *Program) Name(v Var) string {
	if v.Thread == Shared {
		return p.Locations[v.Index].Name
	}
	return strconv.Itoa(v.Thread) + ":" + p.Threads[v.Thread].Registers[v.Index]
}
