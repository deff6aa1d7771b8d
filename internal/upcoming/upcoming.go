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

// With returns a context that carries the programs, each with the options that it will be run under.
func With(ctx context.Context, programs iter.Seq2[*program.Program, program.Options]) context.Context {
	return context.WithValue(ctx, key{}, programs)
}

// Programs yields what [With] put in ctx, from the start. They may be copies of the
// programs that are asked about, and some may have been asked about already.
func Programs(ctx context.Context) iter.Seq2[*program.Program, program.Options] {
	if programs, ok := ctx.Value(key{}).(iter.Seq2[*program.Program, program.Options]); ok {
		return programs
	}
	return func(func(*program.Program, program.Options) bool) {}
}
