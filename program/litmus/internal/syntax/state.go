package syntax

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
)

// EveryThread is the thread of a symbolic register such as %x0.
const EveryThread = -1

// Preset is the initial content of a register: a number, or an address.
type Preset struct {
	Thread   int
	Register Token
	Value    program.Value
	Address  *Area
	Type     Type // as declared

	target Token // the name of Address, which may be declared later
}

// InitialState reads the braces with which a herd7 test begins. It declares the
// locations, and returns what is said of registers.
func (b *Builder) InitialState() []Preset {
	var st state
	b.Expect("{")
	for !b.Is("}") {
		if b.Accept(";") || b.Accept(",") {
			continue
		}
		b.CountStatement()
		st.item(b)
		if !b.Is(";") && !b.Is(",") && !b.Is("}") && !b.Tok.NewLine {
			b.Want(`";" or "}"`)
		}
	}
	b.Expect("}")
	b.Accept(";")
	for i, p := range st.presets {
		if p.target.Kind == Word {
			st.presets[i].Address = new(b.Mention(p.target))
		}
	}
	for _, p := range st.pointers {
		b.Program.Locations[p.at].Init = b.Address(b.Mention(p.to).Loc)
	}
	return st.presets
}

// plainName consumes a name that is not the start of PTE(x), P0:L or x:red.
func (b *Builder) plainName(what string) Token {
	name := b.Word(what)
	if b.Is("(") || b.Is(":") {
		b.FailAt(name.Pos, "%.40q: page tables, tags and code addresses are not supported", name.Text+b.Tok.Text)
	}
	return name
}

// CheckPresets fails if a preset is for a thread that the program lacks.
func (b *Builder) CheckPresets(presets []Preset) {
	for _, p := range presets {
		if p.Thread >= len(b.Program.Threads) {
			b.FailAt(p.Register.Pos, "there is no thread %d", p.Thread)
		}
	}
}

// state is an initial state, as far as it has been read.
type state struct {
	presets  []Preset
	set      []program.Loc // the locations that have been given a value
	pointers []pointer
}

// pointer is a location that starts with the address of another, which may be declared later.
type pointer struct {
	at program.Loc
	to Token
}

// item reads what is said of one register or location, after any type: "int x = 1".
func (st *state) item(b *Builder) {
	pos := b.Tok.Pos
	words := b.typeWords()
	t, known := TypeNamed(words)
	if words != nil && !known && !slices.Contains(words, "struct") {
		b.Warn(pos, fmt.Sprintf("the type %.40q is not known, so its values have 64 bits", strings.Join(words, " ")))
		t = Long
	}
	switch {
	case b.AtThread():
		st.register(b, b.Thread(), t)
	case b.Accept("%"):
		st.register(b, EveryThread, t)
	default:
		st.location(b, words != nil, t)
	}
}

// typeWords reads a type, if one comes next. It gives _Atomic(int) and std::atomic<int> as "int".
func (b *Builder) typeWords() (words []string) {
	for {
		if b.Is("std") && b.Peek().Text == ":" {
			b.Next()
			b.Expect(":")
			b.Expect(":")
		}
		var closer string
		if b.Is("_Atomic") && b.Peek().Text == "(" {
			closer = ")"
		} else if b.Is("atomic") && b.Peek().Text == "<" {
			closer = ">"
		}
		switch {
		case closer != "":
			b.Next()
			b.Next()
			for !b.Accept(closer) {
				if !b.Is("*") && b.Tok.Kind != Word {
					b.Want("a type")
				}
				words = append(words, b.Next().Text)
			}
		case b.atType():
			words = append(words, b.Next().Text)
		default:
			return words
		}
	}
}

// namedNumbers are the words that stand for a number in an initial state.
var namedNumbers = map[string]program.Value{"true": 1, "false": 0, "NULL": 0, "nullptr": 0, "ATOMIC_FLAG_INIT": 0}

