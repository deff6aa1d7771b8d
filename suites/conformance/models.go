package main

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
)

// models finds the model that an answer names, and loads each file once.
type models struct {
	folder      string            // where to look for a file that is not beside the answers
	substitutes map[string]string // the file to use for a name
	loaded      map[string]*catalogue.MemoryModel
}

var errAbsent = errors.New("that model is neither beside them nor in the folder of -models")

// substitute takes NAME=FILE.
func (ms *models) substitute(text string) error {
	name, file, found := strings.Cut(text, "=")
	if !found {
		return errors.New("want NAME=FILE")
	}
	if ms.substitutes == nil {
		ms.substitutes = map[string]string{}
	}
	ms.substitutes[name] = file
	return nil
}

// find returns the model that the answers in dir mean by name.
func (ms *models) find(dir, name string) (*catalogue.MemoryModel, error) {
	spec := cmp.Or(ms.substitutes[name], name)
	if spec == name && filepath.Ext(name) != "" {
		spec = firstFile(filepath.Join(dir, name), filepath.Join(cmp.Or(ms.folder, dir), name))
	}
	if spec == "" {
		return nil, errAbsent
	}
	if ms.loaded[spec] == nil {
		m, _, err := catalogue.Lookup(spec)
		if err != nil {
			return nil, err
		}
		if ms.loaded == nil {
			ms.loaded = map[string]*catalogue.MemoryModel{}
		}
		ms.loaded[spec] = m
	}
	return ms.loaded[spec], nil
}

// firstFile returns the first of the paths that exists, or "".
func firstFile(paths ...string) string {
	for _, path := range paths {
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	return ""
}
