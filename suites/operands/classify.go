package main

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/cycles"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
)

// A class is what is known of a mutant and its model.
type class string

const (
	separated class = "separated" // some program has other outcomes, or is undefined in only one
	open      class = "open"
)

// classes are the columns of the table.
var classes = []class{separated, open}

type result struct {
	model, edit string
	class       class
}

// A budget is the work to spend on one mutant. It holds no time, so the results are the same everywhere.
type budget struct {
	seed            int64
	draws, programs int
}

func classify(ctx context.Context, m *catalogue.MemoryModel, mutant mutate.Mutant, b budget) (class, error) {
	p, err := separate(ctx, m, mutant, b)
	if p != nil {
		return separated, nil
	}
	return open, err
}

// separate returns a program that tells the mutant from m, or nil. It looks where compare
// does, but shrinks nothing.
func separate(ctx context.Context, m *catalogue.MemoryModel, mutant mutate.Mutant, b budget) (*program.Program, error) {
	axioms := (*declarative.Model)(mutant.Model)
	f := catalogue.Common(m, catalogue.FromAxioms(axioms))
	t := correspondence.Comparison(f, correspondence.Declarative(m.Axioms), correspondence.Declarative(axioms))
	for p := range b.candidates(t, (*algebra.Model)(m.Axioms), mutant.Model) {
		finding, err := t.Check(ctx, p, program.Options{})
		if err != nil && !errors.Is(err, program.ErrUndecided) {
			return nil, err
		}
		if finding.Failure != nil {
			return p, nil
		}
	}
	return nil, nil
}

// candidates yields the programs of graphs that separate two models, and then those of t's search.
func (b budget) candidates(t correspondence.Theorem, m, mutant *algebra.Model) func(func(*program.Program) bool) {
	const size, mostDerived = 16, 50
	f := t.Fragment
	proposer := cycles.Between(cycles.Language{
		Reads: f.Reads, Writes: f.Writes, Updates: f.Updates, Fences: f.Fences,
		Branches: f.Branches, Dependencies: f.Dependencies,
	}, m, mutant)
	return func(yield func(*program.Program) bool) {
		r := rand.New(rand.NewPCG(uint64(b.seed), 0))
		for draw, derived := 0, 0; draw < b.draws && derived < mostDerived; draw++ {
			if p := proposer.Separate(r, size); p != nil {
				derived++
				if !yield(p) {
					return
				}
			}
		}
		for i := range b.programs {
			if !yield(f.Nth(b.seed, i, t.Size)) {
				return
			}
		}
	}
}
