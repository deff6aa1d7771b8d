// Package source reads text files in whatever encoding an editor saved them, and
// builds the errors that point to a line and column in them.
package source

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"
	"syscall"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxSize is the most bytes that a file may have.
const MaxSize = 4 << 20

// ReadFile returns the bytes of a file, for [Decode]. Its error is an [*Error].
func ReadFile(path string) ([]byte, error) {
	// An [os.File] would make five more system calls, and take a tenth of the time that a small test needs.
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return readOpened(path)
	}
	defer func() { _ = syscall.Close(fd) }()
	return Read(path, systemReader(func(p []byte) (int, error) { return syscall.Read(fd, p) }))
}

// readOpened is [ReadFile] by way of package os, which knows when to try again, and about long paths on Windows.
func readOpened(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, Unreadable(path, err)
	}
	defer func() { _ = f.Close() }()
	return Read(path, f)
}

// systemReader makes an [io.Reader] of the system call read.
type systemReader func([]byte) (int, error)

func (read systemReader) Read(p []byte) (int, error) {
	n, err := read(p)
	for errors.Is(err, syscall.EINTR) {
		n, err = read(p)
	}
	if err == nil && n == 0 && len(p) > 0 {
		err = io.EOF
	}
	return max(n, 0), err
}

// Read is [ReadFile] for a stream, which it stops reading past [MaxSize].
func Read(file string, r io.Reader) ([]byte, error) {
	buf := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(buf)
	buf.Reset()
	if _, err := buf.ReadFrom(io.LimitReader(r, MaxSize+1)); err != nil {
		return nil, Unreadable(file, err)
	}
	if buf.Len() > MaxSize {
		return nil, tooLarge(file)
	}
	return bytes.Clone(buf.Bytes()), nil
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Unreadable turns an error of the file system into an [*Error] that wraps it.
func Unreadable(file string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return &Error{File: file, Cause: err.Error(), err: err}
}

func tooLarge(file string) error {
	return At(file, "", 0, "the file is larger than the limit of %d MiB", MaxSize>>20)
}

// Decode returns src as UTF-8 with "\n" between lines and plain spaces, quotes
// and minus signs. It takes UTF-16 with or without a byte-order mark and UTF-32
// with one. A byte that is not UTF-8 is read as Windows-1252.
func Decode(file string, src []byte) (string, error) {
	if len(src) > MaxSize {
		return "", tooLarge(file)
	}
	if isClean(src) {
		return string(src), nil
	}
	if wide := wideEncoding(src); wide != nil {
		decoded, err := wide.NewDecoder().Bytes(src)
		if err != nil {
			return "", Unreadable(file, err)
		}
		src = decoded
	}
	const padding = "\x00\x1a" // NUL and Ctrl-Z, with which some editors end a file
	text := clean(bytes.TrimRight(src, padding))
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", At(file, text, i, "this is not a text file: it holds a NUL byte")
	}
	return text, nil
}

// isClean reports whether src is ASCII with no control character but tabs and
// newlines, so that decoding would not change it.
func isClean(src []byte) bool {
	for _, b := range src {
		if b >= utf8.RuneSelf || b < ' ' && b != '\n' && b != '\t' {
			return false
		}
	}
	return true
}

// wideEncoding returns the encoding of src if that is UTF-16 or UTF-32, and else
// nil. UTF-16 without a byte-order mark is told by its zeros: text that is mostly
// ASCII has one in every other byte.
func wideEncoding(src []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(src, []byte(mark)) }
	var zeros [2]int // at even offsets, and at odd ones
	for i, b := range src {
		if b == 0 {
			zeros[i%2]++
		}
	}
	looksLittleEndian := zeros[1] > len(src)/8+4*zeros[0]
	looksBigEndian := zeros[0] > len(src)/8+4*zeros[1]
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), looksLittleEndian:
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case looksBigEndian:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// clean returns src as valid UTF-8, with each character made [plain].
func clean(src []byte) string {
	var text strings.Builder
	text.Grow(len(src))
	for len(src) > 0 {
		r, size := utf8.DecodeRune(src)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(src[0])
		}
		src = src[size:]
		if r == '\r' && len(src) > 0 && src[0] == '\n' {
			continue
		}
		r = plain(r)
		if r != invisible {
			text.WriteRune(r)
		}
	}
	return text.String()
}

// invisible is what [plain] makes of a character that should be dropped.
const invisible rune = -1

// plain undoes what word processors do to r: a curly quote becomes a straight
// one, a dash a minus sign, and any space or line break the ASCII one.
func plain(r rune) rune {
	switch r {
	case '\n', '\r', '\u0085', '\u2028', '\u2029':
		return '\n'
	case '\t':
		return r
	case '“', '”':
		return '"'
	case '−', '–', '‐', '‑':
		return '-'
	}
	switch {
	case unicode.IsSpace(r):
		return ' '
	case r >= utf8.RuneSelf && unicode.Is(unicode.Cf, r):
		return invisible
	}
	return r
}
