// Package cat reads memory models in herd7's .cat language, and prints models
// in it. A file is compiled to the same form as the built-in models, so every
// engine runs it and explanations use its names.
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

// Parse compiles src, in any usual encoding, to a model named file. Includes
// are looked for beside file. An error reads "file:line:column: cause".
func Parse(file string, src []byte) (*declarative.Model, error) {
	root, err := parse(file, src)
	if err != nil {
		return nil, err
	}
	if root.Body == nil {
		return nil, syntax.Pos{File: root}.Errorf("the file has no instructions")
	}
	titled := portable
	if root.Title != nil {
		titled = titles[root.Title[0]]
	}
	c, err := compile(root, titled)
	if err != nil {
		return nil, err
	}
	// If the title names no architecture, the names that the file uses may.
	if implied := c.impliedDialect(); titled == portable && implied != portable {
		c, err = compile(root, implied)
		if err != nil {
			return nil, err
		}
	}
	return (*declarative.Model)(algebra.NewModel(file, c.dialect.split, c.axioms)), nil
}

func parse(file string, src []byte) (*syntax.File, error) {
	text, err := source.Decode(file, src)
	if err != nil {
		return nil, err
	}
	f := &syntax.File{Path: file, Text: text}
	return f, syntax.Parse(f)
}
