package main

import (
	"bytes"
	"fmt"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const module = "github.com/lockstep-mm/lockstep"

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

// load type-checks the packages of a checkout that another module can import.
func load(checkout string) ([]*types.Package, error) {
	// With NeedSyntax this process reads the files, so go test sees when they change.
	mode := packages.NeedName | packages.NeedTypes | packages.NeedSyntax
	all, err := packages.Load(&packages.Config{Mode: mode, Dir: checkout}, module+"/...")
	if err != nil {
		return nil, err
	}
	var public []*types.Package
	for _, p := range all {
		if len(p.Errors) > 0 {
			return nil, p.Errors[0]
		}
		if p.Name != "main" && !isInternal(p.PkgPath) {
			public = append(public, p.Types)
		}
	}
	if public == nil {
		return nil, fmt.Errorf("%s has no package of %s", checkout, module)
	}
	slices.SortFunc(public, func(a, b *types.Package) int { return strings.Compare(a.Path(), b.Path()) })
	return public, nil
}

// A description is a folder of Go's export data, with a file for each package:
// "declarative.graph.api" for declarative/graph.
const extension = ".api"

// store describes the packages in a folder. It leaves out source positions, so
// the files do not depend on where the checkout was.
func store(folder string, public []*types.Package) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for _, p := range public {
		if p.Scope().Len() == 0 {
			continue // a folder of specs
		}
		var data bytes.Buffer
		if err := gcexportdata.Write(&data, token.NewFileSet(), p); err != nil {
			return err
		}
		name := strings.ReplaceAll(strings.TrimPrefix(p.Path(), module+"/"), "/", ".")
		if err := os.WriteFile(filepath.Join(folder, name+extension), data.Bytes(), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// read returns the packages that [store] described in a folder.
func read(folder string) ([]*types.Package, error) {
	files, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var public []*types.Package
	positions, imports := token.NewFileSet(), map[string]*types.Package{}
	for _, file := range files {
		data, err := os.ReadFile(filepath.Join(folder, file.Name()))
		if err != nil {
			return nil, err
		}
		path := module + "/" + strings.ReplaceAll(strings.TrimSuffix(file.Name(), extension), ".", "/")
		p, err := gcexportdata.Read(bytes.NewReader(data), positions, imports, path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name(), err)
		}
		public = append(public, p)
	}
	return public, nil
}
