package syntax

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
)

// The limits on one test. Each is far above what can be explored.
const (
	MaxNesting    = 256 // of blocks, brackets and chained operators together
	MaxThreads    = 64
	MaxLocations  = 1024
	MaxRegisters  = 1024 // in one thread
	MaxStatements = 10_000
	maxWarnings   = 20
)

// Catch is deferred, and turns a scanner's failure into *err.
func Catch(err *error) {
	switch fault := recover().(type) {
	case nil: // there was no panic
	case *source.Error:
		*err = fault
	default:
		panic(fault)
	}
}

// FailAt gives up on the file, for a fault at a byte offset.
func (s *Scanner) FailAt(pos int, format string, args ...any) {
	panic(source.At(s.File, s.Src, pos, format, args...))
}

// Fail gives up on the file, for a fault at the next token.
func (s *Scanner) Fail(format string, args ...any) { s.FailAt(s.Tok.Pos, format, args...) }

// Want gives up on the file because the next token is not what it should be.
func (s *Scanner) Want(what string) {
	if s.Tok.Kind == EOF {
		s.FailAt(s.last, "expected %s, found the end of the file", what)
	}
	s.Fail("expected %s, found %.40q", what, s.Src[s.Tok.Pos:s.Tok.End])
}

// Warn notes something at a byte offset that may not mean what its author thinks.
func (s *Scanner) Warn(pos int, message string) {
	if len(s.Warnings) < maxWarnings {
		s.Warnings = append(s.Warnings, source.At(s.File, s.Src, pos, "warning: %s", message).Error())
	}
}

// Is reports whether the next token is text.
func (s *Scanner) Is(text string) bool { return s.Tok.Text == text }

// Accept consumes the next token if it is text.
func (s *Scanner) Accept(text string) bool {
	if !s.Is(text) {
		return false
	}
	s.Resume(s.Tok.End)
	return true
}

// Expect consumes the next token, which must be text.
func (s *Scanner) Expect(text string) {
	if !s.Accept(text) {
		s.Want(strconv.Quote(text))
	}
}

// Word consumes the next token, which must be a word. The argument describes it
// for the error: "a register".
func (s *Scanner) Word(what string) Token {
	if s.Tok.Kind != Word {
		s.Want(what)
	}
	return s.Next()
}

// Integer consumes a signed decimal or hexadecimal number. One that fits 64
// bits only without a sign wraps.
func (s *Scanner) Integer() program.Value {
	negative := s.Accept("-")
	if s.Tok.Kind != Number {
		s.Want("a number")
	}
	digits, base := s.Tok.Text, 10
	if s.Mode == Code {
		digits = strings.TrimRight(digits, "uUlL")
	}
	if len(digits) > 2 && strings.EqualFold(digits[:2], "0x") {
		digits, base = digits[2:], 16
	}
	n, err := strconv.ParseUint(digits, base, 64)
	switch {
	case errors.Is(err, strconv.ErrRange), negative && n > 1<<63:
		s.Fail("the number %.40s does not fit in 64 bits", s.Tok.Text)
	case err != nil:
		s.Want("a number")
	}
	s.Next()
	if negative {
		return -program.Value(n)
	}
	return program.Value(n)
}

// Count consumes a number from least to most, which what describes for the error:
// "the index". That error points to the token after the number.
func (s *Scanner) Count(what string, least, most int) int {
	n := s.Integer()
	if n < program.Value(least) || n > program.Value(most) {
		s.Fail("%s must be from %d to %d, not %d", what, least, most, n)
	}
	return int(n)
}

// Enter counts one more level of nesting against [MaxNesting], and returns the
// level to go back to. A function that recurses begins with
//
//	defer s.Leave(s.Enter())
//
// and calls Enter again for each operator of a chain, which deepens the tree too.
func (s *Scanner) Enter() int {
	s.depth++
	if s.depth > MaxNesting {
		s.Fail("blocks, brackets and chained operators nest deeper than the limit of %d", MaxNesting)
	}
	return s.depth - 1
}

// Leave returns to a level of nesting.
func (s *Scanner) Leave(level int) { s.depth = level }

// AtThread reports whether a thread's prefix, "1:" or "P1:", comes next.
func (s *Scanner) AtThread() bool {
	_, ok := ThreadNumber(s.Tok.Text)
	return ok && s.Peek().Text == ":"
}

// Thread consumes the prefix that [Scanner.AtThread] saw.
func (s *Scanner) Thread() int {
	n, _ := ThreadNumber(s.Next().Text)
	s.Expect(":")
	return n
}

// ThreadNumber reads "1" or "P1".
func ThreadNumber(name string) (int, bool) {
	if name != "" && (name[0] == 'P' || name[0] == 'p') {
		name = name[1:]
	}
	if name == "" || !isDigit(name[0]) {
		return 0, false
	}
	n, err := strconv.Atoi(name)
	return n, err == nil
}

// ThreadName consumes the name of thread i, which must be "Pi".
func (s *Scanner) ThreadName(i int) {
	n, ok := ThreadNumber(s.Tok.Text)
	if !ok || n != i || s.Tok.Kind != Word {
		s.Want(fmt.Sprintf("thread P%d", i))
	}
	s.Next()
}

// AtCondition reports whether the threads of a herd7 file end here.
func (s *Scanner) AtCondition() bool {
	switch s.Tok.Text {
	case "", "exists", "forall", "final", "locations", "filter", "regions", "observed", "~", "!", "not", "(", "<", "<<":
		return true
	}
	return false
}
