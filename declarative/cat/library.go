package cat

import (
	"embed"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

//go:embed lib/*.cat
var libraryFiles embed.FS

// library holds the standard includes, by name. They are written over the
// primitives of a graph, whose names begin with "$".
var library = sync.OnceValue(func() map[string]*syntax.File {
	files := map[string]*syntax.File{}
	entries, _ := libraryFiles.ReadDir("lib")
	for _, entry := range entries {
		text, _ := libraryFiles.ReadFile("lib/" + entry.Name())
		f := &syntax.File{Path: entry.Name(), Text: string(text), Native: true}
		if err := syntax.Parse(f); err != nil {
			panic(err.Error())
		}
		files[f.Path] = f
	}
	return files
})

func libraryNames() []string { return slices.Sorted(maps.Keys(library())) }

// provider returns a standard include that defines name, or "".
func provider(name string) string {
	for _, file := range libraryNames() {
		for _, in := range library()[file].Body {
			if in.Let != nil && slices.ContainsFunc(in.Let.Bindings, func(b syntax.Binding) bool { return b.Pattern[0] == name }) {
				return file
			}
		}
	}
	return ""
}

var primitives = map[string]algebra.Primitive{
	"R": algebra.Reads, "W": algebra.Writes, "F": algebra.Fences, "IW": algebra.Initial, "$exclusive": algebra.Exclusive,
	"$po": algebra.PO, "$int": algebra.Internal, "loc": algebra.SameLoc, "rf": algebra.RF, "$mo": algebra.MO,
	"data": algebra.Data, "addr": algebra.Addr, "ctrl": algebra.Ctrl, "rmw": algebra.RMW,
}

// homes are the names that herd7 has on one kind of architecture only.
var homes = map[dialect][]string{
	c11:      strings.Fields("RMW RLX ACQ REL ACQ_REL SC NA CON"),
	x86:      strings.Fields("MFENCE LFENCE SFENCE"),
	ppc:      strings.Fields("SYNC LWSYNC EIEIO ISYNC"),
	aarch64:  strings.Fields("L Q DMB.SY DMB.LD DMB.ISHLD"),
	hardware: strings.Fields("X DMB DSB ISB DMB.ST DMB.ISH"),
}

// absent says why each of herd7's other names is not here.
var absent = func() map[string]string {
	reasons := map[string]string{}
	for reason, names := range map[string]string{
		"graphs have no branch events":            "B BCC PRED PoD BR",
		"graphs have no register events":          "Rreg Wreg DATA NDATA rf-reg iico_data iico_ctrl iico_order same-instance same-instr",
		"sets of sets and of tags are not values": "classes classes-loc partition lift delift map cross co_locs tag2events tag2instrs tag2scope fromto",
		"there is no virtual memory":              "PTE PTEV PTEINV TLBI MMU FAULT inv-domain inv-field",
	} {
		for name := range strings.FieldsSeq(names) {
			reasons[name] = reason
		}
	}
	return reasons
}()

// predefined returns the scope that a model starts in.
func (c *compiler) predefined() *scope {
	var s *scope
	for _, name := range slices.Sorted(maps.Keys(primitives)) {
		s = s.with(name, term{c.primitive(primitives[name])})
	}
	if !c.dialect.split(program.X86) {
		s = s.with("rmw", term{c.noPairs})
	}
	for m := program.Rlx; m <= program.DmbSt; m++ {
		s = s.with("$"+m.String(), term{c.leaf(algebra.Base{Primitive: algebra.HasMode, Mode: m})})
	}
	for name, events := range c.architectures() {
		s = s.with(name, term{events})
	}
	s = s.with("domain", function(func(at syntax.Pos, r value) value {
		return term{c.unary(algebra.Domain, c.relation(at, r))}
	}))
	s = s.with("linearisations", c.ordersOf(false)).with("$per-location", c.ordersOf(true))
	s = c.run(s, library()["stdlib.cat"].Body)
	for name := s; name != nil; name = name.outer {
		for d, names := range homes {
			if slices.Contains(names, name.name) {
				name.home = d
			}
		}
	}
	return s
}

func (c *compiler) ordersOf(perLocation bool) function {
	return func(at syntax.Pos, argument value) value {
		parts := c.parts(at, argument, 2)
		return orders{c.set(at, parts[0]), c.relation(at, parts[1]), perLocation}
	}
}
