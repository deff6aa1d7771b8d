package correspondence

// Proofs of claims about axioms, for graphs of every size.

import (
	"context"
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
	"github.com/lockstep-mm/lockstep/program"
)

// Proof shows that a claim about two sets of axioms holds of the graphs of .wm and C
// programs, whatever their size.
type Proof struct {
	Steps []ProofStep // one for each axiom that the claim needs
}

// ProofStep says that Axiom of Model follows from the axioms From of Other.
type ProofStep struct {
	Model string   `json:"model"`
	Axiom string   `json:"axiom"`
	Other string   `json:"other"`
	From  []string `json:"from"` // empty if Axiom holds of every graph
}

// String has a line for each step.
func (p *Proof) String() string {
	var lines []string
	for _, s := range p.Steps {
		reason := "holds of every graph"
		if len(s.From) > 0 {
			reason = fmt.Sprintf("follows from %s of %s", strings.Join(s.From, ", "), s.Other)
		}
		lines = append(lines, fmt.Sprintf("%s of %s %s", s.Axiom, s.Model, reason))
	}
	if lines == nil {
		return "there is no axiom to prove"
	}
	return strings.Join(lines, "\n")
}

// An inclusion is the claim that every graph of strong is a graph of weak.
type inclusion struct{ strong, weak *declarative.Model }

func bothWays(a, b *declarative.Model) []inclusion { return []inclusion{{a, b}, {b, a}} }

// prove proves each inclusion, on the terms of c.
func prove(ctx context.Context, c proof.Claim, inclusions []inclusion) (*Proof, error) {
	p := &Proof{}
	for _, in := range inclusions {
		c.Strong, c.Weak = (*algebra.Model)(in.strong), (*algebra.Model)(in.weak)
		steps, err := c.Prove(ctx)
		if err != nil {
			return nil, err
		}
		for _, s := range steps {
			p.Steps = append(p.Steps, ProofStep{
				Model: in.weak.Name(), Axiom: s.Axiom, Other: in.strong.Name(),
				From: append([]string{}, s.From...), // not null in JSON
			})
		}
	}
	return p, nil
}

// proveGraphs tries to prove the claim of [SameGraphs] or [FewerGraphs], and returns
// neither a proof nor an error for any other.
func (t Theorem) proveGraphs(ctx context.Context) (*Proof, error) {
	if t.inclusions == nil || !t.intact() {
		return nil, nil
	}
	c := proof.Claim{Modes: modesOf(t.Fragment)}
	if t.Anywhere {
		c.Modes = proof.EveryMode
	}
	return prove(ctx, c, t.inclusions)
}

// proveSame tries to prove that a and b have the same graphs, races and flags. A proof must cover
// every mode and tag, since it was not the user who chose those of f.
func proveSame(ctx context.Context, f generators.Fragment, a, b *declarative.Model) (*Proof, error) {
	if _, err := prove(ctx, proof.Claim{Modes: modesOf(f), Races: true, Terse: true}, bothWays(a, b)); err != nil {
		return nil, err
	}
	p, err := prove(ctx, proof.Claim{Modes: proof.EveryMode, Races: true}, bothWays(a, b))
	if err != nil && ctx.Err() == nil {
		err = fmt.Errorf("they are the same on the modes searched, but on others %w", err)
	}
	return p, err
}

// modesOf returns the modes of the events of f's programs.
func modesOf(f generators.Fragment) proof.Modes {
	if len(f.Forms) > 0 {
		every := proof.EveryMode
		every.Arch = f.Arch
		return every
	}
	modes := proof.Modes{Reads: f.Reads, Writes: f.Writes, Updates: f.Updates, Fences: f.Fences, Arch: f.Arch}
	return modes.WithLocks(f.Locks)
}

// provable reports whether a proof could add to r. Given programs are a claim of their own.
func (r *Report) provable() bool { return r.Verdict == Holds && r.Search.On == nil }

// prove records the result of an attempt at a proof. If ctx ends it, r is undecided, as after any interruption.
func (r *Report) prove(ctx context.Context, attempt func() (*Proof, error)) {
	p, err := attempt()
	r.Proof = p
	if err == nil {
		return
	}
	r.Unproved = err.Error()
	if ctx.Err() != nil {
		r.Verdict, r.Limit = Undecided, program.Undecided("%v during the proof", context.Cause(ctx)).Error()
	}
}
