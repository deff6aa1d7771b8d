// Package upcoming tells a semantics which programs it will soon be asked about,
// so that one which starts a tool can give it many at once. This is only a hint:
// no result may depend on it.
package upcoming

import (
	"context"
	"iter"

	"github.com/lockstep-mm/lockstep/program"
)

type key struct{}

type hint struct {
	scope    context.Context
	programs iter.Seq2[*program.Program, program.Options]
}

// With returns a context that carries the programs, each with the options that it will be run under.
// Work on them may go on until ctx ends.
func With(ctx context.Context, programs iter.Seq2[*program.Program, program.Options]) context.Context {
	return context.WithValue(ctx, key{}, hint{ctx, programs})
}

// Programs yields what [With] put in ctx, from the start. They may be copies of the
// programs that are asked about, and some may have been asked about already.
func Programs(ctx context.Context) iter.Seq2[*program.Program, program.Options] {
	if h, ok := ctx.Value(key{}).(hint); ok {
		return h.programs
	}
	return func(func(*program.Program, program.Options) bool) {}
}

// Scope is the context for work on all the upcoming programs: the one that [With] was
// given, or else ctx. The limits that have since been set for one program do not end it.
func Scope(ctx context.Context) context.Context {
	if h, ok := ctx.Value(key{}).(hint); ok {
		return h.scope
	}
	return ctx
}
