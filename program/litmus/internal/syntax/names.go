package syntax

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lockstep-mm/lockstep/program"
)

// Areas groups the locations of p, taking a run "t[0]", "t[1]", … as an array.
func Areas(p *program.Program) []Area {
	var areas []Area
	for x := 0; x < len(p.Locations); {
		a := Area{Loc: program.Loc(x), Len: 1}
		a.Name, a.Array = strings.CutSuffix(p.Locations[x].Name, "[0]")
		for a.Array && x+a.Len < len(p.Locations) && p.Locations[x+a.Len].Name == a.Cell(a.Len) {
			a.Len++
		}
		areas = append(areas, a)
		x += a.Len
	}
	return areas
}

// Naming says which names a dialect can write.
type Naming struct {
	Letter   func(rune) bool   // whether a character may be part of a name
	Reserved func(string) bool // whether a name is a keyword
	// InScope reports whether thread i sees the name of a, so that none of its
	// registers can have that name.
	InScope func(i int, a Area) bool
}

// Rename returns p, sharing its statements, with legal and distinct names. A
// name changes only if it must, and a register yields to a location.
func (n Naming) Rename(p *program.Program) *program.Program {
	q := &program.Program{Arch: p.Arch}
	areas := Areas(p)
	names := make([]string, len(areas))
	for i, a := range areas {
		names[i] = a.Name
	}
	for i, name := range n.distinct(names, map[string]bool{}) {
		a := &areas[i]
		a.Name = name
		for c := range a.Len {
			cell := p.Locations[int(a.Loc)+c]
			cell.Name = a.Cell(c)
			q.Locations = append(q.Locations, cell)
		}
	}
	for i, t := range p.Threads {
		taken := map[string]bool{}
		for _, a := range areas {
			taken[a.Name] = n.InScope(i, a)
		}
		q.Threads = append(q.Threads, program.Thread{Registers: n.distinct(t.Registers, taken), Body: t.Body})
	}
	return q
}

// distinct gives each of names a legal name that is not taken, and marks it taken.
// The names that can stay choose first; the others get a suffix, as in x_1.
func (n Naming) distinct(names []string, taken map[string]bool) []string {
	out := make([]string, len(names))
	claim := func(i int, name string) {
		if !taken[name] && !n.Reserved(name) {
			out[i] = name
			taken[name] = true
		}
	}
	for i, name := range names {
		if name == n.legal(name) {
			claim(i, name)
		}
	}
	for i, name := range names {
		for suffix := 1; out[i] == ""; suffix++ {
			claim(i, n.legal(name)+"_"+strconv.Itoa(suffix))
		}
	}
	return out
}

// legal drops the characters that the dialect cannot write. It puts "v" in front
// if the rest is no word, or would turn into a temporary: "%_0" becomes "v_0".
func (n Naming) legal(name string) string {
	word := strings.Map(func(r rune) rune {
		if r == '_' || n.Letter(r) {
			return r
		}
		return -1
	}, name)
	if word == "" || isDigit(word[0]) || IsTemp(word) && !IsTemp(name) {
		return "v" + word
	}
	return word
}

// Unassigned lists the registers of t, which is thread i, that a writer must set
// to 0 because no statement assigns them. A temporary is listed only if some
// expression uses it or it is in named.
func Unassigned(i int, t program.Thread, named []program.Var) []program.Reg {
	assigned, used := make([]bool, len(t.Registers)), make([]bool, len(t.Registers))
	for s := range program.Walk(t.Body) {
		for _, r := range s.Targets() {
			assigned[*r] = true
		}
		Uses(s, func(r program.Reg) { used[r] = true })
	}
	var regs []program.Reg
	for r, name := range t.Registers {
		if assigned[r] {
			continue
		}
		if used[r] || !IsTemp(name) || slices.Contains(named, program.Var{Thread: i, Index: r}) {
			regs = append(regs, program.Reg(r))
		}
	}
	return regs
}

// Uses calls f on each register that the expressions of s read.
func Uses(s *program.Stmt, f func(program.Reg)) {
	for _, e := range s.Exprs() {
		(*e).Leaves(func(leaf *program.Expr) {
			if leaf.Op == program.OpReg {
				f(leaf.Reg)
			}
		})
	}
}

// TagName returns the name of a tag with which text begins, such as "rcu-lock" or "r.rw".
func TagName(text string) string {
	inName := func(r rune) bool {
		return r < utf8.RuneSelf && (isLetter(byte(r)) || isDigit(byte(r)) || strings.ContainsRune("_.-", r))
	}
	return text[:len(text)-len(strings.TrimLeftFunc(text, inName))]
}
