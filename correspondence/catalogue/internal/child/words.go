package child

import (
	"errors"
	"fmt"
	"strings"
)

// Split cuts a command into words at white space. Single or double quotes keep a word
// together. Nothing else is special, not even the backslash, which Windows has in its paths.
func Split(command string) ([]string, error) {
	var words []string
	var word strings.Builder
	var quote byte
	inWord := false
	for _, r := range []byte(command + " ") {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '\'' || r == '"'):
			quote, inWord = r, true
		case quote == 0 && strings.IndexByte(" \t\r\n", r) >= 0:
			if inWord {
				words = append(words, word.String())
			}
			word.Reset()
			inWord = false
		default:
			word.WriteByte(r)
			inWord = true
		}
	}
	switch {
	case quote != 0:
		return nil, fmt.Errorf("the quote %c is not closed", quote)
	case len(words) == 0:
		return nil, errors.New("a command must follow the colon")
	}
	return words, nil
}
