package catalogue

// What a catalogue refuses. Each error goes on from "the model NAME" or "the theorem NAME".

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/text/pattern"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// nameSyntax is a model's name, or a part of a theorem's. It is one word in an expect line,
// to a shell, as a Ginkgo label and in a glob, and is not taken for a flag.
var nameSyntax = pattern.Lazy(`^[\pL\p{Nd}_][\pL\p{Nd}_.+-]*$`)

const nameRule = "letters, digits and _, and after the first of them also - + and ."

func (c *Catalogue) checkModel(m *MemoryModel) error {
	named := func(other *MemoryModel) bool { return other.Name == m.Name }
	switch {
	case m.flaw != nil:
		return m.flaw
	case m.Name == "":
		return errors.New("has no Name")
	case !nameSyntax().MatchString(m.Name):
		return fmt.Errorf("has a name that a command or an expect line cannot spell (use %s)", nameRule)
	case isFile(m.Name):
		return errors.New("has the name of a .cat file or a .cfg file")
	case slices.ContainsFunc(Models(), named):
		return errors.New("has the name of a built-in model")
	case slices.ContainsFunc(c.models, named):
		return errors.New("is listed twice")
	}
	return cmp.Or(m.checkSemantics(), checkFragment(m.Fragment))
}

func (m *MemoryModel) checkSemantics() error {
	switch {
	case m.Ways() == nil:
		return errors.New("has no semantics: give it Axioms, Graphs or a machine")
	case m.Machine != nil && m.Machine.Run == nil:
		return errors.New("has a Machine with no Run")
	case m.Graphs != nil && m.Graphs.Guard == nil:
		return errors.New("has Graphs with no Guard")
	case m.Axioms != nil && m.Axioms.Err() != nil:
		return fmt.Errorf("has a mistake in its Axioms: %w", m.Axioms.Err())
	case m.Graphs != nil && m.Graphs.Guard.Err() != nil:
		return fmt.Errorf("has a mistake in its Guard: %w", m.Graphs.Guard.Err())
	case m.traced != nil && m.traced != m.Machine, m.related != nil && m.related != m.Graphs:
		return errors.New("had its Machine or Graphs replaced after WithMachine or WithBisimulation gave them")
	case m.Modeless && m.Axioms != nil && !FromAxioms(m.Axioms).Modeless:
		return errors.New("is Modeless, but its axioms speak of access modes, or of fences other than fence.sc")
	}
	return nil
}

func (c *Catalogue) checkTheorem(t Theorem) error {
	named := func(other Theorem) bool { return other.Name == t.Name }
	misspelt := func(part string) bool { return !nameSyntax().MatchString(part) }
	switch {
	case t.Name == "":
		return errors.New("has no Name")
	case slices.ContainsFunc(strings.Split(t.Name, "/"), misspelt):
		return fmt.Errorf("has a name that a command or an expect line cannot spell (join by / parts of %s)", nameRule)
	case slices.ContainsFunc(Theorems(), named):
		return errors.New("has the name of a built-in theorem")
	case slices.ContainsFunc(c.theorems, named):
		return errors.New("is listed twice, or follows from a model already")
	case t.Check == nil:
		return errors.New("has no Check")
	case t.Size < 0 || t.Programs < 0:
		return errors.New("has a negative Size or number of Programs")
	case t.Witness != "" && !t.Refuted:
		return errors.New("has a Witness, but is not Refuted")
	case t.Witness != "":
		if _, err := litmus.Parse("Witness", []byte(t.Witness)); err != nil {
			return fmt.Errorf("has a Witness that is no program: %w", err)
		}
	}
	return checkFragment(t.Fragment)
}

func checkFragment(f generators.Fragment) error {
	if len(f.Reads)+len(f.Writes)+len(f.Updates) == 0 {
		return errors.New("has a Fragment with no accesses: start from generators.Plain or generators.C11")
	}
	lists := []struct {
		name  string
		kind  program.Kind
		modes []program.Mode
	}{
		{"Reads", program.Read, f.Reads},
		{"Writes", program.Write, f.Writes},
		{"Updates", program.Update, f.Updates},
		{"Fences", program.Fence, f.Fences},
	}
	for _, list := range lists {
		for _, mode := range list.modes {
			if !mode.Fits(list.kind) {
				return fmt.Errorf("has a Fragment whose %s have the mode %v, which does not fit them", list.name, mode)
			}
		}
	}
	return nil
}
