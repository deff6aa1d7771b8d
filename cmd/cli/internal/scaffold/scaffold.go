// Package scaffold writes a Go module with a model of its own, to start from. Its
// code is that of cmd/tutorial in a clone of Lockstep, and so fits that clone.
package scaffold

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/text/pattern"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

const tutorial = "cmd/tutorial"

// copied are the files of the tutorial that a module gets.
var copied = []string{
	"main.go", "catalogue.go", "machine.go", "axioms.go", "relation.go", "suite_test.go", "regressions/MP.wm",
}

// tutorialName is the name of the model in those files.
var tutorialName = pattern.Lazy(`\bpso\b`)

type file struct{ path, text string }

// Write makes the module in dir, and returns the name of its model. dir may exist, if it
// has no Go code. Write changes no file that was there, and leaves nothing if it fails.
func Write(dir, clone string) (name string, _ error) {
	dir, clone = settled(dir), settled(clone)
	name, err := modelName(dir)
	if err != nil {
		return "", err
	}
	goMod, err := goMod(dir, clone, name)
	if err != nil {
		return "", err
	}
	goSum, err := read(clone, "go.sum")
	if err != nil {
		return "", err
	}
	files := []file{{"go.mod", goMod}, {"go.sum", goSum}}
	for _, path := range copied {
		text, err := read(clone, tutorial+"/"+path)
		if err != nil {
			return "", err
		}
		files = append(files, file{path, tutorialName().ReplaceAllLiteralString(text, name)})
	}
	if err := checkFree(dir, files); err != nil {
		return "", err
	}
	if err := create(dir, files); err != nil {
		return "", err
	}
	return name, nil
}

// settled is path, in a form that package filepath takes as the system does.
// The two differ on a ".." that comes after a symbolic link, even one in the working directory.
func settled(path string) string {
	parts := strings.Split(filepath.ToSlash(path), "/")
	n := len(parts)
	for n > 0 && parts[n-1] != ".." {
		n--
	}
	head := strings.Join(parts[:n], "/")
	if here, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		head = here + "/" + head // Join would drop the ".."
	}
	actual, err := filepath.EvalSymlinks(head)
	if apparent, _ := filepath.EvalSymlinks(filepath.Clean(head)); n == 0 || err != nil || apparent == actual {
		return path
	}
	return filepath.Join(actual, filepath.Join(parts[n:]...))
}

// modelName is the last part of dir, with a hyphen for each run of spaces.
func modelName(dir string) (string, error) {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	m := *catalogue.Models()[0] // any model will do, to ask about the name
	m.Name = strings.Join(strings.Fields(filepath.Base(absolute)), "-")
	if err := catalogue.New([]*catalogue.MemoryModel{&m}).Err(); err != nil {
		return "", fmt.Errorf("choose another DIR, since the model is named after it: %w", errors.Unwrap(err))
	}
	return m.Name, nil
}

// read returns the text of a file of the clone.
func read(clone, path string) (string, error) {
	text, err := os.ReadFile(filepath.Join(clone, path))
	if err != nil {
		return "", fmt.Errorf("--from %s is not a clone of Lockstep that has the tutorial: %w",
			clone, source.Unreadable(path, err))
	}
	return string(text), nil
}

// checkFree refuses a dir that has one of the files, or Go code that would join their package.
func checkFree(dir string, files []file) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return source.Unreadable(dir, err)
	}
	var paths []string
	for _, f := range files {
		paths = append(paths, f.path)
	}
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".go" {
			paths = append(paths, entry.Name())
		}
	}
	for _, path := range paths {
		if _, err := os.Lstat(filepath.Join(dir, path)); err == nil {
			return fmt.Errorf("%s has %s already, so nothing was written; name a new or empty directory", dir, path)
		}
	}
	return nil
}

// create writes the files. If that fails, it removes the files and folders that it made.
func create(dir string, files []file) error {
	var made []string
	for _, f := range files {
		path := filepath.Join(dir, f.path)
		made = append(made, missingFolders(filepath.Dir(path))...)
		if err := source.Create(path, f.text); err != nil {
			for _, path := range slices.Backward(made) {
				_ = os.Remove(path)
			}
			return fmt.Errorf("nothing was written: %w", err)
		}
		made = append(made, path)
	}
	return nil
}

// missingFolders lists dir and those above it that do not exist, outermost first.
func missingFolders(dir string) []string {
	if _, err := os.Lstat(dir); err == nil || filepath.Dir(dir) == dir {
		return nil
	}
	return append(missingFolders(filepath.Dir(dir)), dir)
}
