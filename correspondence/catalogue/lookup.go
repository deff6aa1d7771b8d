package catalogue

import (
	"context"
	"fmt"
	"slices"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
)

// Via names one of the three ways to define a model.
type Via string

// The ways, with the default first.
const (
	ViaDeclarative  Via = "declarative"
	ViaOperational  Via = "operational"
	ViaIntermediate Via = "intermediate"
)

// Ways lists the semantics that m has, with the default first.
func (m *MemoryModel) Ways() (ways []Via) {
	if m.Axioms != nil {
		ways = append(ways, ViaDeclarative)
	}
	if m.Machine != nil {
		ways = append(ways, ViaOperational)
	}
	if m.Graphs != nil {
		ways = append(ways, ViaIntermediate)
	}
	return ways
}

// Admits returns an error that names what p uses and m does not define.
func (m *MemoryModel) Admits(p *program.Program) error {
	if m.admits == nil {
		return nil
	}
	return m.admits(p)
}

// Semantics returns one semantics of m; for "", the default.
func (m *MemoryModel) Semantics(via Via) (Semantics, error) {
	var s Semantics
	switch ways := m.Ways(); {
	case via == "":
		return m.Semantics(ways[0])
	case !slices.Contains(ways, via):
		var names []string
		for _, way := range ways {
			names = append(names, string(way))
		}
		return s, fmt.Errorf("%s has no %q semantics, only: %s", m.Name, via, strings.Join(names, ", "))
	case via == ViaOperational:
		s = *m.Machine
	case via == ViaIntermediate:
		s = Intermediate(m.Name, *m.Graphs)
	default:
		s = Declarative(m.Axioms)
	}
	run := func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		if err := m.Admits(p); err != nil {
			return nil, err
		}
		return s.Run(ctx, p, o)
	}
	return Semantics{Name: m.Name + "@" + string(via), Run: run}, nil
}

// Lookup finds a model by its name or by the path of a .cat file, either of
// which may end in "@" and a way. It returns that way, or "".
func Lookup(spec string) (*MemoryModel, Via, error) {
	name, via := spec, Via("")
	if at := strings.LastIndexByte(spec, '@'); at >= 0 && !isCat(spec) {
		name, via = spec[:at], Via(spec[at+1:])
	}
	if isCat(name) {
		axioms, err := cat.Load(name)
		if err != nil {
			return nil, "", err
		}
		m := FromAxioms(axioms)
		m.Name = name
		return m, via, nil
	}
	var names []string
	for _, m := range Models() {
		if names = append(names, m.Name); m.Name == name {
			return m, via, nil
		}
	}
	return nil, "", fmt.Errorf("unknown model %q%s", name, source.Hint(name, names))
}

func isCat(name string) bool { return strings.HasSuffix(strings.ToLower(name), ".cat") }

// FromAxioms makes a model of a user's axioms. Its fragment has the modes and
// barriers that they speak of.
func FromAxioms(axioms *declarative.Model) *MemoryModel {
	inner := (*algebra.Model)(axioms)
	mentions := func(modes ...program.Mode) bool {
		return slices.ContainsFunc(inner.Axioms(), func(a algebra.Axiom) bool {
			return a.Expr.Contains(func(e *algebra.Expr) bool {
				return e.Op == algebra.Leaf && e.Base.Primitive == algebra.HasMode && slices.Contains(modes, e.Base.Mode)
			})
		})
	}
	m := &MemoryModel{Name: axioms.Name(), Axioms: axioms, Fragment: generators.Plain, Modeless: true}
	if mentions(program.Acq, program.Rel, program.AcqRel) {
		m.Fragment, m.Modeless = generators.C11, false
	}
	for _, barrier := range []program.Mode{program.LwSync, program.Eieio, program.ISync, program.DmbLd, program.DmbSt} {
		if mentions(barrier) {
			m.Fragment.Fences, m.Modeless = append(slices.Clone(m.Fragment.Fences), barrier), false
		}
	}
	return m
}

// Common is the fragment on which to compare two models: what both give a meaning to.
func Common(a, b *MemoryModel) generators.Fragment {
	if a.Modeless {
		return b.Fragment
	}
	f := a.Fragment
	if !b.Modeless {
		both := func(x, y []program.Mode) []program.Mode {
			return slices.DeleteFunc(slices.Clone(x), func(m program.Mode) bool { return !slices.Contains(y, m) })
		}
		g := b.Fragment
		f.Reads, f.Writes, f.Updates, f.Fences = both(f.Reads, g.Reads), both(f.Writes, g.Writes), both(f.Updates, g.Updates), both(f.Fences, g.Fences)
	}
	return f
}

// model is the built-in model of a name that the catalogue itself spells.
func model(name string) *MemoryModel {
	return Models()[slices.IndexFunc(Models(), func(m *MemoryModel) bool { return m.Name == name })]
}
