package campaign

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// contents is a record as it was read.
type contents struct {
	path string
	header
	histories    map[string]*history // by theorem
	length       int64               // in bytes, without a torn last line
	lacksNewline bool                // the last line is whole, but has no newline
}

func newContents(path string, h header) *contents {
	c := &contents{path: path, header: h, histories: map[string]*history{}}
	for _, t := range h.Theorems {
		c.histories[t.Name] = &history{next: h.Shard - 1}
	}
	return c
}

const longestLine = 64 << 20

func readFile(path string, visit func(line)) (*contents, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, source.Unreadable(path, err)
	}
	defer func() { _ = f.Close() }()
	return read(path, f, visit)
}

// BuildOf is the [Plan.Build] of the record at path, or "" if it has none or is no record.
func BuildOf(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	c, err := readFile(path, func(line) {})
	if err != nil {
		return ""
	}
	return c.Build
}

// read checks a record, and shows each line after the header to visit. It
// ignores a last line that is torn, that is, cut short by a kill.
func read(path string, r io.Reader, visit func(line)) (*contents, error) {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, longestLine)
	lines.Split(withNewlines)
	var c *contents
	for n := 1; lines.Scan(); n++ {
		text := lines.Bytes()
		hasNewline := bytes.HasSuffix(text, []byte("\n"))
		var err error
		switch {
		case c == nil:
			c, err = readHeader(path, text)
		case !hasNewline && !json.Valid(text): // torn
			return c, nil
		case len(bytes.TrimSpace(text)) > 0:
			err = c.add(text, visit)
		}
		if err != nil {
			return nil, &source.Error{File: path, Line: n, Column: 1, Cause: err.Error()}
		}
		c.length += int64(len(text))
		c.lacksNewline = !hasNewline
	}
	if err := lines.Err(); err != nil {
		return nil, source.Unreadable(path, err)
	}
	if c == nil {
		return nil, &source.Error{File: path, Cause: "the record is empty"}
	}
	return c, nil
}

// withNewlines is a [bufio.SplitFunc] for lines that keeps their newlines.
func withNewlines(data []byte, atEOF bool) (int, []byte, error) {
	if i := bytes.IndexByte(data, '\n'); i >= 0 {
		return i + 1, data[:i+1], nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

func readHeader(path string, text []byte) (*contents, error) {
	var h header
	err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), &h)
	switch {
	case h.Format != format:
		return nil, errors.New("this is not a record that lockstep check --out wrote")
	case h.Version > version:
		return nil, newer(h.Version)
	case err != nil || h.Version < 1 || !h.valid():
		return nil, damaged(errors.New("its header makes no sense"))
	}
	return newContents(path, h), nil
}

// add takes in a line after the header, and shows it to visit.
func (c *contents) add(text []byte, visit func(line)) error {
	var l line
	if err := json.Unmarshal(text, &l); err != nil {
		return damaged(err)
	}
	if l.Version > version {
		return newer(l.Version)
	}
	l.Version = cmp.Or(l.Version, c.Version)
	h := c.histories[l.Theorem]
	if h == nil {
		return damaged(fmt.Errorf("its header has no theorem %q", l.Theorem))
	}
	if err := h.add(l, c.Shards); err != nil {
		return damaged(err)
	}
	visit(l)
	return nil
}

func newer(v int) error {
	return fmt.Errorf("the record has format version %d, and this release reads up to version %d", v, version)
}

func damaged(cause error) error { return fmt.Errorf("the record is damaged: %w", cause) }
