package catalogue

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
)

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
		if m.Name == name {
			return m, via, nil
		}
		names = append(names, m.Name)
	}
	return nil, "", fmt.Errorf("unknown model %q%s", name, source.Hint(name, names))
}

func isCat(name string) bool { return strings.HasSuffix(strings.ToLower(name), ".cat") }

// FromAxioms makes a model of a user's axioms. Its fragment has the modes and
// barriers that they speak of.
func FromAxioms(axioms *declarative.Model) *MemoryModel {
	inner := (*algebra.Model)(axioms)
	mentions := func(modes ...program.Mode) bool {
		isModeSet := func(e *algebra.Expr) bool {
			return e.Op == algebra.Leaf && e.Base.Primitive == algebra.HasMode && slices.Contains(modes, e.Base.Mode)
		}
		return slices.ContainsFunc(inner.Axioms(), func(a algebra.Axiom) bool { return a.Expr.Contains(isModeSet) })
	}
	m := &MemoryModel{Name: axioms.Name(), Axioms: axioms, Fragment: generators.Plain, Modeless: true}
	if mentions(program.Acq, program.Rel, program.AcqRel) {
		m.Fragment = generators.C11
		m.Modeless = false
	}
	hardwareBarriers := []program.Mode{program.LwSync, program.Eieio, program.ISync, program.DmbLd, program.DmbSt}
	for _, barrier := range hardwareBarriers {
		if mentions(barrier) {
			m.Fragment.Fences = append(slices.Clone(m.Fragment.Fences), barrier)
			m.Modeless = false
		}
	}
	return m
}

// Common is the fragment on which to compare two models: what both give a meaning to.
func Common(a, b *MemoryModel) generators.Fragment {
	if a.Modeless {
		return b.Fragment
	}
	if b.Modeless {
		return a.Fragment
	}
	f := a.Fragment
	f.Reads = intersect(f.Reads, b.Fragment.Reads)
	f.Writes = intersect(f.Writes, b.Fragment.Writes)
	f.Updates = intersect(f.Updates, b.Fragment.Updates)
	f.Fences = intersect(f.Fences, b.Fragment.Fences)
	return f
}

// intersect returns the modes of a that b has too, in a's order.
func intersect(a, b []program.Mode) []program.Mode {
	return slices.DeleteFunc(slices.Clone(a), func(m program.Mode) bool { return !slices.Contains(b, m) })
}
