package child

import (
	"strings"
	"sync"
	"unicode"
)

// The most of a standard error that a message shows.
const tailBytes, tailLines = 2000, 20

// A tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(b []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, b[max(0, len(b)-tailBytes):]...)
	t.text = t.text[max(0, len(t.text)-tailBytes):]
	return len(b), nil
}

// String is the last lines, without the characters that would command a terminal.
func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	printable := func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}
	lines := strings.Split(strings.TrimSpace(strings.Map(printable, string(t.text))), "\n")
	return strings.Join(lines[max(0, len(lines)-tailLines):], "\n")
}
