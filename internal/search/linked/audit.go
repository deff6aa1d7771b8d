package linked

// How a machine that is not built in is held to its contract while it is searched.

import (
	"hash/maphash"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/program"
)

// An audit watches the calls of one machine on one program. It panics with a [contract.Breach].
type audit[M any] struct {
	progress
	options program.Options
	packer  *statekey.Packer[M]
	values  []program.Value // the program's constants, and all that has been written so far
	unknown program.Value   // is none of those

	// Scratch space.
	key           []byte
	before, after []statekey.Span
}

func newAudit[M any](p *program.Program, o program.Options, packer *statekey.Packer[M]) *audit[M] {
	a := &audit[M]{progress: progress{program: p}, options: o, packer: packer}
	for _, v := range slices.Concat([]program.Value{0}, p.InitialMemory(), o.Domain(p)) {
		a.learn(v)
	}
	return a
}

func (a *audit[M]) learn(v program.Value) {
	if slices.Contains(a.values, v) {
		return
	}
	a.values = append(a.values, v)
	for slices.Contains(a.values, a.unknown) {
		a.unknown++
	}
}

// offersAll checks that the next read of thread i can return no value but those offered.
// It tries each value that a mistaken rule could have got from somewhere, and one more.
func (a *audit[M]) offersAll(m machine[M], s State[M], i int, offered []program.Value) {
	a.unchanged(s, "Values")
	t := s.Threads[i]
	try := func(v program.Value) {
		if slices.Contains(offered, v) || !a.options.Readable(v) {
			return
		}
		var buf [2]program.Label
		for _, l := range t.Labels(buf[:0], t.Store, v) {
			if len(m.successors(s, i, l)) > 0 {
				step := program.Step{Thread: i, Label: l}
				panic(contract.Breached(contract.Omits,
					"Values omits a value that Step accepts: it offers %v for %s, but Step takes %s in the state %+v",
					offered, a.program.Locations[t.At].Name, step.Format(a.program), s.Storage))
			}
		}
	}
	for _, v := range a.values {
		try(v)
	}
	try(a.unknown)
}

// stepped checks a call of Step that gave next.
func (a *audit[M]) stepped(s State[M], step program.Step, next []M) {
	if step.Kind != program.Silent {
		a.asked(s.Threads[step.Thread], step, len(next) > 0)
	}
	if step.Writes() && len(next) > 0 {
		a.learn(step.ValW)
	}
	a.key, a.before = a.packer.AppendWithSpans(a.key[:0], a.before[:0], s.Storage)
	if maphash.Bytes(sealSeed, a.key) != s.seal {
		panic(changedInPlace("Step on " + step.Format(a.program)))
	}
	if slices.ContainsFunc(a.before, statekey.Span.Spare) && slices.ContainsFunc(next, a.grewInPlace) {
		panic(contract.Breached(contract.InPlace, "a state is changed in place: Step on %s appends to a slice "+
			"of the old state, whose spare capacity other states share. Use slices.Concat, or clone it first",
			step.Format(a.program)))
	}
}

// grewInPlace reports whether m has a slice that was made by appending in place to one of a.before.
// The old state is none the worse, but a second append to it would change m.
func (a *audit[M]) grewInPlace(m M) bool {
	a.key, a.after = a.packer.AppendWithSpans(a.key[:0], a.after[:0], m)
	return slices.ContainsFunc(a.after, func(s statekey.Span) bool {
		return slices.ContainsFunc(a.before, s.Extends) && !slices.ContainsFunc(a.before, s.Within)
	})
}

// ended checks a call of Final.
func (a *audit[M]) ended(s State[M], final bool) {
	a.unchanged(s, "Final")
	a.stopped(s.Threads, final)
}

var sealSeed = maphash.MakeSeed()

// seal is a hash of m, by which to tell later that m has changed.
func (a *audit[M]) seal(m M) uint64 {
	a.key = a.packer.Append(a.key[:0], m)
	return maphash.Bytes(sealSeed, a.key)
}

// unchanged checks s after a call of the named method, if any.
func (a *audit[M]) unchanged(s State[M], method string) {
	if a.seal(s.Storage) != s.seal {
		panic(changedInPlace(method))
	}
}

func changedInPlace(call string) *contract.Breach {
	if call != "" {
		call = ", by " + call + " or by a call before it"
	}
	return contract.Breached(contract.InPlace,
		"a state is changed in place%s. States share their parts, so copy a part before you change it", call)
}
