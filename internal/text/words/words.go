// Package words holds the wording that all reports share.
package words

import (
	"fmt"
	"strings"
)

// Count is "1 noun" or "n nouns".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Indent moves each line of text in by one level.
func Indent(text string) string { return "  " + strings.ReplaceAll(text, "\n", "\n  ") }
