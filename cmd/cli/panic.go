package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// safely turns a panic of f into an error.
func safely(f func() error) (err error) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		if at, ok := usersFrame(); ok {
			err = fmt.Errorf("%s panicked at %s:%d: %v", at.Function, at.File, at.Line, cause)
		} else {
			err = fmt.Errorf("internal error, which is a fault in Lockstep: %v", cause)
		}
	}()
	return f()
}

// usersFrame finds the innermost function of a user's own module on the stack, short of their main.
func usersFrame() (runtime.Frame, bool) {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Path == "github.com/lockstep-mm/lockstep" {
		return runtime.Frame{}, false
	}
	callers := make([]uintptr, 64)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for {
		frame, more := frames.Next()
		if strings.HasSuffix(frame.Function, "/cmd/cli.execute") {
			return runtime.Frame{}, false
		}
		inModule := info.Main.Path != "" && strings.HasPrefix(frame.Function, info.Main.Path)
		if inModule || strings.HasPrefix(frame.Function, "main.") {
			return frame, true
		}
		if !more {
			return runtime.Frame{}, false
		}
	}
}
