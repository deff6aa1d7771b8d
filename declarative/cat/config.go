package cat

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/internal/text/pattern"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// Config says what a model is made of, as herd7's options and .cfg files do.
type Config struct {
	// Model, Bell and Macros name a .cat, a .bell and a .def file, for [Config.Find].
	// The macros are for the reader of tests. Only Model is required.
	Model, Bell, Macros string
	// Variants are those that "if" can ask for, and SkipChecks the names of tests and
	// procedures to leave out. An element may be a list with commas.
	Variants, SkipChecks []string
	// Includes and LibDir are folders to look in: herd7's -I and -set-libdir.
	Includes []string
	LibDir   string
	// Unroll is the loop bound that a .cfg file asks for, or 0.
	Unroll int

	beside []string // the folders of the .cfg files that have been read
	hidden notes    // on the .cfg files that those hid
}

// Find returns the path of a file. Like herd7, it looks in the working directory, in
// Includes, in $HERDLIB and in LibDir, unless name is absolute or begins with "./" or "../".
// It then looks beside the .cfg files. If there is none, the error is [os.ErrNotExist].
func (c Config) Find(name string) (path string, err error) {
	path = firstOf(name, slices.Concat(c.folders(name), c.beside))
	if path == "" {
		return "", source.Unreadable(name, syscall.ENOENT)
	}
	return path, nil
}

// folders are those in which herd7 looks for name.
func (c Config) folders(name string) []string {
	folders := []string{"."}
	if strings.HasPrefix(name, "./") || strings.HasPrefix(name, "../") {
		return folders
	}
	for _, folder := range c.Includes {
		if rest, ok := strings.CutPrefix(folder, "+"); ok {
			folder = filepath.Join(c.LibDir, rest)
		}
		folders = append(folders, folder)
	}
	return append(folders, os.Getenv("HERDLIB"), c.LibDir)
}

// firstOf returns the path of name in the first folder that has it, or "".
func firstOf(name string, folders []string) string {
	for _, folder := range folders {
		path := name
		if !filepath.IsAbs(name) && folder != "." {
			path = filepath.Join(folder, name)
		}
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	return ""
}

// Load compiles the model, which is named after the path of its .cat file.
func (c Config) Load() (*declarative.Model, error) {
	if c.Model == "" {
		return nil, errors.New("the configuration names no model")
	}
	j := &job{config: c, variants: items(c.Variants), skipChecks: items(c.SkipChecks)}
	j.fileNotes = slices.Clone(c.hidden)
	for i, name := range j.variants {
		if err := checkVariant(name); err != nil {
			return nil, err
		}
		j.variants[i] = strings.ToLower(name)
	}
	if slices.Contains(j.variants, "lkmmv1") && slices.Contains(j.variants, "lkmmv2") {
		return nil, errors.New("the variants lkmmv1 and lkmmv2 exclude each other")
	}
	path, src, err := c.readFile(c.Model)
	if err != nil {
		return nil, err
	}
	if err := j.readCompanions(); err != nil {
		return nil, err
	}
	for _, name := range []string{c.Model, c.Bell, c.Macros} {
		if found, err := c.Find(name); name != "" && err == nil {
			c.noteHidden(&j.fileNotes, name, found, c.beside)
		}
	}
	return j.load(path, src)
}

// annotated matches a primitive of a macro, with its annotation.
var annotated = pattern.Lazy(`__(\w+)\s*\{\s*([\w-]*)`)

var kernelAccesses = []string{"load", "store", "xchg", "cmpxchg"}

// readCompanions reads the macros and the bell.
func (j *job) readCompanions() error {
	c := j.config
	if c.Macros != "" {
		_, src, err := c.readFile(c.Macros)
		if err != nil {
			return err
		}
		for _, match := range annotated().FindAllStringSubmatch(string(src), -1) {
			j.kernelMacros = j.kernelMacros || slices.Contains(kernelAccesses, match[1])
			j.macroTags = append(j.macroTags, match[2])
		}
	}
	if c.Bell == "" {
		return nil
	}
	path, src, err := c.readFile(c.Bell)
	if err == nil {
		j.bell, err = j.parse(path, src)
	}
	return err
}

func (c Config) readFile(name string) (path string, src []byte, err error) {
	if path, err = c.Find(name); err == nil {
		src, err = source.ReadFile(path)
	}
	return path, src, err
}

// items splits each of the lists at its commas.
func items(lists []string) []string {
	return strings.FieldsFunc(strings.Join(lists, ","), func(r rune) bool { return r == ',' || r == ' ' })
}

// supportedVariant matches the variants of herd7 that change no event of a program that
// Lockstep reads, and the two that say how the kernel's updates are annotated.
var supportedVariant = pattern.Lazy(`^(?i:lkmmv[12]|test|t\d\d|ets[23]?|exs|eis|eos|dic|idc)$`)

func checkVariant(name string) error {
	if supportedVariant().MatchString(name) {
		return nil
	}
	const have = "lkmmv1, lkmmv2, ets, ets2, ets3, exs, eis, eos, dic, idc, test, and t00 to t99"
	return fmt.Errorf("the variant %.60q is not supported; those that are, are %s", name, have)
}