// atType reports whether the next token is part of a type. Any word is, if a name
// or a star follows it on the line: "uint64_t x", "int 0:r" or "int *p".
func (b *Builder) atType() bool {
	if b.Is("*") {
		return true
	}
	if b.Tok.Kind != Word || b.AtThread() {
		return false
	}
	after := b.Peek()
	return !after.NewLine && (after.Kind == Word || after.Kind == Number || after.Text == "*" || after.Text == "%")
}

// register reads "r", "r = 1", or an address: "r = x" or "r = &x".
func (st *state) register(b *Builder, thread int, t Type) {
	p := Preset{Thread: thread, Register: b.Word("a register"), Type: t}
	if thread == EveryThread {
		p.Register.Text = "%" + p.Register.Text
	}
	if b.Accept("=") {
		switch number, named := namedNumbers[b.Tok.Text]; {
		case named:
			b.Next()
			p.Value = number
		case b.Accept("&") || b.Tok.Kind == Word:
			p.target = b.plainName("a location")
		default:
			p.Value = b.Integer()
		}
	}
	st.presets = append(st.presets, p)
}

// location reads x, [x], a declaration int t[2], or a cell t[1] or [t[1]], and any
// value for it. Only the type tells a declaration from a cell.
func (st *state) location(b *Builder, typed bool, t Type) {
	bracketed := b.Accept("[")
	name := b.plainName("a location or a register")
	var a Area
	if b.Accept("[") {
		if typed {
			a = b.Declare(name, b.Count("the length of an array", 1, MaxLocations))
		} else {
			a = b.cell(name, b.Count("an index", 0, MaxLocations-1))
		}
		b.Expect("]")
	} else {
		a = b.Mention(name)
	}
	if bracketed {
		b.Expect("]")
	}
	if typed {
		b.declareType(a.Name, t)
	}
	if !b.Accept("=") {
		return
	}
	before := b.Program.Locations[a.Loc].Init
	macro := b.Accept("ATOMIC_VAR_INIT") || b.Accept("ATOMIC_INIT")
	if macro {
		b.Expect("(")
	}
	switch number, named := namedNumbers[b.Tok.Text]; {
	case named:
		b.Next()
		b.Program.Locations[a.Loc].Init = number
	case b.Accept("&") || b.Tok.Kind == Word:
		st.pointers = append(st.pointers, pointer{a.Loc, b.plainName("a location")})
	default:
		b.Initialise(a)
	}
	if macro {
		b.Expect(")")
	}
	declared, _ := b.Area(name.Text)
	for i := range a.Len {
		cell := &b.Program.Locations[int(a.Loc)+i]
		cell.Init = declared.Type.Value(cell.Init)
	}
	isPointer := slices.ContainsFunc(st.pointers, func(p pointer) bool { return p.at == a.Loc })
	if slices.Contains(st.set, a.Loc) && (isPointer || before != b.Program.Locations[a.Loc].Init) {
		b.FailAt(name.Pos, "location %q is given two initial values", name.Text)
	}
	st.set = append(st.set, a.Loc)
}

// declareType gives the named area a type.
func (b *Builder) declareType(name string, t Type) {
	b.areas[slices.IndexFunc(b.areas, func(a Area) bool { return a.Name == name })].Type = t
}

// cell returns name[i] as a variable. It declares the array if need be, and the
// array declared last grows to hold the cell.
func (b *Builder) cell(name Token, i int) Area {
	a, found := b.Area(name.Text)
	last := len(b.areas) - 1
	switch {
	case !found:
		a = b.Declare(name, i+1)
	case a.Array && i >= a.Len && b.areas[last] == a:
		old := slices.Clone(b.Program.Locations[a.Loc:])
		b.areas = b.areas[:last]
		b.Program.Locations = b.Program.Locations[:a.Loc]
		t := a.Type
		a = b.Declare(name, i+1)
		b.declareType(a.Name, t)
		copy(b.Program.Locations[a.Loc:], old)
	}
	access := b.Access(a, program.Const(program.Value(i)), name.Pos)
	return Area{Name: a.Cell(i), Loc: access.Loc, Len: 1}
}
