package syntax

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
)

// Type is an integer type. The zero Type stands for one that was not declared, and wraps nothing.
type Type struct {
	Bits     int
	Unsigned bool
}

// The types of an int, and of a long or a pointer.
var (
	Int  = Type{Bits: 32}
	Long = Type{Bits: 64}
)

// namedTypes are the types of one word, less any "atomic_" before it and "_t" after it.
var namedTypes = map[string]Type{
	"char": {8, false}, "schar": {8, false}, "uchar": {8, true}, "bool": {8, true}, "_Bool": {8, true},
	"short": {16, false}, "ushort": {16, true}, "uint": {32, true},
	"long": Long, "llong": Long, "ulong": {64, true}, "ullong": {64, true},
	"int8": {8, false}, "int16": {16, false}, "int32": Int, "int64": Long, "intptr": Long, "ptrdiff": Long,
	"uint8": {8, true}, "uint16": {16, true}, "uint32": {32, true}, "uint64": {64, true},
	"uintptr": {64, true}, "size": {64, true}, "ssize": Long, "intmax": Long, "uintmax": {64, true},
	"atomic": Int, "atomic64": Long, "flag": {8, true}, "spinlock": Int, "mtx": Int,
}

// TypeNamed returns the type that some words spell, such as "unsigned", "short" and "int".
// With a "*" among them it is that of a pointer. It reports false if they name no integer type.
func TypeNamed(words []string) (t Type, ok bool) {
	if slices.Contains(words, "*") {
		return Long, true
	}
	t = Int
	for _, word := range words {
		named, isNamed := namedTypes[strings.TrimPrefix(strings.TrimSuffix(word, "_t"), "atomic_")]
		switch {
		case isNamed:
			t = Type{named.Bits, t.Unsigned || named.Unsigned}
		case word == "unsigned":
			t.Unsigned = true
		case word == "int", word == "atomic_int", word == "signed":
		case word == "const", word == "volatile", word == "_Atomic", word == "register", word == "static":
			continue
		default:
			return Type{}, false
		}
		ok = true
	}
	if !ok {
		return Type{}, false
	}
	return t, true
}

func (t Type) cast() program.Op {
	if t.Unsigned {
		return program.OpUnsigned
	}
	return program.OpSigned
}

// Value is v as a value of t.
func (t Type) Value(v program.Value) program.Value {
	if t.Bits == 0 {
		return v
	}
	return t.cast().Apply(v, program.Value(t.Bits))
}

// Wrap is e as a value of t. [Builder.DropIdleCasts] takes the cast away again if it changes nothing.
func (t Type) Wrap(e *program.Expr) *program.Expr {
	switch {
	case t.Bits == 0 || t.Bits == Long.Bits, e.Op == program.OpConst && t.Value(e.Value) == e.Value:
		return e
	case e.Op == program.OpConst:
		return program.Const(t.Value(e.Value))
	}
	return program.Binary(t.cast(), e, program.Const(program.Value(t.Bits)))
}

// Fetch makes the fetch-and-op s write a value of t.
func (t Type) Fetch(s *program.Stmt) { s.Formula = t.Wrap(s.Combined(program.Use(0), program.Use(1))) }

// ShowAs gives v a type. As in herd7, a condition compares v with a constant at that
// type. A register is also shown at it; a location must be written at it.
func (b *Builder) ShowAs(v program.Var, t Type) {
	if b.shown == nil {
		b.shown = map[program.Var]Type{}
	}
	b.shown[v] = t
}

// Observe returns the type at which a clause sees v, and makes a register end as a value of it.
func (b *Builder) Observe(v program.Var) Type {
	t := b.shown[v]
	if v.Thread == program.Shared || b.observed[v] != nil {
		return t
	}
	if b.observed == nil {
		b.observed = map[program.Var]*program.Expr{}
	}
	r := program.Reg(v.Index)
	final := t.Wrap(program.Use(r))
	b.observed[v] = final
	if final.Op != program.OpReg {
		thread := &b.Program.Threads[v.Thread]
		thread.Body = append(thread.Body, Assign(r, final))
	}
	return t
}

// CompareWith notes that a clause at pos compares v, which it has observed, with another variable.
func (b *Builder) CompareWith(v program.Var, pos int) {
	if final := b.observed[v]; final != nil {
		b.Doubt(final, pos, "registers are compared at their declared types, and herd7 compares all their bits")
	}
}
