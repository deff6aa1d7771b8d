// Package syntax parses the text of a .cat file, by herd7's grammar.
package syntax

import "github.com/lockstep-mm/lockstep/internal/text/source"

// File is a parsed file.
type File struct {
	Path  string
	Text  string
	Title []string // at most two words or strings
	Body  []*Instruction
	// SeesRegisters says that "catdep" follows the title, so that herd7 shows the model register events.
	SeesRegisters bool
	// InLibrary marks a file of the library, whose names may begin with "$".
	InLibrary bool
	// Bound has every name that the file defines, or takes as a parameter.
	Bound map[string]bool
	// Leading are the names that start a line and have an operand after them, or a
	// test on the same line, as a misspelt keyword would.
	Leading []*Expr
}

// Pos is a place in a file.
type Pos struct {
	File   *File
	Offset int
}

// Errorf returns the error at p.
func (p Pos) Errorf(format string, args ...any) *source.Error {
	return source.At(p.File.Path, p.File.Text, p.Offset, format, args...)
}

// Form is what is at the root of an expression.
type Form uint8

// The forms, each with the fields that it uses.
const (
	Name     Form = iota // Text
	Constant             // Text is "0" or "_"
	Prefix               // Text is "~" or "[]"; Args[0]
	Postfix              // Args[0] Text
	Infix                // Args[0] Text Args[1]
	Tuple                // Args
	Apply                // Args[0] Args[1]
	Fun                  // fun Pattern -> Args[0]
	LetIn                // Let in Args[0]
	Try                  // try Args[0] with Args[1]
	If                   // if Args[0] then Args[1] else Args[2]
	Tag                  // 'Text
	Listed               // {Args}

	// A condition is made of these.
	Variant // "Text"
	Not     // not Args[0]
	And     // Args[0] && Args[1]
	Or      // Args[0] || Args[1]
)

// Expr is an expression.
type Expr struct {
	Pos
	Form    Form
	Text    string
	Args    []*Expr
	Pattern Pattern
	Let     *Let
}

// Pattern is one name, or the names of the parts of a tuple. "_" names nothing.
type Pattern []string

// Let is a group of definitions joined by "and".
type Let struct {
	Rec      bool
	Bindings []Binding
}

// Binding is Pattern = Value.
type Binding struct {
	Pos
	Pattern Pattern
	Value   *Expr
}

// Instruction is one step of a file. Keyword tells which fields it uses:
//
//	let        Let
//	include    Name
//	procedure  Name, Pattern, Body
//	call       Name, Expr, Label
//	with       Name, Expr
//	if         Expr, Body, Else
//	enum       Name, Expr
//	instructions
//	           Name, Expr
//	show       none
//	acyclic, irreflexive, empty
//	           Role, Negated, Expr, Label
type Instruction struct {
	Pos
	Keyword string
	Name    string
	Label   string // after "as"
	Role    string // "", "flag", "assert" or "undefined_unless"
	Negated bool
	Let     *Let
	Pattern Pattern
	Expr    *Expr
	Body    []*Instruction
	Else    []*Instruction
}
