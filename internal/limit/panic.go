package limit

import (
	"cmp"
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
			calls, internal := PanicSite("/internal/limit.Protect")
			err = &Panic{Value: value, Place: calls[0], Internal: internal}
		}
	}()
	return f()
}

// PanicSite finds the panic under way, for the deferred function that has recovered it. It returns the
// innermost few calls in a user's code, as "FUNCTION (FILE:LINE)", or else the innermost in Lockstep.
// It looks no further out than a function whose name contains outer, since that only asked for the work.
func PanicSite(outer string) (calls []string, internal bool) {
	const most, skipped = 3, 3 // Callers, this function and the deferred one
	pcs := make([]uintptr, 256)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(skipped, pcs)])
	var ours string
	for more := true; more && len(calls) < most; {
		var f runtime.Frame
		f, more = frames.Next()
		call := fmt.Sprintf("%s (%s:%d)", path.Base(f.Function), f.File, f.Line)
		switch pkg := packageOf(f.Function); {
		case strings.HasPrefix(pkg, module) && !strings.HasSuffix(pkg, "_test"):
			ours = cmp.Or(ours, call)
			more = more && !strings.Contains(f.Function, outer)
		case !standard(pkg):
			calls = append(calls, call)
		}
	}
	if calls == nil {
		return []string{ours}, true
	}
	return calls, false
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
