// Package cat reads memory models in herd7's .cat language, with their .bell and .cfg
// files, and prints models in it. A file is compiled to the same form as the built-in
// models, so every engine runs it and explanations use its names.
//
// herd7's predefined names and standard includes are built in. Whatever is not
// supported is refused by name and line; docs/cat.md has the list.
package cat

import (
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// Load reads the model in a file, as [Parse] does.
func Load(path string) (*declarative.Model, error) {
	src, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, src)
}

// Parse compiles src, in any usual encoding, to a model named file. Includes are
// looked for as the zero [Config] does. An error reads "file:line:column: cause".
func Parse(file string, src []byte) (*declarative.Model, error) {
	return (&job{}).load(file, src)
}

// job is what stays the same each time that a model is compiled.
type job struct {
	config     Config
	variants   []string // in lower case
	skipChecks []string
	kernel     bool // events have the kernel's annotations

	kernelMacros bool     // the macros make the kernel's accesses
	macroTags    []string // the annotations in the macros, as they are spelt

	root, bell *file
	files      map[string]*file    // those that have been read, by path
	found      map[search]location // where each include is
	bytes      int                 // of those files
	fileNotes  notes               // on which files were read
}

func (j *job) load(path string, src []byte) (*declarative.Model, error) {
	root, err := j.parse(path, src)
	if err != nil {
		return nil, err
	}
	if root.Body == nil && root.standIn == nil {
		return nil, syntax.Pos{File: root.File}.Errorf("the file has no instructions")
	}
	j.root, j.found = root, map[search]location{}
	j.kernel = j.bell != nil && declaresTags(j.bell.Body)
	c, err := j.compileImplied()
	if !j.kernel && j.kernelMacros && (err != nil || !c.view.dialect.isHardware()) {
		if err == nil && algebra.HeedsC11Modes(c.model()) {
			j.fileNotes.add("with the kernel's macros no event has a mode of C11, so sets such as ACQ are empty")
		}
		j.kernel = true
		c, err = j.compileImplied()
	}
	if err != nil {
		return nil, err
	}
	habits := c.habits()
	habits.Cautions = c.cautions()
	return (*declarative.Model)(c.model().WithHabits(habits)), nil
}

// compileImplied compiles the model in the view of its title and, if its names imply another, in that.
func (j *job) compileImplied() (*compiler, error) {
	c, err := j.compile(j.titledView())
	if err != nil {
		return nil, err
	}
	if implied := c.impliedView(); implied != c.view {
		return j.compile(implied)
	}
	return c, nil
}
