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

// Create makes a file of text, and any directory that it needs. It leaves an
// existing file as it is, with [ErrDifferent] unless that holds text.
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
	} else if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	if err = errors.Join(err, f.Close()); err != nil {
		_ = os.Remove(path) // half a file would pass for a different one
	}
	return err
}

// holds ignores the line ends that a checkout may have changed.
func holds(path, text string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	old, err := os.ReadFile(path)
	return err == nil && strings.ReplaceAll(string(old), "\r\n", "\n") == text
}
