package syntax

import (
	"crypto/sha256"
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
	f.Bound = map[string]bool{}
	p := &parser{file: f}
	p.advance()
	p.title()
	f.Body = p.instructions()
	if p.token.kind != eof {
		p.expected("an instruction")
	}
	return nil
}

// Fingerprint identifies the tokens of f's Text, whatever its comments and layout.
func Fingerprint(f *File) (fingerprint string, err error) {
	defer Recover(&err)
	p := &parser{file: f}
	var tokens []byte
	for t, end := p.scan(0); t.kind != eof; t, end = p.scan(end) {
		if t.kind == quoted || t.kind == tag {
			tokens = append(tokens, f.Text[t.offset])
		}
		tokens = append(append(tokens, t.text...), 0)
	}
	sum := sha256.Sum256(tokens)
	return fmt.Sprintf("%x", sum[:12]), nil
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
	token token // the next one to be read
	end   int   // the offset just after it
	depth int   // of nesting

	leads bool // the token starts a line, and does not follow "=", "try" or "with"
}

func (p *parser) pos() Pos { return Pos{p.file, p.token.offset} }

func (p *parser) failAt(offset int, format string, args ...any) {
	panic(Pos{p.file, offset}.Errorf(format, args...))
}

// advance moves to the next token, and returns the text of the one that it leaves.
func (p *parser) advance() string {
	text := p.token.text
	gapStart := p.end
	continues := p.at("=", "try", "with")
	p.token, p.end = p.scan(p.end)
	p.leads = !continues && strings.Contains(p.file.Text[gapStart:p.token.offset], "\n")
	if what := unsupported[p.token.kind]; what != "" {
		p.failAt(p.token.offset, "%q is not supported (%s)", p.token.kind, what)
	}
	return text
}

// peek returns the kind of the token after this one.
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

// describe names a kind of token in an error.
func describe(kind string) string {
	if kind == word || kind == quoted || kind == tag || kind == eof {
		return kind
	}
	return `"` + kind + `"`
}

// expected fails because the token is not what.
func (p *parser) expected(what string) {
	p.failIfMisspeltKeyword()
	found := describe(p.token.kind)
	if p.at(word) {
		found = fmt.Sprintf("%.60q", p.token.text)
	}
	p.failAt(p.token.offset, "expected %s, found %s", what, found)
}

// failIfMisspeltKeyword blames the first word of the token's line, if that is
// nearly a keyword. After "let r = po", the line "acylic r as a" reads as two
// arguments of po, so the parser gets stuck only at "as".
func (p *parser) failIfMisspeltKeyword() {
	text := p.file.Text
	lineStart := strings.LastIndexByte(text[:p.token.offset], '\n') + 1
	rest := strings.TrimLeft(text[lineStart:], " \t")
	start := len(text) - len(rest)
	first := rest[:nameLength(rest)]
	if !IsName(first) || source.Nearest(first, InstructionKeywords) == "" {
		return
	}
	next, _ := p.scan(start + len(first))
	if next.kind == quoted || slices.Contains(operandStarts, next.kind) {
		p.failAt(start, "unknown instruction %q%s", first, source.Hint(first, InstructionKeywords))
	}
}

// nest counts a level of nesting, until the function that it returns is called.
func (p *parser) nest() func() {
	p.depth++
	if p.depth > maxNesting {
		p.failAt(p.token.offset, "nested deeper than the limit of %d", maxNesting)
	}
	return func() { p.depth-- }
}
