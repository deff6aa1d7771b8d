package campaign

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lockstep-mm/lockstep/internal/text/source"
)

var errLockHeld = errors.New("another process is writing this record")

// lock is flock, but for the specs.
var lock = flock

// Open starts a campaign with its record at path, or with none if path is "".
// An existing file is refused, unless resume is set and it records the same plan.
func Open(path string, resume bool, plan Plan) (*Campaign, error) {
	c := &Campaign{Plan: plan}
	if path == "" {
		return c, nil
	}
	flags := os.O_RDWR | os.O_CREATE | os.O_APPEND
	if !resume {
		flags |= os.O_EXCL
	}
	_ = os.MkdirAll(filepath.Dir(path), 0o777) // opening the file reports the failure
	file, err := os.OpenFile(path, flags, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s: the file exists; add --resume to continue it, or name another", path)
	}
	if err != nil {
		return nil, source.Unreadable(path, err)
	}
	c.file = file
	if err := c.load(path); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

// load reads what the file holds, and leaves it ready for the next line.
func (c *Campaign) load(path string) error {
	if info, err := c.file.Stat(); err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("%s: a record must be a regular file", path)
	}
	c.Unlocked = lock(c.file)
	if errors.Is(c.Unlocked, errLockHeld) {
		return fmt.Errorf("%s: %w", path, errLockHeld)
	}
	want := c.header()
	c.recorded = want
	headerLine, _ := json.Marshal(want) // a header always has an encoding
	start, err := io.ReadAll(io.NewSectionReader(c.file, 0, int64(len(headerLine))+1))
	if err != nil {
		return err
	}
	if bytes.HasPrefix(headerLine, start) { // the file is new, or a kill tore its header
		c.past = newContents(path, want).histories
		_, err := c.file.Write(append(headerLine[len(start):], '\n'))
		return err
	}
	old, err := read(path, c.file, func(line) {})
	if err != nil {
		return err
	}
	if want.difference(old.header) != "" {
		c.Plan, want = c.continuing(old.header)
	}
	difference := cmp.Or(want.difference(old.header), changed("the shard", want.Shard, old.Shard))
	if difference != "" {
		return fmt.Errorf("%s: cannot resume with other settings: in the record, %s", path, difference)
	}
	c.past, c.recorded = old.histories, old.header
	if old.lacksNewline {
		_, err := c.file.WriteString("\n")
		return err
	}
	return os.Truncate(path, old.length) // drops a torn last line
}

// Close closes the record.
func (c *Campaign) Close() error {
	if c.file == nil {
		return nil
	}
	return c.file.Close()
}

// write appends l in one call, so that a kill can tear only the last line.
func (c *Campaign) write(l line) error {
	if c.file == nil {
		return nil
	}
	text, err := json.Marshal(l)
	if err != nil {
		return err
	}
	if _, err := c.file.Write(append(text, '\n')); err != nil {
		return err
	}
	if l.End || l.Restart || l.Counterexample != "" {
		return c.file.Sync()
	}
	return nil
}
