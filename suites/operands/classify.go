package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/cycles"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// A class is what is known of a mutant and its model.
type class string

const (
	separated class = "separated" // some program has other outcomes, or is undefined in only one
	proved    class = "proved"    // the two have the same graphs and the same races, at every size
	open      class = "open"
)

// classes are the columns of the table.
var classes = []class{separated, proved, open}

type result struct {
	model, edit string
	class       class
}

// A budget is the work of one search. It holds no time, so the results are the same everywhere.
type budget struct{ draws, programs int }

// The search before a proof, and the one after a proof that succeeds, get the budget over these.
const brief, afterProof = 200, 20

func (b budget) over(n int) budget { return budget{b.draws / n, b.programs / n} }

// A classifier settles mutants.
type classifier struct {
	seed   int64
	budget budget
	audit  bool                              // try to prove a mutant even if it is separated
	prove  func(context.Context, *pair) bool // provedEqual, but for a spec
}

// A pair is a model and one of its mutants, with the claim that they have the same outcomes.
type pair struct {
	correspondence.Theorem
	model, mutant *algebra.Model
}

func newPair(m *catalogue.MemoryModel, mutant *algebra.Model) *pair {
	axioms := (*declarative.Model)(mutant)
	other := catalogue.FromAxioms(axioms)
	other.Macros = m.Macros
	f := catalogue.Common(m, other)
	t := correspondence.Comparison(f, correspondence.Declarative(m.Axioms), correspondence.Declarative(axioms))
	return &pair{Theorem: t, model: (*algebra.Model)(m.Axioms), mutant: mutant}
}

// classify searches briefly, since a proof that fails is dear. Then it tries a proof, and
// searches again whether or not there is one. A mutant both proved and separated is an error.
func (c *classifier) classify(ctx context.Context, p *pair) (class, error) {
	witness, err := p.separate(ctx, c.seed, c.budget.over(brief))
	if err != nil {
		return open, err
	}
	equal := (witness == nil || c.audit) && c.prove(ctx, p)
	if witness == nil {
		rest := c.budget
		if equal {
			rest = rest.over(afterProof)
		}
		witness, err = p.separate(ctx, c.seed+1, rest)
	}
	switch {
	case equal && witness != nil:
		return open, fmt.Errorf("PROVED EQUAL, AND YET SEPARATED BY:\n%s", litmus.Format(witness))
	case witness != nil:
		return separated, nil
	case equal:
		return proved, err
	}
	return open, err
}

// provedEqual reports whether each of the pair is proved to be within the other.
func provedEqual(ctx context.Context, p *pair) bool {
	f := p.Fragment
	own := proof.Modes{Reads: f.Reads, Writes: f.Writes, Updates: f.Updates, Fences: f.Fences}.WithLocks(f.Locks)
	tries := []proof.Modes{proof.EveryMode, own}
	if len(f.Forms) > 0 {
		tries = tries[:1]
		tries[0].Arch = f.Arch
	}
	within := func(strong, weak *algebra.Model) bool {
		return slices.ContainsFunc(tries, func(modes proof.Modes) bool {
			_, err := proof.Claim{Strong: strong, Weak: weak, Modes: modes, Races: true, Terse: true}.Prove(ctx)
			return err == nil
		})
	}
	return within(p.mutant, p.model) && within(p.model, p.mutant)
}

// separate returns a program that tells the pair apart, or nil. It looks where compare
// does, but shrinks nothing.
func (p *pair) separate(ctx context.Context, seed int64, b budget) (*program.Program, error) {
	for candidate := range p.candidates(seed, b) {
		finding, err := p.Check(ctx, candidate, program.Options{})
		if err != nil && !errors.Is(err, program.ErrUndecided) {
			return nil, err
		}
		if finding.Failure != nil {
			return candidate, nil
		}
	}
	return nil, nil
}

// candidates yields the programs of graphs that separate the pair, and then those of the default search.
func (p *pair) candidates(seed int64, b budget) iter.Seq[*program.Program] {
	const size, mostDerived = 16, 50
	f := p.Fragment
	proposer := cycles.Between(cycles.Language{
		Reads: f.Reads, Writes: f.Writes, Updates: f.Updates, Fences: f.Fences,
		Branches: f.Branches, Dependencies: f.Dependencies, Locks: f.Locks, Forms: f.Forms, Arch: f.Arch,
	}, p.model, p.mutant)
	return func(yield func(*program.Program) bool) {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		for draw, derived := 0, 0; draw < b.draws && derived < mostDerived; draw++ {
			if candidate := proposer.Separate(r, size); candidate != nil && p.Applies(candidate) {
				derived++
				if !yield(candidate) {
					return
				}
			}
		}
		for i := range b.programs {
			if !yield(f.Nth(seed, i, p.Size)) {
				return
			}
		}
	}
}
