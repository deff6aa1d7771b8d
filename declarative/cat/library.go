package cat

import (
	"embed"
	"maps"
	"slices"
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

func libraryNames() []string { return slices.Sorted(maps.Keys(library())) }

// includeDefining returns a standard include that defines name, or "".
func includeDefining(name string) string {
	defines := func(b syntax.Binding) bool { return b.Pattern[0] == name }
	for _, file := range libraryNames() {
		for _, in := range library()[file].Body {
			if in.Let != nil && slices.ContainsFunc(in.Let.Bindings, defines) {
				return file
			}
		}
	}
	return ""
}
