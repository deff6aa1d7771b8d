// Package litmus reads and writes test files: a small while-language (.wm), and
// herd7's C, X86, X86_64, PPC and AArch64 dialects (.litmus). It also judges a
// test's condition against the outcomes that a semantics gives.
package litmus

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// Test is a program and the question that is asked of it.
type Test struct {
	Name    string
	Comment string // the writers print it as // lines
	Program *program.Program

	Condition *Condition // nil if there is none
	Filter    *Prop      // if set, outcomes that fail it are dropped
	// Locations are shown beside what the condition names. If Locations and
	// Condition are both nil, every register and location is shown.
	Locations []program.Var

	Expects  []Expect
	Warnings []string // each is "file:line:column: warning: cause"

	// A herd7 file may name an array whole, and its log then prints it so: t={1,2}.
	// alone are the cells that such a file also names one by one.
	arrays []syntax.Area
	alone  []program.Var
	// unsigned are the variables that are shown as unsigned numbers of 64 bits.
	unsigned []program.Var
}

// Expect is one claim of an expect line, with the place of its name.
type Expect struct {
	// Verdict is "allowed", "forbidden" or "undefined" for a model, and "holds"
	// or "refutes" for a theorem. Allowed means that some outcome satisfies
	// the condition's proposition, whatever its quantifier.
	Verdict      string
	Name         string
	Line, Column int
}

// Options returns base, set to observe only what [Test.Judge] needs, with the
// filter, and with the constants of the condition and the filter.
func (t *Test) Options(base program.Options) program.Options {
	base.Observe = t.ordered(t.Filter.appendVars(t.shown()))
	if t.Filter != nil {
		base.Filter = t.passes()
	}
	base.Constants = slices.Clone(base.Constants)
	for _, p := range []*Prop{t.prop(), t.Filter} {
		p.atoms(func(atom *Prop) {
			if atom.Op == Equals {
				base.Constants = append(base.Constants, atom.Value)
			}
		})
	}
	slices.Sort(base.Constants)
	base.Constants = slices.Compact(base.Constants)
	return base
}

// passes returns the filter as a [program.Options.Filter].
func (t *Test) passes() func(stores [][]program.Value, memory []program.Value) bool {
	vars := t.ordered(t.Filter.appendVars(nil))
	holds := t.Filter.compile(vars)
	return func(stores [][]program.Value, memory []program.Value) bool {
		values := make([]program.Value, len(vars))
		for i, v := range vars {
			if v.Thread == program.Shared {
				values[i] = memory[v.Index]
			} else {
				values[i] = stores[v.Thread][v.Index]
			}
		}
		return holds(values)
	}
}

// prop is the proposition of the condition, or nil, which is true.
func (t *Test) prop() *Prop {
	if t.Condition == nil {
		return nil
	}
	return t.Condition.Prop
}

// showsAll reports whether a printed state has every register and location.
func (t *Test) showsAll() bool { return t.Condition == nil && t.Locations == nil }

// shown lists the variables of a printed state. It is never nil.
func (t *Test) shown() []program.Var {
	if t.showsAll() {
		return t.ordered(append([]program.Var{}, t.Program.Vars()...))
	}
	return t.ordered(t.prop().appendVars(append([]program.Var{}, t.Locations...)))
}

// ordered sorts vars as herd7 prints them, and drops repeats: registers by
// thread and name, then variables by name, then the cells of arrays.
func (t *Test) ordered(vars []program.Var) []program.Var {
	p := t.Program
	slices.SortFunc(vars, func(a, b program.Var) int {
		switch {
		case a.Thread == program.Shared && b.Thread == program.Shared:
			return cmp.Or(compareLocations(p.Locations[a.Index].Name, p.Locations[b.Index].Name), a.Index-b.Index)
		case a.Thread == program.Shared:
			return 1
		case b.Thread == program.Shared:
			return -1
		case a.Thread != b.Thread:
			return cmp.Compare(a.Thread, b.Thread)
		}
		names := p.Threads[a.Thread].Registers
		return cmp.Or(compareRegisters(p.Arch, names[a.Index], names[b.Index]), a.Index-b.Index)
	})
	return slices.Compact(vars)
}

// compareLocations puts variables before the cells of arrays. Two cells of one
// array compare equal.
func compareLocations(a, b string) int {
	a, _, aIsCell := strings.Cut(a, "[")
	b, _, bIsCell := strings.Cut(b, "[")
	switch {
	case aIsCell == bIsCell:
		return strings.Compare(a, b)
	case aIsCell:
		return 1
	}
	return -1
}

// compareRegisters orders names as herd7 does: alphabetically in C, by a fixed
// list on x86, and by number elsewhere, so that r2 comes before r10.
func compareRegisters(arch program.Arch, a, b string) int {
	switch arch {
	case "":
		return strings.Compare(a, b)
	case program.X86:
		const order = "EAX EBX ECX EDX ESI EDI EBP ESP rax rbx rcx rdx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15"
		return strings.Index(order, a) - strings.Index(order, b)
	}
	return cmp.Or(len(a)-len(b), strings.Compare(a, b))
}
