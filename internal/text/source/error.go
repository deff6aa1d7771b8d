package source

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Error is a fault in a file. Lines and columns count characters from 1, and
// are 0 when the file could not be read at all.
type Error struct {
	File         string
	Line, Column int
	Cause        string

	err error
}

// Error gives "file:line:column: cause".
func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Cause
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Cause)
}

// Unwrap returns the error of the file system, if that is the cause.
func (e *Error) Unwrap() error { return e.err }

// At returns the error at a byte offset into a file's decoded text.
func At(file, text string, offset int, format string, args ...any) *Error {
	line, column := Position(text, offset)
	return &Error{File: file, Line: line, Column: column, Cause: fmt.Sprintf(format, args...)}
}

// Position returns the line and column of a byte offset into text.
func Position(text string, offset int) (line, column int) {
	before := text[:min(offset, len(text))]
	start := strings.LastIndexByte(before, '\n') + 1
	return strings.Count(before, "\n") + 1, utf8.RuneCountInString(before[start:]) + 1
}

// Nearest returns the first of the candidates that are the fewest edits from
// word, whatever their case, or "" if none is near enough to have been meant.
func Nearest(word string, candidates []string) string {
	const longest = 200 // the distance takes quadratic time
	if len(word) > longest {
		return ""
	}
	word = strings.ToLower(word)
	best := ""
	least := len(word)/2 + 1 // more edits than half the word are too many
	for _, c := range candidates {
		if len(c) > longest {
			continue
		}
		d := distance(word, strings.ToLower(c))
		if d < least {
			best, least = c, d
		}
	}
	return best
}

// distance counts the edits from a to b, or is 1 if two neighbours are swapped.
func distance(a, b string) int {
	if oneSwapApart(a, b) {
		return 1
	}
	return levenshtein.ComputeDistance(a, b)
}

// oneSwapApart reports whether b is a with two neighbours swapped: "test" and "tset".
func oneSwapApart(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := 1; i < len(a); i++ {
		if a[i-1] != b[i-1] && a[:i-1]+a[i:i+1]+a[i-1:i]+a[i+1:] == b {
			return true
		}
	}
	return false
}

// Hint is the end of a message about an unknown word: `; did you mean "x"?`,
// or "" if there is no [Nearest] candidate.
func Hint(word string, candidates []string) string {
	if near := Nearest(word, candidates); near != "" {
		return fmt.Sprintf("; did you mean %q?", near)
	}
	return ""
}
