package source

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// ErrDifferent reports that a file is there already, and holds something else.
var ErrDifferent = errors.New("a different file is there already")

// Create writes text to a new file, and makes any directory that it needs. It
// never changes an existing file: if that holds other text, the error is [ErrDifferent].
func Create(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		if holds(path, text) {
			return nil
		}
		return fmt.Errorf("%s: %w", path, ErrDifferent)
	}
	if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	err = errors.Join(err, f.Close())
	if err != nil {
		_ = os.Remove(path) // half a file would pass for a different one
	}
	return err
}

// holds reports whether the file at path holds text. It takes "\r\n" for "\n",
// since a checkout may have changed the line ends.
func holds(path, text string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	old, err := os.ReadFile(path)
	return err == nil && strings.ReplaceAll(string(old), "\r\n", "\n") == text
}
