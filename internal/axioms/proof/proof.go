// Package proof proves that every graph of one model is a graph of another, whatever its
// size. As in Kater (Kokologiannakis, Lahav and Vafeiadis, "Kater: Automating Weak Memory
// Model Metatheory and Consistency Checking"), that is an inclusion of languages: each
// cycle that the second model forbids must be one that the automaton of the first accepts.
//
// It is sound and not complete. Where it finds no proof, the claim may still be true.
package proof

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof/normal"
	"github.com/lockstep-mm/lockstep/program"
)

// Modes are the modes that the events of a graph may have.
type Modes = normal.Labels

// EveryMode admits the graphs of all programs.
var EveryMode = func() (all Modes) {
	for m := range program.DmbSt + 1 {
		for k, modes := range map[program.Kind]*[]program.Mode{
			program.Read: &all.Reads, program.Write: &all.Writes, program.Update: &all.Updates,
		} {
			if m.Fits(k) {
				*modes = append(*modes, m)
			}
		}
		all.Fences = append(all.Fences, m)
	}
	return all
}()

// Claim is that each graph which is consistent under Strong is so under Weak. It is about
// the graphs of .wm and C programs, since a .cat model may see assembly in another way.
type Claim struct {
	Strong, Weak *algebra.Model
	Modes        Modes
	// Races adds that such a graph is undefined under Weak only if it is under Strong.
	Races bool
	// Terse spares the work of finding out which axioms each step needs.
	Terse bool
}

// Step says that an axiom of Weak follows from some axioms of Strong.
type Step struct {
	Axiom string
	From  []string // none if it holds of every graph
}

// Prove returns a step for each axiom of c.Weak. Otherwise its error says what stays unproved.
func (c Claim) Prove(ctx context.Context) ([]Step, error) { return c.prove(ctx, maxWork) }

func (c Claim) prove(ctx context.Context, work int) ([]Step, error) {
	if err := c.supported(); err != nil {
		return nil, err
	}
	t := newTheory(ctx, c, work)
	goals, err := t.goals()
	if err != nil {
		return nil, err
	}
	var derivations []derivation
	for _, g := range goals {
		d, ok := t.prove(g)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if !ok {
			return nil, fmt.Errorf("%s of %s was not shown to follow from %s", g.name, c.Weak.Name(), c.Strong.Name())
		}
		derivations = append(derivations, d)
	}
	// Finding the axioms that each step needs has a budget of its own, so that it costs no proof.
	t.left = work
	var steps []Step
	for _, d := range derivations {
		if !c.Terse {
			d.from = t.needed(d)
		}
		step := Step{Axiom: d.name}
		for _, i := range d.from {
			step.From = append(step.From, c.Strong.Axioms()[i].Name)
		}
		steps = append(steps, step)
	}
	return steps, nil
}

func splits(m *algebra.Model) bool { return m.Split() != nil && m.Split()("") }

func (c Claim) supported() error {
	switch {
	case !c.Modes.Fit():
		return errors.New("an access has a mode that does not fit it")
	case len(c.Modes.Updates) > 0 && splits(c.Strong) != splits(c.Weak):
		return errors.New("an update is one event in one model, and two in the other")
	case c.Races && c.Strong.Wild() != c.Weak.Wild():
		return errors.New("only one model has reads that return what nobody wrote")
	}
	unknown := func(p algebra.Primitive) bool { return p > algebra.Held }
	if c.Strong.Mentions(unknown) || c.Weak.Mentions(unknown) {
		return errors.New("a model speaks of tags, values or dependencies that the prover does not know")
	}
	for _, a := range slices.Concat(c.Strong.Axioms(), c.Weak.Axioms()) {
		switch {
		case !normal.Readable(a.Expr):
			return fmt.Errorf("%s has equations that are nested or not monotone", a.Name)
		case c.Races && a.Role == algebra.UndefinedUnless && a.Expr.Uses.Has(algebra.StageOrder):
			return fmt.Errorf("%s depends on the choice of a total order", a.Name)
		}
	}
	return nil
}
