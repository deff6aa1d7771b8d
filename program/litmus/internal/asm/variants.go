package asm

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// idleVariants change nothing in a test that is read here: they say how faults are
// taken, or which of its own checks herd7 makes.
var idleVariants = []string{
	"precise", "imprecise", "fatal", "handled", "skip", "faulttonext", "sync", "async", "asym",
	"dontcheckmixed", "cos-opt", "optrfrmw", "oldsolver",
}

// refuseVariants fails at a line such as Variant=vmsa, before the initial state.
func refuseVariants(b *syntax.Builder) {
	pos := 0
	for line := range strings.Lines(b.Src[:b.Tok.Pos]) {
		key, names, _ := strings.Cut(line, "=")
		if strings.EqualFold(strings.TrimSpace(key), "variant") {
			for _, name := range strings.Fields(strings.ReplaceAll(names, ",", " ")) {
				if !slices.Contains(idleVariants, strings.ToLower(name)) {
					b.FailAt(pos, "the variant %.40q is not supported", name)
				}
			}
		}
		pos += len(line)
	}
}
