package c11

// A macro is expanded by reading its body in place of the call, and each argument
// in place of its parameter. So, as in herd7, an argument runs as often as it is used.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// expander is where the reader stands among macros.
type expander struct {
	macros            *Macros
	homeFile, homeSrc string // the test's
	frame             *frame // of the macro whose body is being read; nil in the test's own text
	expanded          int    // how many bytes of bodies and arguments have been read
	trial             bool   // whether there is no test, and a macro is only being tried
}

// frame is one call of a macro.
type frame struct {
	macro     *macro
	arguments []span // nil for placeholders
	caller    *frame
	site      int // of the call in the test that led to this one
}

// site is the place in the test that stands for pos in the text being read.
func (r *reader) site(pos int) int {
	if r.frame == nil || r.trial {
		return pos
	}
	return r.frame.site
}

// atHome calls report, whose positions are in the test.
func (r *reader) atHome(report func()) {
	file, src := r.File, r.Src
	r.File, r.Src = r.homeFile, r.homeSrc
	report()
	r.File, r.Src = file, src
}

// expand reads the arguments of m, and returns its value.
func (r *reader) expand(m *macro, name syntax.Token) operand {
	f := &frame{macro: m, caller: r.frame, site: r.site(name.Pos), arguments: make([]span, 0, len(m.formals))}
	for outer := r.frame; outer != nil; outer = outer.caller {
		if outer.macro == m {
			r.FailAt(name.Pos, "macro %.60q calls itself", name.Text)
		}
	}
	r.Expect("(")
	if !r.Is(")") {
		r.commaSeparated(func() { f.arguments = append(f.arguments, r.skipArgument()) })
	}
	r.Expect(")")
	if len(f.arguments) != len(m.formals) {
		r.FailAt(name.Pos, "macro %.60q takes %d arguments, not %d", name.Text, len(m.formals), len(f.arguments))
	}
	return r.enter(m, f)
}

func (r *reader) skipArgument() span {
	s := span{start: r.Scanner}
	for !r.Is(",") && !r.Is(")") {
		if r.Tok.Kind == syntax.EOF || r.Is(";") || r.Is("}") {
			r.Want(`")"`)
		}
		skipGroup(&r.Scanner)
	}
	s.end = r.Tok.Pos
	return s
}

// enter reads the body of m for the call f.
func (r *reader) enter(m *macro, f *frame) operand {
	if !m.isBlock() {
		return r.visit(m.body, f, r.assignment)
	}
	return r.visit(m.body, f, func() operand {
		r.block()
		r.result = result{}
		return operand{}
	})
}

// argument reads the argument for a parameter of the macro being expanded, if name is one.
func (r *reader) argument(name string) (o operand, found bool) {
	if r.frame == nil {
		return operand{}, false
	}
	i := slices.Index(r.frame.macro.formals, name)
	switch {
	case i < 0:
		return operand{}, false
	case r.frame.arguments == nil:
		return placeholder(i), true
	}
	return r.visit(r.frame.arguments[i], r.frame.caller, r.assignment), true
}

// visit calls read on the tokens of s, which belong to f, and comes back.
func (r *reader) visit(s span, f *frame, read func() operand) operand {
	r.expanded += s.end - s.start.Tok.Pos
	if r.expanded > source.MaxSize {
		r.refuse(r.site(r.Tok.Pos), "macros expand to more bytes than the limit of %d", source.MaxSize)
	}
	back, outer := r.Scanner, r.frame
	r.jumpTo(s.start)
	r.frame = f
	o := read()
	if r.Tok.Pos != s.end {
		r.Want("the end of the expression")
	}
	r.jumpTo(back)
	r.frame = outer
	return o
}

// jumpTo goes on reading where s stands, with the present warnings and depth of nesting.
func (r *reader) jumpTo(s syntax.Scanner) {
	level := r.Enter()
	s.Warnings = r.Warnings
	r.Scanner = s
	r.Leave(level)
}
