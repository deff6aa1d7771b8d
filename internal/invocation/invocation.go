// Package invocation words the commands that reports ask a user to type, when
// the command is their own and not lockstep.
package invocation

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strings"
)

// Rename returns a line that starts with "lockstep ", as one that starts with command.
func Rename(line, command string) string {
	if rest, ok := strings.CutPrefix(line, "lockstep "); ok {
		return command + " " + rest
	}
	return line
}

// ByGoRun reports whether the file is where "go run" puts a program: in
// its temporary folder, or in the build cache.
func ByGoRun(file string) bool {
	folders := regexp.MustCompile(`/(go-build\d+/b\d+/exe|[0-9a-f]{64}-d)$`)
	return folders.MatchString(filepath.ToSlash(filepath.Dir(file)))
}

// GoRun is the "go run" command for the main package of this process or, in a test,
// for the package under test. An import path works anywhere in its module.
func GoRun() string {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Path == "" || strings.HasPrefix(info.Path, "command-line-arguments") {
		return "go run ."
	}
	path := info.Path
	if path != info.Main.Path {
		path = strings.TrimSuffix(path, ".test")
	}
	if _, err := os.Stat("go.mod"); err == nil && path == info.Main.Path {
		return "go run ."
	}
	return "go run " + path
}
