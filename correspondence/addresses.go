package correspondence

// An address is made of its location's number, which two programs need not agree on.

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// withAddressesOf is s, but each address in an outcome is that which the location of the same name has in other.
func withAddressesOf(other *program.Program, s Semantics) Semantics {
	run := s.Run
	s.Run = func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		r, err := run(ctx, p, o)
		if err != nil || !slices.ContainsFunc(p.Locations, func(l program.Location) bool { return l.Pointed }) {
			return r, err
		}
		return readdressed(r, other)
	}
	return s
}

// readdressed has each outcome of r once, with the addresses of other.
func readdressed(r *program.Result, other *program.Program) (*program.Result, error) {
	p := r.Program
	moved := program.NewResult(p, program.Options{Observe: r.Vars})
	moved.Race, moved.Flags, moved.Sampled = r.Race, r.Flags, r.Sampled
	moved.Bounded, moved.Backlogged = r.Bounded, r.Backlogged
	moved.Awaited, moved.Deadlock = r.Awaited, r.Deadlock
	moved.Guessed, moved.GuessedAnywhere = r.Guessed, r.GuessedAnywhere

	memory := make([]program.Value, len(p.Locations))
	var stores [][]program.Value
	for _, t := range p.Threads {
		stores = append(stores, make([]program.Value, len(t.Registers)))
	}
	for _, o := range r.Outcomes() {
		for i, value := range o.AppendValues(nil) {
			if v := r.Vars[i]; v.Thread == program.Shared {
				memory[v.Index] = valueIn(other, p, value)
			} else {
				stores[v.Thread][v.Index] = valueIn(other, p, value)
			}
		}
		if err := moved.Record(program.Done, stores, memory); err != nil {
			return nil, err
		}
	}
	return moved, nil
}

// valueIn is what the value v of p is in other. A location that other lacks gets an address beyond all of its own.
func valueIn(other, p *program.Program, v program.Value) program.Value {
	x, offset, isAddress := p.Pointee(v)
	if !isAddress {
		return v
	}
	i := slices.IndexFunc(other.Locations, func(l program.Location) bool { return l.Name == p.Locations[x].Name })
	if i < 0 {
		i = len(other.Locations) + int(x)
	}
	return program.Address(program.Loc(i)) + offset
}
