package litmus

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// maxFiles is the most entries that index files may list, in all.
const maxFiles = 1_000_000

// File is the path of a test to read or, with Err, of something that could
// not be expanded.
type File struct {
	Path string
	Err  error
}

// Files expands arguments into test files, in order. A directory gives the
// .litmus and .wm files below it, sorted. A file whose name begins with "@" is
// an index, as in herd7: it lists one entry a line, relative to itself, and #
// starts a comment. Any other argument, "-" included, is returned as it is.
func Files(args []string) []File {
	var e expansion
	for _, arg := range args {
		e.add(arg)
	}
	return e.files
}

// expansion is the state of one call of [Files].
type expansion struct {
	files   []File
	open    []fs.FileInfo // the indexes being expanded
	entries int           // how many the indexes have listed, to count against maxFiles
}

func (e *expansion) fail(path string, err error) { e.files = append(e.files, File{path, err}) }

func (e *expansion) add(path string) {
	if path == "-" {
		e.files = append(e.files, File{Path: path})
		return
	}
	before := len(e.files)
	info, err := os.Stat(path)
	switch {
	case err != nil:
		e.fail(path, source.Unreadable(path, err))
	case info.IsDir():
		e.directory(path)
	case strings.HasPrefix(filepath.Base(path), "@"):
		e.index(path, info)
	default:
		e.files = append(e.files, File{Path: path})
	}
	if len(e.files) == before && len(e.open) == 0 {
		e.fail(path, &source.Error{File: path, Cause: "holds no .litmus or .wm file"})
	}
}

// directory skips hidden entries, which editors and archivers leave behind. It
// follows no link to a directory, so it cannot go round in circles.
func (e *expansion) directory(dir string) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		e.fail(dir, source.Unreadable(dir, err))
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		ext := strings.ToLower(filepath.Ext(path))
		switch {
		case entry.IsDir():
			e.directory(path)
		case ext == ".litmus" || ext == ".wm":
			e.files = append(e.files, File{Path: path})
		}
	}
}

func readText(path string) (string, error) {
	src, err := source.ReadFile(path)
	if err != nil {
		return "", err
	}
	return source.Decode(path, src)
}

// index adds the entries of the index file at path.
func (e *expansion) index(path string, info fs.FileInfo) {
	text, err := readText(path)
	if err != nil {
		e.fail(path, err)
		return
	}
	e.open = append(e.open, info)
	defer func() { e.open = e.open[:len(e.open)-1] }()
	for n, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(strings.TrimSpace(line), " #")
		if line == "" || line[0] == '#' || e.entries > maxFiles {
			continue
		}
		entry := filepath.FromSlash(strings.ReplaceAll(strings.TrimSpace(line), `\`, "/"))
		if !filepath.IsAbs(entry) {
			entry = filepath.Join(filepath.Dir(path), entry)
		}
		atLine := func(cause string) error { return &source.Error{File: path, Line: n + 1, Column: 1, Cause: cause} }
		before := len(e.files)
		if cause := e.refusal(entry); cause != "" {
			e.fail(entry, atLine(entry+": "+cause))
		} else {
			e.add(entry)
		}
		e.entries += max(1, len(e.files)-before)
		if e.entries > maxFiles {
			e.fail(path, atLine("the indexes list more files than the limit of a million"))
		}
	}
}

// refusal says why an index cannot list path, or is "".
func (e *expansion) refusal(path string) string {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return strings.TrimPrefix(source.Unreadable(path, err).Error(), path+": ")
	case slices.ContainsFunc(e.open, func(open fs.FileInfo) bool { return os.SameFile(open, info) }):
		return "the index includes itself"
	}
	return ""
}
