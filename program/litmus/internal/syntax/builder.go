package syntax

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
)

// Builder is a scanner with the program that has been read so far.
type Builder struct {
	Scanner
	Program *program.Program
	// Observable, if set, returns the name under which thread i keeps a
	// register that a condition names, or fails.
	Observable func(i int, register Token) string

	areas      []Area
	statements int
	shown      map[program.Var]Type          // see [Builder.ShowAs]
	observed   map[program.Var]*program.Expr // the final value of each register that a clause names
	doubts     []doubt
}

// Reset makes b ready to read another program, and keeps its storage.
func (b *Builder) Reset() {
	clear(b.shown)
	clear(b.observed)
	*b = Builder{areas: b.areas[:0], shown: b.shown, observed: b.observed}
}

// Area is a named run of locations: a variable or an array.
type Area struct {
	Name  string
	Loc   program.Loc
	Len   int
	Array bool
	Type  Type // as the initial state declares it
}

// Areas are the variables and arrays so far. They are not to be changed.
func (b *Builder) Areas() []Area { return b.areas }

// Area looks up a location's name.
func (b *Builder) Area(name string) (Area, bool) {
	for _, a := range b.areas {
		if a.Name == name {
			return a, true
		}
	}
	return Area{}, false
}

// AreaHint suggests the location that an unknown name may stand for.
func (b *Builder) AreaHint(name string) string {
	names := make([]string, len(b.areas))
	for i, a := range b.areas {
		names[i] = a.Name
	}
	return source.Hint(name, names)
}

// Scalar is the number of cells that declares a variable, not an array.
const Scalar = 0

// Declare adds an array of so many cells or, for [Scalar], a variable.
func (b *Builder) Declare(name Token, cells int) Area {
	if _, found := b.Area(name.Text); found {
		b.FailAt(name.Pos, "location %q is declared twice", name.Text)
	}
	if b.Mode != WM && (strings.HasPrefix(name.Text, "pte_") || strings.HasPrefix(name.Text, "phy_")) {
		b.FailAt(name.Pos, "%.40q: page tables and physical addresses are not supported", name.Text)
	}
	p := b.Program
	a := Area{Name: name.Text, Loc: program.Loc(len(p.Locations)), Len: max(cells, 1), Array: cells != Scalar}
	if len(p.Locations)+a.Len > MaxLocations {
		b.FailAt(name.Pos, "more locations than the limit of %d", MaxLocations)
	}
	for i := range a.Len {
		p.Locations = append(p.Locations, program.Location{Name: a.Cell(i)})
	}
	b.areas = append(b.areas, a)
	return a
}

// Cell is the name of the area's ith location.
func (a Area) Cell(i int) string {
	if !a.Array {
		return a.Name
	}
	return a.Name + "[" + strconv.Itoa(i) + "]"
}

// Mention returns the named area. If there is none it declares a variable, since
// herd7 files may use a location without declaring it.
func (b *Builder) Mention(name Token) Area {
	if a, found := b.Area(name.Text); found {
		return a
	}
	return b.Declare(name, Scalar)
}

// Initialise reads the initial value of a variable, or a list of them in braces.
func (b *Builder) Initialise(a Area) {
	if !a.Array && !b.Is("{") {
		b.initialise(a.Loc)
		return
	}
	b.Expect("{")
	for i := 0; !b.Is("}"); i++ {
		if i == a.Len {
			b.Fail("too many values for %q, whose length is %d", a.Name, a.Len)
		}
		b.initialise(a.Loc + program.Loc(i))
		if !b.Accept(",") {
			break
		}
	}
	b.Expect("}")
}

// initialise reads the initial value of x: a number, or the address of a location that is declared.
func (b *Builder) initialise(x program.Loc) {
	if b.Accept("&") {
		b.Program.Locations[x].Init = b.AddressOf()
	} else {
		b.Program.Locations[x].Init = b.Integer()
	}
}

// Access returns a statement with only its address filled in: a[index], or the
// first cell of a if index is nil. A constant index outside a fails at pos.
func (b *Builder) Access(a Area, index *program.Expr, pos int) program.Stmt {
	switch {
	case index == nil:
		return program.Stmt{Loc: a.Loc}
	case index.Op != program.OpConst:
		return program.Stmt{Loc: a.Loc, Index: index, Len: a.Len}
	case index.Value < 0 || index.Value >= program.Value(a.Len):
		b.FailAt(pos, "index %d is outside %q, whose length is %d", index.Value, a.Name, a.Len)
	}
	return program.Stmt{Loc: a.Loc + program.Loc(index.Value)}
}

// AddThread adds an empty thread and returns its number.
func (b *Builder) AddThread() int {
	if len(b.Program.Threads) == MaxThreads {
		b.Fail("more threads than the limit of %d", MaxThreads)
	}
	b.Program.Threads = append(b.Program.Threads, program.Thread{})
	return len(b.Program.Threads) - 1
}

// FindRegister looks up a register of thread i.
func (b *Builder) FindRegister(i int, name string) (program.Reg, bool) {
	r := slices.Index(b.Program.Threads[i].Registers, name)
	return program.Reg(r), r >= 0
}

// Register returns the named register of thread i, which it adds if need be.
func (b *Builder) Register(i int, name string) program.Reg {
	if r, found := b.FindRegister(i, name); found {
		return r
	}
	r := b.Temp(i)
	b.Program.Threads[i].Registers[r] = name
	return r
}

// Temp adds a temporary to thread i. It has no name until [Builder.Finish],
// so that it cannot take one which the file uses later.
func (b *Builder) Temp(i int) program.Reg {
	t := &b.Program.Threads[i]
	if len(t.Registers) == MaxRegisters {
		b.Fail("thread %d has more registers than the limit of %d", i, MaxRegisters)
	}
	t.Registers = append(t.Registers, "")
	return program.Reg(len(t.Registers) - 1)
}

// nameTemps names the temporaries of every thread.
func (b *Builder) nameTemps() {
	for _, t := range b.Program.Threads {
		n := 0
		for r := range t.Registers {
			for t.Registers[r] == "" {
				name := "_t" + strconv.Itoa(n)
				n++
				if _, taken := b.Area(name); !taken && !slices.Contains(t.Registers, name) {
					t.Registers[r] = name
				}
			}
		}
	}
}

// CountStatement counts one more statement against [MaxStatements].
func (b *Builder) CountStatement() {
	b.statements++
	if b.statements > MaxStatements {
		b.Fail("more statements than the limit of %d", MaxStatements)
	}
}

// IsTemp reports whether a register's name makes it a temporary.
func IsTemp(name string) bool { return strings.HasPrefix(name, "_") }

// Assign is the statement r := e.
func Assign(r program.Reg, e *program.Expr) program.Stmt {
	return program.Stmt{Command: program.Assign, Reg: r, Expr: e}
}

// If is the statement if cond { then }.
func If(cond *program.Expr, then ...program.Stmt) program.Stmt {
	return program.Stmt{Command: program.If, Expr: cond, Then: then}
}

// Negate is the expression -e.
func Negate(e *program.Expr) *program.Expr {
	if e.Op == program.OpConst {
		return program.Const(-e.Value)
	}
	return program.Binary(program.OpSub, program.Const(0), e)
}
