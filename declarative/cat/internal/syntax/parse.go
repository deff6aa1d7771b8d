package syntax

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
)

const (
	maxNesting = 200 // of brackets, definitions and blocks
	maxName    = 250
)

// Parse fills in f from its Text. The error is a [*source.Error].
func Parse(f *File) (err error) {
	defer Recover(&err)
	p := &parser{file: f}
	p.advance()
	p.title()
	f.Body = p.instructions()
	if p.token.kind != eof {
		p.expected("an instruction")
	}
	return nil
}

// Recover turns a panic with a [*source.Error] into that error. It must be deferred.
func Recover(err *error) {
	switch r := recover().(type) {
	case nil:
	case *source.Error:
		*err = r
	default:
		panic(r)
	}
}

type parser struct {
	file  *File
	token token
	end   int // of the token
	depth int
}

func (p *parser) pos() Pos { return Pos{p.file, p.token.offset} }

func (p *parser) failAt(offset int, format string, args ...any) {
	panic(Pos{p.file, offset}.Errorf(format, args...))
}

// advance returns the text of the token that it passes.
func (p *parser) advance() string {
	text := p.token.text
	p.token, p.end = p.scan(p.end)
	if what := unsupported[p.token.kind]; what != "" {
		p.failAt(p.token.offset, "%q is not supported (%s)", p.token.kind, what)
	}
	return text
}

func (p *parser) peek() string {
	next, _ := p.scan(p.end)
	return next.kind
}

func (p *parser) at(kinds ...string) bool { return slices.Contains(kinds, p.token.kind) }

func (p *parser) accept(kind string) bool {
	found := p.at(kind)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(kind string) string {
	if !p.at(kind) {
		p.expected(describe(kind))
	}
	return p.advance()
}

func describe(kind string) string {
	if kind == word || kind == quoted || kind == eof {
		return kind
	}
	return `"` + kind + `"`
}

// expected fails at the token. A misspelt keyword reads as a name, so that the
// fault shows only later in its line.
func (p *parser) expected(what string) {
	text, found := p.file.Text, describe(p.token.kind)
	if p.at(word) {
		found = fmt.Sprintf("%.60q", p.token.text)
	}
	line := strings.TrimLeft(text[strings.LastIndexByte(text[:p.token.offset], '\n')+1:], " \t")
	start, first := len(text)-len(line), line[:nameLength(line)]
	if IsName(first) && source.Nearest(first, Starters) != "" {
		if next, _ := p.scan(start + len(first)); next.kind == quoted || slices.Contains(operands, next.kind) {
			p.failAt(start, "unknown instruction %q%s", first, source.Hint(first, Starters))
		}
	}
	p.failAt(p.token.offset, "expected %s, found %s", what, found)
}

// nest counts a level of nesting, until the function that it returns is called.
func (p *parser) nest() func() {
	if p.depth++; p.depth > maxNesting {
		p.failAt(p.token.offset, "nested deeper than the limit of %d", maxNesting)
	}
	return func() { p.depth-- }
}

func (p *parser) title() {
	if p.at(word) {
		p.file.Title = append(p.file.Title, p.advance())
	}
	if p.at(word, quoted) {
		p.file.Title = append(p.file.Title, p.advance())
	}
}

func (p *parser) instructions() []*Instruction {
	defer p.nest()()
	var body []*Instruction
	for p.at(Starters...) || p.at("~") {
		body = append(body, p.instruction())
	}
	return body
}

func (p *parser) instruction() *Instruction {
	in := &Instruction{Pos: p.pos(), Keyword: p.token.kind}
	switch {
	case p.accept("let"):
		in.Let = p.let()
		p.accept("in")
	case p.accept("include"):
		in.Name = p.expect(quoted)
	case p.accept("procedure"):
		p.procedure(in)
	case p.accept("call"):
		in.Name, in.Expr, in.Label = p.expect(word), p.simple(), p.label()
	case p.accept("with"):
		in.Name = p.expect(word)
		p.expect("from")
		in.Expr = p.expr()
	case p.accept("if"):
		in.Body = p.branches()
	case p.accept("show"), p.accept("unshow"):
		in.Keyword = "show"
		p.expr()
		p.label()
	default:
		p.test(in)
	}
	return in
}

func (p *parser) procedure(in *Instruction) {
	if p.at("rec") {
		p.failAt(p.token.offset, `"procedure rec" is not supported (a recursive procedure)`)
	}
	in.Name, in.Pattern = p.expect(word), p.parameter()
	p.expect("=")
	in.Body = p.instructions()
	p.expect("end")
}

func (p *parser) branches() []*Instruction {
	holds, then := p.variant(), p.instructions()
	var otherwise []*Instruction
	if p.accept("else") {
		otherwise = p.instructions()
	}
	if p.expect("end"); holds {
		return then
	}
	return otherwise
}

func (p *parser) test(in *Instruction) {
	if p.at("flag", "undefined_unless") {
		in.Role = p.advance()
	}
	if in.Negated = p.accept("~"); !p.at(tests...) {
		p.expected(`"acyclic", "irreflexive" or "empty"`)
	}
	in.Keyword, in.Expr, in.Label = p.advance(), p.expr(), p.label()
}

var tests = []string{"acyclic", "irreflexive", "empty"}

func (p *parser) label() string {
	if p.accept("as") {
		return p.expect(word)
	}
	return ""
}

// variant returns the value of a condition on variants, none of which is set.
func (p *parser) variant() bool {
	some, all := false, p.literal()
	for p.at("||", "&&") {
		if p.advance() == "||" {
			some, all = some || all, true
		}
		all = p.literal() && all
	}
	return some || all
}

func (p *parser) literal() bool {
	defer p.nest()()
	switch {
	case p.accept("not"):
		return !p.literal()
	case p.accept("("):
		holds := p.variant()
		p.expect(")")
		return holds
	case !p.accept("variant") && !p.at(quoted):
		p.failAt(p.token.offset, `"if" is supported only on variants, such as if "name"`)
	}
	p.expect(quoted)
	return false
}

// let reads what follows the keyword.
func (p *parser) let() *Let {
	let := &Let{Rec: p.accept("rec")}
	for more := true; more; more = p.accept("and") {
		b := Binding{Pos: p.pos()}
		if p.at("(") {
			b.Pattern = p.parameter()
		} else {
			b.Pattern = p.names()
		}
		b.Value = p.function("=")
		let.Bindings = append(let.Bindings, b)
	}
	return let
}

// function reads any parameters, the arrow, and the body.
func (p *parser) function(arrow string) *Expr {
	defer p.nest()()
	if !p.at(word, "_", "(") {
		p.expect(arrow)
		return p.expr()
	}
	e := &Expr{Pos: p.pos(), Form: Fun, Pattern: p.parameter()}
	e.Args = []*Expr{p.function(arrow)}
	return e
}

func (p *parser) parameter() Pattern {
	if !p.accept("(") {
		return Pattern{p.name()}
	}
	var names Pattern
	if !p.at(")") {
		names = p.names()
	}
	p.expect(")")
	return names
}

func (p *parser) names() Pattern {
	names := Pattern{p.name()}
	for p.accept(",") {
		names = append(names, p.name())
	}
	return names
}

func (p *parser) name() string {
	if p.at("_") {
		return p.advance()
	}
	return p.expect(word)
}
