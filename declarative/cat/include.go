package cat

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// include runs the file that in names. A standard include comes before any file
// of the user's.
func (c *compiler) include(s *scope, in *syntax.Instruction) *scope {
	if f := library()[in.Name]; f != nil {
		if !in.File.InLibrary {
			c.mention(fenceIncludes[in.Name])
		}
		return c.run(s, f.Body)
	}
	c.used.includes++
	c.limit(in.Pos, c.used.includes, maxIncludes, "includes")
	path, info := c.find(in)
	if slices.ContainsFunc(c.including, func(open os.FileInfo) bool { return os.SameFile(open, info) }) {
		c.fail(in.Pos, "include cycle: %q is already being read", in.Name)
	}
	c.including = append(c.including, info)
	s = c.run(s, c.read(in.Pos, path).Body)
	c.including = c.including[:len(c.including)-1]
	return s
}

// find looks beside the including file, beside the model, and in the working directory.
func (c *compiler) find(in *syntax.Instruction) (string, os.FileInfo) {
	paths := []string{in.Name}
	if !filepath.IsAbs(in.Name) {
		besideIncluder := filepath.Join(filepath.Dir(in.File.Path), in.Name)
		besideModel := filepath.Join(filepath.Dir(c.root.Path), in.Name)
		paths = []string{besideIncluder, besideModel, in.Name}
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			if !info.Mode().IsRegular() {
				c.fail(in.Pos, "cannot include %q: it is not a regular file", in.Name)
			}
			return path, info
		}
	}
	c.fail(in.Pos, "cannot find %.200q to include%s", in.Name, includeHint(in))
	return "", nil
}

// includeHint suggests a file whose name is near the one that in asks for. It
// compares the names without ".cat", which would make them all seem near.
func includeHint(in *syntax.Instruction) string {
	var stems []string
	beside, _ := filepath.Glob(filepath.Join(filepath.Dir(in.File.Path), "*.cat"))
	for _, path := range append(libraryNames(), beside...) {
		stems = append(stems, stem(path))
	}
	if near := source.Nearest(stem(in.Name), stems); near != "" {
		return fmt.Sprintf("; did you mean %q?", near+".cat")
	}
	return ""
}

// read parses the file at path, once however often it is included.
func (c *compiler) read(at syntax.Pos, path string) *syntax.File {
	if f, ok := c.files[path]; ok {
		return f
	}
	src, err := source.ReadFile(path)
	if err != nil {
		c.fail(at, "cannot include %v", err)
	}
	c.used.bytes += len(src)
	c.limit(at, c.used.bytes, source.MaxSize, "included bytes")
	f, err := parse(path, src)
	if err != nil {
		panic(err) // it has its own place; compile recovers it
	}
	c.files[path] = f
	return f
}
