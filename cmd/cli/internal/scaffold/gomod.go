package scaffold

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

const lockstep = "github.com/lockstep-mm/lockstep"

// goMod is the go.mod of the new module. It starts from the clone's own, with its
// tool and its versions, so the module needs nothing that the clone does not.
func goMod(dir, clone, name string) (string, error) {
	text, err := read(clone, "go.mod")
	if err != nil {
		return "", err
	}
	if modfile.ModulePath([]byte(text)) != lockstep {
		return "", fmt.Errorf("--from %s is not a clone of Lockstep: its go.mod is not that of %s", clone, lockstep)
	}
	f, err := modfile.Parse(filepath.Join(clone, "go.mod"), []byte(text), nil)
	if err != nil {
		return "", err
	}
	replacement, err := pathTo(clone, dir)
	if err != nil {
		return "", err
	}
	requirements := []*modfile.Require{{Mod: module.Version{Path: lockstep, Version: "v0.0.0"}}}
	for _, r := range f.Require {
		imported := strings.HasPrefix(r.Mod.Path, "github.com/onsi/")
		requirements = append(requirements, &modfile.Require{Mod: r.Mod, Indirect: !imported})
	}
	f.SetRequireSeparateIndirect(requirements)
	if err := errors.Join(f.AddModuleStmt(modulePath(name)), f.AddReplace(lockstep, "", replacement, "")); err != nil {
		return "", err
	}
	f.Cleanup()
	formatted := modfile.Format(f.Syntax)
	if _, err := modfile.Parse("go.mod", formatted, nil); err != nil {
		return "", fmt.Errorf("a go.mod cannot name the clone %s: %w", clone, err)
	}
	return string(formatted), nil
}

// modulePath ends in the name, if Go allows that, since "go build" names the command after it.
func modulePath(name string) string {
	path := "example.com/" + name
	if module.CheckPath(path) != nil || name == "vendor" || strings.HasSuffix(name, ".go") {
		return "example.com/model"
	}
	return path
}

// pathTo is how a go.mod in dir names the clone. It is relative if the clone was given so,
// and the two can then move together; but not past a symbolic link, which ".." does not undo.
func pathTo(clone, dir string) (string, error) {
	to, errTo := filepath.Abs(clone)
	from, errFrom := filepath.Abs(dir)
	if err := errors.Join(errTo, errFrom); err != nil {
		return "", err
	}
	existing := from
	if missing := missingFolders(from); missing != nil {
		existing = filepath.Dir(missing[0])
	}
	resolved, _ := filepath.EvalSymlinks(existing)
	relative, err := filepath.Rel(from, to)
	if filepath.IsAbs(clone) || resolved != existing || err != nil {
		return filepath.ToSlash(to), nil //nolint:nilerr // two volumes have no relative path
	}
	if relative = filepath.ToSlash(relative); modfile.IsDirectoryPath(relative) {
		return relative, nil
	}
	return "./" + relative, nil
}

// InWorkspace reports whether the go command, when run in dir, heeds a go.work.
// It then builds only the modules that the file lists.
func InWorkspace(dir string) bool {
	if named := os.Getenv("GOWORK"); named != "" && named != "auto" {
		return named != "off"
	}
	dir, err := filepath.Abs(settled(dir))
	for ; err == nil; dir = filepath.Dir(dir) {
		if info, err := os.Stat(filepath.Join(dir, "go.work")); err == nil && !info.IsDir() {
			return true
		}
		if filepath.Dir(dir) == dir {
			break
		}
	}
	return false
}
