// Package naming removes what a program does not use, and names the rest
// canonically. It edits programs in place.
package naming

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
)

// Prune drops empty threads, and the locations and registers that no statement
// needs. A register that is never assigned becomes the 0 that it holds. One
// thread always stays.
func Prune(p *program.Program) {
	p.Threads = slices.DeleteFunc(p.Threads, func(t program.Thread) bool { return len(t.Body) == 0 })
	if len(p.Threads) == 0 {
		p.Threads = make([]program.Thread, 1)
	}
	for i := range p.Threads {
		renumberRegisters(&p.Threads[i])
	}
	if !hasPointers(p) {
		renumberLocations(p)
	}
}

// hasPointers reports whether values of p may be addresses, so that its locations must stay as they are.
func hasPointers(p *program.Program) bool {
	return slices.ContainsFunc(p.Locations, func(l program.Location) bool { return l.Pointed })
}

// Rename prunes p, and names by first use: locations x, y, z…, locks l, m…,
// and registers a, b, c… across the threads. Temporaries stay temporaries.
func Rename(p *program.Program) {
	Prune(p)
	visible := 0
	for _, t := range p.Threads {
		temps := 0
		for r, name := range t.Registers {
			switch {
			case name == program.FailedAssertion:
			case strings.HasPrefix(name, "_"):
				t.Registers[r] = "_t" + strconv.Itoa(temps)
				temps++
			default:
				t.Registers[r] = Register(visible)
				visible++
			}
		}
	}
	if !hasPointers(p) {
		nameLocations(p)
	}
}

// Location is the name of the nth location that is no lock.
func Location(n int) string { return nth("xyzwvu", "x", n) }

// Register is the name of the nth register of a program.
func Register(n int) string { return nth("abcdefghijk", "r", n) }

// nth returns letter n, or a numbered name when the letters run out.
func nth(letters, prefix string, n int) string {
	if n < len(letters) {
		return letters[n : n+1]
	}
	return prefix + strconv.Itoa(n)
}

func nameLocations(p *program.Program) {
	lock := make([]bool, len(p.Locations))
	for _, s := range p.Stmts() {
		if s.Command == program.Lock || s.Command == program.Unlock {
			lock[s.Loc] = true
		}
	}
	arrays := Arrays(p)
	data, locks := 0, 0 // how many of each have a name
	for x := 0; x < len(p.Locations); {
		name := Location(data)
		if lock[x] {
			name = nth("lmn", "l", locks)
			locks++
		} else {
			data++
		}
		cells := arrays[x].Len
		if cells == 1 {
			p.Locations[x].Name = name
		} else {
			for i := range cells {
				p.Locations[x+i].Name = name + "[" + strconv.Itoa(i) + "]"
			}
		}
		x += cells
	}
}

// Array is a run of locations that indexing keeps together.
type Array struct{ First, Len int }

// Arrays returns the array that each location is in. A location that no index
// joins to a neighbour is an array by itself.
func Arrays(p *program.Program) []Array {
	arrays := make([]Array, len(p.Locations))
	for x := range arrays {
		arrays[x] = Array{x, 1}
	}
	for _, s := range p.Stmts() {
		if s.Accesses() && s.Len > 1 {
			first, last := arrays[s.Loc], arrays[int(s.Loc)+s.Len-1]
			joined := Array{first.First, last.First + last.Len - first.First}
			for i := range joined.Len {
				arrays[joined.First+i] = joined
			}
		}
	}
	return arrays
}

// renumberLocations numbers the locations by first use, and drops those with none.
// An array stays whole.
func renumberLocations(p *program.Program) {
	arrays := Arrays(p)
	to := slices.Repeat([]program.Loc{-1}, len(p.Locations)) // the new number of each, once it has one
	kept := make([]program.Location, 0, len(p.Locations))
	for _, s := range p.Stmts() {
		if !s.Located() {
			s.Loc = 0
			continue
		}
		if a := arrays[s.Loc]; to[s.Loc] < 0 {
			for x := a.First; x < a.First+a.Len; x++ {
				to[x] = program.Loc(len(kept))
				kept = append(kept, p.Locations[x])
			}
		}
		s.Loc = to[s.Loc]
	}
	p.Locations = kept
}

// renumberRegisters numbers the registers by first assignment, and drops those with none.
func renumberRegisters(t *program.Thread) {
	to := slices.Repeat([]program.Reg{program.NoReg}, len(t.Registers))
	var kept []string
	for s := range program.Walk(t.Body) {
		for _, r := range s.Targets() {
			if to[*r] == program.NoReg {
				to[*r] = program.Reg(len(kept))
				kept = append(kept, t.Registers[*r])
			}
			*r = to[*r]
		}
	}
	t.Registers = kept
	renumber := func(leaf *program.Expr) *program.Expr {
		switch {
		case leaf.Op == program.OpConst:
			return leaf
		case to[leaf.Reg] == program.NoReg:
			return program.Const(0)
		}
		return program.Use(to[leaf.Reg])
	}
	for s := range program.Walk(t.Body) {
		for _, e := range s.Exprs() {
			*e = (*e).Map(renumber)
		}
	}
}
