package cat

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// file is a file that has been read. It is parsed, unless the library stands in for it.
type file struct {
	*syntax.File
	standIn *standIn
	info    os.FileInfo // nil if it is on no disk
}

// search is an include's name, and the file that asks for it.
type search struct {
	name string
	from *syntax.File
}

// location is where an include was found. Its path is empty if it was not.
type location struct {
	path       string
	onlyBeside bool // herd7 would not have looked there
}

// include runs the file that in names or, if there is none, the standard include of that name.
func (c *compiler) include(s *scope, in *syntax.Instruction) *scope {
	c.used.includes++
	c.limit(in.Pos, c.used.includes, maxIncludes, "includes")
	if !in.File.InLibrary {
		c.mention(fenceIncludes[in.Name])
	}
	where, standard := c.find(search{in.Name, in.File}), slices.Contains(standardIncludes, in.Name)
	switch {
	case where.path == "" && standard:
		return c.runStandIn(s, standIn{file: in.Name})
	case where.path == "":
		c.fail(in.Pos, "cannot find %.200q to include%s", in.Name, includeHint(in))
	}
	f := c.read(in.Pos, where.path)
	if standard && where.onlyBeside && f.standIn == nil {
		c.fileNotes.add("%s is read in place of the stock %s; herd7 would need -I %s for that",
			f.Path, in.Name, filepath.Dir(f.Path))
	}
	if slices.ContainsFunc(c.including, func(open *file) bool { return os.SameFile(open.info, f.info) }) {
		c.fail(in.Pos, "include cycle: %q is already being read", in.Name)
	}
	return c.runFile(s, f)
}

func (c *compiler) runFile(s *scope, f *file) *scope {
	if f.standIn != nil {
		return c.runStandIn(s, *f.standIn)
	}
	c.including = append(c.including, f)
	s = c.run(s, f.Body)
	c.including = c.including[:len(c.including)-1]
	return s
}

func (c *compiler) runStandIn(s *scope, stand standIn) *scope {
	switch {
	case stand.file == "lock.cat":
		c.takeLocks()
	case stand.file == "aarch64deps.cat" && !c.root.SeesRegisters:
		c.notes.add("%s has no catdep after its title, so in herd7 aarch64deps.cat finds no dependencies", c.root.Path)
	}
	outer := c.version
	c.version = stand.version
	s = c.run(s, library()[stand.file].Body)
	c.version = outer
	return s
}

// find looks where herd7 does, and then beside the including file, the model and the .cfg files.
func (j *job) find(s search) location {
	where, done := j.found[s]
	if done {
		return where
	}
	beside := append([]string{filepath.Dir(j.root.Path)}, j.config.beside...)
	if !s.from.InLibrary {
		beside = append([]string{filepath.Dir(s.from.Path)}, beside...)
	}
	if where.path = firstOf(s.name, j.config.folders(s.name)); where.path == "" {
		where = location{path: firstOf(s.name, beside), onlyBeside: true}
	}
	j.config.noteHidden(&j.fileNotes, s.name, where.path, beside)
	j.found[s] = where
	return where
}

// includeHint suggests a file whose name is near the one that in asks for. It
// compares the names without ".cat", which would make them all seem near.
func includeHint(in *syntax.Instruction) string {
	var stems []string
	beside, _ := filepath.Glob(filepath.Join(filepath.Dir(in.File.Path), "*.cat"))
	for _, path := range slices.Concat(standardIncludes, beside) {
		stems = append(stems, stem(path))
	}
	if near := source.Nearest(stem(in.Name), stems); near != "" {
		return fmt.Sprintf("; did you mean %q?", near+".cat")
	}
	return ""
}

// read returns the file at path, which is read once however often it is included.
func (c *compiler) read(at syntax.Pos, path string) *file {
	if f, ok := c.files[path]; ok {
		return f
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		c.fail(at, "cannot include %q: it is not a regular file", path)
	}
	src, err := source.ReadFile(path)
	if err != nil {
		c.fail(at, "cannot include %v", err)
	}
	c.bytes += len(src)
	c.limit(at, c.bytes, source.MaxSize, "included bytes")
	f, err := c.parse(path, src)
	if err != nil {
		panic(err) // it has its own place; compile recovers it
	}
	return f
}

// parse adds a file to those that have been read.
func (j *job) parse(path string, src []byte) (*file, error) {
	text, err := source.Decode(path, src)
	if err != nil {
		return nil, err
	}
	f := &file{File: &syntax.File{Path: path, Text: text}}
	f.info, _ = os.Stat(path)
	if f.standIn = recognise(f.File); f.standIn == nil {
		if err := syntax.Parse(f.File); err != nil {
			if placed, ok := errors.AsType[*source.Error](err); ok {
				placed.Cause += changedStock(f.File)
			}
			return nil, err
		}
	}
	if j.files == nil {
		j.files = map[string]*file{}
	}
	j.files[path] = f
	return f, nil
}
