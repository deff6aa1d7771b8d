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

// Modes are the modes that the events of a graph may have, and what else they may be.
type Modes = normal.Labels

// EveryMode admits the graphs of all .wm and C programs.
var EveryMode = func() Modes {
	all := Modes{Tags: true, Exclusives: true}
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

// Claim is that each graph which is consistent under Strong is so under Weak. It is about the programs
// that both models admit, and for one architecture, since a .cat model may see another in another way.
type Claim struct {
	Strong, Weak *algebra.Model
	Modes        Modes
	// Races adds that such a graph is undefined under Weak only if it is under Strong, and
	// that it raises a flag of Weak only if it raises the one of that name in Strong.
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
	if err := c.comparable(); err != nil {
		return nil, err
	}
	if steps, ok := c.copies(); ok {
		return steps, nil
	}
	if err := c.readable(); err != nil {
		return nil, err
	}
	c.Modes = c.admitted()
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

func (c Claim) splits(m *algebra.Model) bool { return m.Splits(c.Modes.Arch) }

// claimed lists the axioms of m that c is about.
func (c Claim) claimed(m *algebra.Model) []algebra.Axiom {
	return slices.DeleteFunc(slices.Clone(m.Axioms()), func(a algebra.Axiom) bool {
		return a.Role != algebra.Require && !c.Races
	})
}

// expressions lists those of the axioms that c is about, and the orders, which
// must exist whatever uses them.
func (c Claim) expressions() (all []*algebra.Expr) {
	for _, a := range slices.Concat(c.claimed(c.Strong), c.claimed(c.Weak)) {
		all = append(all, a.Expr)
	}
	return slices.Concat(all, ordersOf(c.Strong), ordersOf(c.Weak))
}

// comparable returns an error unless the models make the same candidate graphs of a program.
func (c Claim) comparable() error {
	if !c.Modes.Fit() {
		return errors.New("an access has a mode that does not fit it")
	}
	switch a, b := c.Strong.Habits(), c.Weak.Habits(); {
	case c.Modes.Arch == program.ARM: // there, ctrl need not reach past a predicated access
		return errors.New("the prover does not know the dependencies of ARM")
	case len(c.Modes.Updates) > 0 && c.splits(c.Strong) != c.splits(c.Weak):
		return errors.New("an update is one event in one model, and two in the other")
	case a.Spinlocks != b.Spinlocks:
		return errors.New("a lock is the kernel's spinlock in only one model")
	case a.FencedUpdates != b.FencedUpdates:
		return errors.New("only one model puts fences around an SC update")
	case c.Races && c.Strong.Wild() != c.Weak.Wild():
		return errors.New("only one model has reads that return what nobody wrote")
	}
	return nil
}

// readable returns an error unless each axiom has a normal form.
func (c Claim) readable() error {
	for _, a := range slices.Concat(c.Strong.Axioms(), c.Weak.Axioms()) {
		switch {
		case !normal.Readable(a.Expr):
			return fmt.Errorf("%s has nested equations", a.Name)
		case c.Races && a.Role != algebra.Require && a.Expr.Uses.Has(algebra.StageOrder):
			return fmt.Errorf("%s depends on the choice of a total order", a.Name)
		}
	}
	return nil
}

// admitted is c.Modes with the events that the models add, and without those that either refuses.
func (c Claim) admitted() Modes {
	admits := func(s program.Stmt) bool {
		p := &program.Program{
			Arch: c.Modes.Arch, Locations: make([]program.Location, 1),
			Threads: []program.Thread{{Body: []program.Stmt{s}}},
		}
		return c.Strong.Admits(p) == nil && c.Weak.Admits(p) == nil
	}
	m, habits := c.Modes, c.Strong.Habits()
	m.Tags = m.Tags || habits.Spinlocks
	m.Exclusives = m.Exclusives && admits(program.Stmt{Command: program.Load, Reg: program.NoReg, Exclusive: true})
	m.Fences = slices.Clone(m.Fences)
	if !admits(program.Stmt{Command: program.SRCU}) {
		m.Fences = slices.DeleteFunc(m.Fences, func(mode program.Mode) bool { return mode == program.NA })
	}
	if habits.FencedUpdates {
		m.Fences = append(m.Fences, program.SC)
	}
	return m
}
