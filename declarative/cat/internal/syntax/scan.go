package syntax

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// InstructionKeywords are the keywords that begin an instruction.
var InstructionKeywords = strings.Fields(
	"let acyclic irreflexive empty flag undefined_unless include with show unshow procedure call if",
)

// unsupported are the words of herd7's language that are refused.
var unsupported = map[string]string{
	"match":   "pattern matching",
	"forall":  "a loop",
	"default": "a tag for events that have none",
	"debug":   "debugging output",
	"when":    "a test inside let rec",
	"subset":  "a comparison of values",
	"++":      "adding an element to a set",
}

// rareInstructions begin an instruction too, but no word is taken for a misspelling of one.
var rareInstructions = []string{"assert", "enum", "instructions"}

var keywords = slices.Concat(
	strings.Fields("rec and as fun in variant begin end from do try then else not catdep"),
	rareInstructions,
	InstructionKeywords,
)

// symbols are tried in order, so "||" comes before "|".
var symbols = strings.Fields(`|| && ++ -> -1 ( ) { } [ ] _ 0 | & * ~ + ^ \ ? = ; ,`)

// pasted gives the token for each symbol that may be pasted from a paper.
var pasted = map[rune]string{
	'∪': "|", '∩': "&", '∖': `\`, '×': "*", '∗': "*", '⁺': "+", '¬': "~",
	'∅': "0", '→': "->", '⁻': "^", '¹': "-1",
}

// The kinds of token that are not their own text.
const (
	word   = "a name"
	quoted = "a string"
	tag    = "a tag"
	eof    = "the end of the file"
)

type token struct {
	kind, text string
	offset     int
}

// IsName reports whether s can be the name of a definition.
func IsName(s string) bool {
	return s != "" && nameLength(s) == len(s) && !slices.Contains(keywords, s) && unsupported[s] == ""
}

func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }

func isNameByte(c byte) bool { return isLetter(c) || strings.IndexByte("0123456789_.-", c) >= 0 }

// nameLength is the length of the name that s begins with, or 0.
func nameLength(s string) int {
	n := 0
	if strings.HasPrefix(s, "_") {
		n++
	}
	if n == len(s) || !isLetter(s[n]) {
		return 0
	}
	for n < len(s) && isNameByte(s[n]) && !strings.HasPrefix(s[n:], "->") {
		n++
	}
	if n < len(s) && s[n] == '\'' {
		n++
	}
	return n
}

// scan returns the token that follows offset, and the offset of its end.
func (p *parser) scan(offset int) (token, int) {
	offset = p.skipBlanks(offset)
	rest := p.file.Text[offset:]
	n := nameLength(rest)
	if p.file.InLibrary && strings.HasPrefix(rest, "$") {
		n = 1 + nameLength(rest[1:])
	}
	switch {
	case rest == "":
		return token{eof, "", offset}, offset
	case n > maxName:
		p.failAt(offset, "this name is longer than the limit of %d characters", maxName)
	case n > 0 && (rest[0] == '$' || IsName(rest[:n])):
		return token{word, rest[:n], offset}, offset + n
	case n > 0: // a keyword
		return token{rest[:n], rest[:n], offset}, offset + n
	case rest[0] == '\'' && nameLength(rest[1:]) > 0:
		n = 1 + nameLength(rest[1:])
		return token{tag, rest[1:n], offset}, offset + n
	case rest[0] == '"':
		text, _, closed := strings.Cut(rest[1:], `"`)
		if !closed {
			p.failAt(offset, "this string is never closed")
		}
		return token{quoted, text, offset}, offset + len(text) + 2
	}
	for _, s := range symbols {
		if strings.HasPrefix(rest, s) {
			return token{s, s, offset}, offset + len(s)
		}
	}
	r, size := utf8.DecodeRuneInString(rest)
	if pasted[r] == "" {
		p.failAt(offset, "unexpected character %q", r)
	}
	return token{pasted[r], pasted[r], offset}, offset + size
}

func (p *parser) skipBlanks(offset int) int {
	for {
		switch rest := p.file.Text[offset:]; {
		case rest != "" && strings.IndexByte(" \t\n", rest[0]) >= 0:
			offset++
		case strings.HasPrefix(rest, "#"), strings.HasPrefix(rest, "//"):
			line, _, _ := strings.Cut(rest, "\n")
			offset += len(line)
		case strings.HasPrefix(rest, "(*"):
			offset = p.skipComment(offset)
		default:
			return offset
		}
	}
}

// skipComment returns the end of the comment at start. Comments nest.
func (p *parser) skipComment(start int) int {
	end := start + 2
	for open := 1; open > 0; {
		switch rest := p.file.Text[end:]; {
		case rest == "":
			p.failAt(start, "this comment is never closed")
		case strings.HasPrefix(rest, "(*"):
			open++
			end += 2
		case strings.HasPrefix(rest, "*)"):
			open--
			end += 2
		default:
			end++
		}
	}
	return end
}
