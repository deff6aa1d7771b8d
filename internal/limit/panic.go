package limit

import (
	"fmt"
	"path"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
)

// Panic is a panic that was recovered.
type Panic struct {
	Value any
	// Place is the innermost call in a user's code, as "FUNCTION (FILE:LINE)". If
	// there is none, Internal is set and it is the innermost in Lockstep.
	Place    string
	Internal bool
}

func (p *Panic) Error() string {
	if p.Internal {
		return fmt.Sprintf("internal error, which is a fault in Lockstep or in a value that it was given: %v, at %s",
			p.Value, p.Place)
	}
	return fmt.Sprintf("panic at %s: %v", p.Place, p.Value)
}

// Unwrap is the value, if that is an error.
func (p *Panic) Unwrap() error {
	err, _ := p.Value.(error)
	return err
}

// Protect calls f, and turns its panic into a [*Panic].
func Protect(f func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = recovered(value)
		}
	}()
	return f()
}

// recovered must be called while the stack is still that of the panic.
func recovered(value any) *Panic {
	p := &Panic{Value: value, Internal: true}
	pcs := make([]uintptr, 256)
	const skipped = 3 // Callers, this function and the deferred one
	frames := runtime.CallersFrames(pcs[:runtime.Callers(skipped, pcs)])
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		place := fmt.Sprintf("%s (%s:%d)", path.Base(f.Function), f.File, f.Line)
		pkg := packageOf(f.Function)
		switch {
		case strings.HasSuffix(f.Function, "/internal/limit.Protect"):
			return p // the rest only asked for the work
		case strings.HasPrefix(pkg, module) && !strings.HasSuffix(pkg, "_test"):
			if p.Place == "" {
				p.Place = place
			}
		case !standard(pkg):
			p.Place, p.Internal = place, false
			return p
		}
	}
	return p
}

const module = "github.com/lockstep-mm/lockstep/"

// packageOf is the import path in the full name of a function.
func packageOf(function string) string {
	dir, name := path.Split(function)
	name, _, _ = strings.Cut(name, ".")
	return dir + name
}

// standard reports whether a package is Go's own. The path of those has no dot in its first
// part, but neither need that of a user's module.
func standard(pkg string) bool {
	first, _, _ := strings.Cut(pkg, "/")
	return !strings.Contains(first, ".") && !strings.HasSuffix(pkg, "_test") && !slices.Contains(roots(), first)
}

// roots are the first parts of the paths of the modules in the binary.
var roots = sync.OnceValue(func() []string {
	all := []string{"main", "command-line-arguments"}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(slices.Clip(info.Deps), &info.Main) {
			first, _, _ := strings.Cut(m.Path, "/")
			all = append(all, first)
		}
	}
	return all
})
