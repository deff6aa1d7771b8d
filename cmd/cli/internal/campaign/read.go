package campaign

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// line is any line of a record but the first: a batch, or the end of a search.
type line struct {
	Theorem string `json:"theorem"`
	*correspondence.Batch
	Millis int64 `json:"ms,omitempty"` // since the search began, less any time that it was down

	End     bool   `json:"end,omitempty"`
	Batches int    `json:"batches,omitempty"` // how many came before the end, without a counterexample
	Cut     string `json:"cut,omitempty"`     // why the search ended with programs left
}

// history is what a record holds of one theorem. Its size does not grow with
// the number of batches.
type history struct {
	sum     correspondence.Batch  // of the batches without a counterexample
	batches int                   // how many those are
	next    int                   // the index of the batch that follows them
	found   *correspondence.Batch // the first with a counterexample
	spent   time.Duration
	ended   bool
	cut     string
}

// add takes in the next line of a record that has every stride-th batch.
func (h *history) add(l line, stride int) error {
	switch {
	case l.End && l.Batches != h.batches:
		return fmt.Errorf("%s ends after %d batches, but %d are there", l.Theorem, l.Batches, h.batches)
	case l.End:
		h.ended, h.cut, h.spent = true, l.Cut, 0
		return nil
	case l.Batch == nil || l.Last || min(l.Programs, l.NonTrivial, l.Undecided, l.Outside) < 0:
		return errors.New("this is neither a batch nor the end of a search")
	case l.Index < h.next || l.Index > h.next && l.Counterexample == "" || (l.Index-h.next)%stride != 0:
		return fmt.Errorf("batch %d of %s stands where batch %d should", l.Index, l.Theorem, h.next)
	case l.Counterexample == "":
		h.count(l.Batch)
		h.batches, h.next = h.batches+1, h.next+stride
	case h.found == nil || l.Index < h.found.Index:
		h.found = l.Batch
	}
	h.ended, h.cut, h.spent = false, "", time.Duration(l.Millis)*time.Millisecond
	return nil
}

// count adds b to the sum, whose limit and index are those of the first batch with a limit.
func (h *history) count(b *correspondence.Batch) {
	h.sum.Add(b.Tally)
	if b.Limit != "" && (h.sum.Limit == "" || b.Index < h.sum.Index) {
		h.sum.Limit, h.sum.Index = b.Limit, b.Index
	}
}

// contents is a record as it was read.
type contents struct {
	path string
	header
	theorems map[string]*history
	length   int64 // in bytes, without a torn last line
	unended  bool  // the last line is whole, but has no newline
}

func newContents(path string, h header) *contents {
	c := &contents{path: path, header: h, theorems: map[string]*history{}}
	for _, t := range h.Theorems {
		c.theorems[t.Name] = &history{next: h.Shard - 1}
	}
	return c
}

const longestLine = 64 << 20

// read checks a record, and shows each line after the header to visit. It
// ignores a last line that a kill has torn.
func read(path string, r io.Reader, visit func(line)) (*contents, error) {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, longestLine)
	lines.Split(withNewlines)
	var c *contents
	for n := 1; lines.Scan(); n++ {
		text, whole := lines.Bytes(), bytes.HasSuffix(lines.Bytes(), []byte("\n"))
		var err error
		switch {
		case c == nil:
			c, err = readHeader(path, text)
		case !whole && !json.Valid(text):
			return c, nil
		case len(bytes.TrimSpace(text)) > 0:
			err = c.add(text, visit)
		}
		if err != nil {
			return nil, &source.Error{File: path, Line: n, Column: 1, Cause: err.Error()}
		}
		c.length, c.unended = c.length+int64(len(text)), !whole
	}
	if err := lines.Err(); err != nil {
		return nil, source.Unreadable(path, err)
	} else if c == nil {
		return nil, &source.Error{File: path, Cause: "the record is empty"}
	}
	return c, nil
}

func withNewlines(data []byte, atEOF bool) (int, []byte, error) {
	if i := bytes.IndexByte(data, '\n'); i >= 0 {
		return i + 1, data[:i+1], nil
	} else if atEOF && len(data) > 0 {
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
		return nil, fmt.Errorf("the record has format version %d, and this release reads up to version %d", h.Version, version)
	case err != nil || h.Version < 1 || !h.valid():
		return nil, errors.New("the record is damaged: its header makes no sense")
	}
	return newContents(path, h), nil
}

func (c *contents) add(text []byte, visit func(line)) error {
	var l line
	err := json.Unmarshal(text, &l)
	if h := c.theorems[l.Theorem]; err == nil && h == nil {
		err = fmt.Errorf("its header has no theorem %q", l.Theorem)
	} else if err == nil {
		err = h.add(l, c.Shards)
	}
	if err != nil {
		return fmt.Errorf("the record is damaged: %w", err)
	}
	visit(l)
	return nil
}
