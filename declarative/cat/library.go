package cat

import (
	"embed"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
)

//go:embed lib/*.cat
var libraryFiles embed.FS

// library holds the standard includes, by name. They are written over the
// primitives of a graph, whose names begin with "$".
var library = sync.OnceValue(func() map[string]*syntax.File {
	files := map[string]*syntax.File{}
	entries, _ := libraryFiles.ReadDir("lib")
	for _, entry := range entries {
		text, _ := libraryFiles.ReadFile("lib/" + entry.Name())
		f := &syntax.File{Path: entry.Name(), Text: string(text), InLibrary: true}
		if err := syntax.Parse(f); err != nil {
			panic(err.Error())
		}
		files[f.Path] = f
	}
	return files
})

// standardIncludes are the files of the library that are read if no file has their name.
var standardIncludes = strings.Fields(`aarch64fences.cat armfences.cat cos-no-opt.cat cos-opt.cat cos.cat cross.cat
	fences.cat filters.cat lock.cat ppcfences.cat stdlib.cat x86fences.cat`)

// includeDefining returns a standard include that defines name, or "".
func includeDefining(name string) string {
	defines := func(b syntax.Binding) bool { return b.Pattern[0] == name }
	for _, file := range standardIncludes {
		for _, in := range library()[file].Body {
			if in.Let != nil && slices.ContainsFunc(in.Let.Bindings, defines) {
				return file
			}
		}
	}
	return ""
}
