package c11

// The types of C, and how they are written.

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// ctype is an integer type or void, under some stars.
type ctype struct {
	syntax.Type      // zero for void
	boolean     bool // whether that type holds only 0 and 1
	spinlock    bool
	stars       int
	atomicAt    int // one more than the stars of the part that is _Atomic, or 0
}

var (
	intType  = ctype{Type: syntax.Int}
	longType = ctype{Type: syntax.Long}
	boolType = ctype{Type: syntax.Type{Bits: 8, Unsigned: true}, boolean: true}
)

func (t ctype) isVoid() bool   { return t.stars == 0 && t.Bits == 0 }
func (t ctype) isBool() bool   { return t.stars == 0 && t.boolean }
func (t ctype) isAtomic() bool { return t.atomicAt == t.stars+1 }

// scalar is the integer type that holds a value of t.
func (t ctype) scalar() syntax.Type {
	if t.stars > 0 {
		return syntax.Long
	}
	return t.Type
}

// pointee is the type of *p for a p of type t. herd7 lets any value be followed, to an int.
func (t ctype) pointee() ctype {
	if t.stars == 0 || t.stars == 1 && t.Bits == 0 {
		return intType
	}
	t.stars--
	return t
}

var qualifiers = []string{"const", "volatile", "register", "restrict", "_Atomic"}

// isType reports whether word can be part of a type: int, uint64_t or atomic_int.
func isType(word string) bool {
	switch word {
	case "int", "long", "short", "char", "unsigned", "signed", "bool", "_Bool", "void", "struct",
		"const", "volatile", "register", "_Atomic", "__int128", "__uint128":
		return true
	}
	isTypedef := strings.HasSuffix(word, "_t")
	if !isTypedef && !strings.HasPrefix(word, "atomic_") {
		return false
	}
	_, known := syntax.TypeNamed([]string{word})
	return known || isTypedef && strings.Contains(word, "int")
}

// skipNamespaces consumes the "std::" before a name.
func skipNamespaces(s *syntax.Scanner) {
	for (s.Is("std") || s.Is("this_thread")) && s.Peek().Text == ":" {
		s.Next()
		s.Expect(":")
		s.Expect(":")
	}
}

// atType reports whether a type comes next, once it has consumed any namespace.
func atType(s *syntax.Scanner) bool {
	skipNamespaces(s)
	return isType(s.Tok.Text) || s.Is("atomic") && s.Peek().Text == "<"
}

func (r *reader) atCast() bool {
	if !r.Is("(") {
		return false
	}
	ahead := r.Scanner
	ahead.Next()
	return atType(&ahead)
}

// typeName reads a type with its stars, and the symbol that closes it.
func (r *reader) typeName(closer string) ctype {
	defer r.Leave(r.Enter())
	t := r.stars(r.baseType(false))
	r.Expect(closer)
	return t
}

// baseType reads a type up to its stars. In that of a parameter, any word will do if
// a name or a star follows it.
func (r *reader) baseType(ofParameter bool) ctype {
	pos := r.Tok.Pos
	var words []string
	for atType(&r.Scanner) || ofParameter && r.atTypedef() {
		word := r.Next().Text
		switch {
		case word == "struct":
			r.Word("the name of a struct")
			word = "int"
		case word == "atomic" && r.Accept("<"):
			return atomic(r.typeName(">"))
		case word == "_Atomic" && r.Accept("("):
			return atomic(r.typeName(")"))
		}
		words = append(words, word)
	}
	return r.spelled(words, pos)
}

func (r *reader) atTypedef() bool {
	after := r.Peek()
	return r.Tok.Kind == syntax.Word && (after.Kind == syntax.Word || after.Text == "*")
}

func atomic(t ctype) ctype {
	t.atomicAt = t.stars + 1
	return t
}

// spelled returns the type that some words at pos spell.
func (r *reader) spelled(words []string, pos int) (t ctype) {
	var names []string
	for _, word := range words {
		isKernel := word == "atomic_t" || word == "atomic_long_t"
		if word == "_Atomic" || strings.HasPrefix(word, "atomic_") && !isKernel {
			t = atomic(t)
		}
		switch word {
		case "bool", "_Bool", "atomic_bool", "atomic_flag":
			t.boolean = true
		case "spinlock_t":
			t.spinlock = true
		}
		if !slices.Contains(qualifiers, word) {
			names = append(names, word)
		}
	}
	known := true
	switch {
	case names == nil:
		t.Type = syntax.Int
	case names[0] != "void":
		t.Type, known = syntax.TypeNamed(names)
	}
	if !known {
		r.note(r.site(pos), "the type %.40q is not known, so its values have 64 bits", strings.Join(names, " "))
		t.Type = syntax.Long
	}
	return t
}

// stars reads the stars after the type t, and the qualifiers among them.
func (r *reader) stars(t ctype) ctype {
	for r.Is("*") || slices.Contains(qualifiers, r.Tok.Text) {
		switch r.Next().Text {
		case "*":
			t.stars++
		case "_Atomic":
			t = atomic(t)
		}
	}
	return t
}

// literal reads a number, whose type its size and its suffix decide.
func (r *reader) literal() operand {
	text := strings.ToLower(r.Tok.Text)
	v := r.Integer()
	mayBeUnsigned := strings.Contains(text, "u") || strings.HasPrefix(text, "0x")
	for _, t := range [...]syntax.Type{syntax.Int, {Bits: 32, Unsigned: true}, syntax.Long} {
		tooShort := t.Bits < syntax.Long.Bits && strings.Contains(text, "l")
		signFits := t.Unsigned && mayBeUnsigned || !t.Unsigned && !strings.Contains(text, "u")
		if v >= 0 && t.Value(v) == v && signFits && !tooShort {
			return operand{value: program.Const(v), typ: ctype{Type: t}}
		}
	}
	return operand{value: program.Const(v), typ: ctype{Type: unsignedLong}}
}
