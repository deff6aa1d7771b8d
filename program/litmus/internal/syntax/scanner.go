// Package syntax holds what the readers and writers of all dialects share:
// tokens, the names of a program under construction, and the limits.
package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Kind is the class of a token.
type Kind uint8

// The classes. Any character that starts no word or number is a Symbol.
const (
	EOF Kind = iota
	Word
	Number
	Symbol
)

// Token is a piece of the text, from byte Pos up to End.
type Token struct {
	Kind     Kind
	Text     string // with mathematical symbols spelled in ASCII: "≠" is "!="
	Pos, End int
	NewLine  bool // whether it is the first on its line
}

// Mode says which comments and symbols there are.
type Mode uint8

// The modes. All have // and /* */ comments, and all but WM have (* *).
const (
	WM    Mode = iota // a .wm file
	Herd              // a herd7 file outside its threads
	Code              // a C function, in which (*x) is not a comment
	Table             // columns of assembly, in which || is two bars
)

// Scanner reads one file. It reports a fault by a panic that [Catch] recovers.
type Scanner struct {
	File, Src string
	Mode      Mode
	Tok       Token // the next token, not yet consumed
	Warnings  []string

	last  int // where the token before Tok ends
	depth int // the level of nesting; see [Scanner.Enter]
}

// Next consumes a token and returns it.
func (s *Scanner) Next() Token {
	t := s.Tok
	s.Resume(t.End)
	return t
}

// Peek returns the token after Tok.
func (s *Scanner) Peek() Token {
	ahead := *s
	ahead.Next()
	return ahead.Tok
}

// Resume goes on scanning from a byte offset.
func (s *Scanner) Resume(from int) {
	pos := s.skipBlank(from)
	rest := s.Src[pos:]
	n := wordLength(rest)
	t := &s.Tok // written in place, since to copy a token takes as long as to find it
	switch {
	case rest == "":
		t.Kind, t.Text = EOF, ""
	case n == 0:
		t.Kind = Symbol
		t.Text, n = s.symbol(rest)
	case isDigit(rest[0]):
		t.Kind, t.Text = Number, rest[:n]
	default:
		t.Kind, t.Text = Word, rest[:n]
	}
	t.Pos, t.End = pos, pos+n
	t.NewLine = pos > from && strings.IndexByte(s.Src[from:pos], '\n') >= 0
	s.last = from
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }

// wordLength is the length in bytes of the word or number with which text begins.
func wordLength(text string) int {
	for i := 0; i < len(text); {
		if c := text[i]; c < utf8.RuneSelf {
			if !isLetter(c) && !isDigit(c) && c != '_' {
				return i
			}
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		if !unicode.IsLetter(r) && !unicode.IsNumber(r) {
			return i
		}
		i += size
	}
	return len(text)
}

// Parallel is the mathematical symbol between threads.
const Parallel = "∥"

// symbol returns the symbol with which rest begins, and how many bytes it takes there.
func (s *Scanner) symbol(rest string) (text string, size int) {
	if rest[0] >= utf8.RuneSelf {
		_, size = utf8.DecodeRuneInString(rest)
		if spelling, ok := mathSymbols[rest[:size]]; ok {
			return spelling, size
		}
		return rest[:size], size
	}
	if len(rest) > 1 && s.Mode != Table {
		switch pair := rest[:2]; pair {
		case ":=", "==", "!=", "<=", ">=", "&&", "||", `/\`, `\/`, "=>", "<<", ">>":
			return pair, 2
		case "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "->":
			if s.Mode == Code {
				return pair, 2
			}
		}
	}
	return rest[:1], 1
}

// mathSymbols says how the readers spell the symbols of text copied from a paper.
var mathSymbols = map[string]string{
	"‖": Parallel, "∧": `/\`, "∨": `\/`, "¬": "!", "≠": "!=", "≤": "<=", "≥": ">=",
	"≔": ":=", "×": "*", "∗": "*", "⇒": "=>", "∃": "exists", "∀": "forall", "∼": "~",
}

// skipBlank returns the first offset from pos on that is not in white space or a comment.
func (s *Scanner) skipBlank(pos int) int {
	for pos < len(s.Src) {
		switch s.Src[pos] {
		case ' ', '\t', '\n':
			pos++
		case '/', '(':
			end := s.skipComment(pos)
			if end == pos {
				return pos
			}
			pos = end
		default:
			return pos
		}
	}
	return pos
}

// skipComment returns the end of the comment at pos, or pos if there is none.
func (s *Scanner) skipComment(pos int) int {
	rest := s.Src[pos:]
	switch {
	case strings.HasPrefix(rest, "//"):
		return s.LineEnd(pos)
	case strings.HasPrefix(rest, "/*"):
		if n := strings.Index(rest[2:], "*/"); n >= 0 {
			return pos + len("/*") + n + len("*/")
		}
	case strings.HasPrefix(rest, "(*") && s.Mode != WM && (s.Mode != Code || s.opensComment(rest)):
		if n := nestedCommentLength(rest); n > 0 {
			return pos + n
		}
	default:
		return pos
	}
	s.FailAt(pos, "this comment is never closed")
	return pos
}

// nestedCommentLength is the length of the (* *) comment with which text begins,
// or 0 if it is never closed. Such comments nest.
func nestedCommentLength(text string) int {
	depth := 0
	for i := 0; i+1 < len(text); {
		switch text[i : i+2] {
		case "(*":
			depth++
			i += 2
		case "*)":
			depth--
			i += 2
			if depth == 0 {
				return i
			}
		default:
			i++
		}
	}
	return 0
}

// opensComment tells (* a comment *) from (*x) in C. It is a comment if it
// starts a statement with "(* ", or if its parenthesis is closed by "*)".
func (s *Scanner) opensComment(text string) bool {
	if (s.Is(";") || s.Is("{") || s.Is("}")) && len(text) > 2 && text[2] <= ' ' {
		return true
	}
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case '(':
			depth++
		case ')':
			depth--
			if depth == 0 {
				return text[i-1] == '*'
			}
		}
	}
	return false
}

// LineEnd returns the offset at which the line that holds pos ends.
func (s *Scanner) LineEnd(pos int) int {
	if n := strings.IndexByte(s.Src[pos:], '\n'); n >= 0 {
		return pos + n
	}
	return len(s.Src)
}
