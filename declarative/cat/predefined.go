package cat

import (
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// primitives are the names of what a graph provides. Only the library can
// mention those that begin with "$".
var primitives = map[string]algebra.Primitive{
	"R": algebra.Reads, "W": algebra.Writes, "F": algebra.Fences, "IW": algebra.Initial,
	"$exclusive": algebra.Exclusive,
	"$po":        algebra.PO, "$int": algebra.Internal, "loc": algebra.SameLoc, "rf": algebra.RF, "$mo": algebra.MO,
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

// unsupportedNames says why each of herd7's other names is not here.
var unsupportedNames = func() map[string]string {
	reasons := map[string]string{}
	refuse := func(reason, names string) {
		for name := range strings.FieldsSeq(names) {
			reasons[name] = reason
		}
	}
	refuse("graphs have no branch events", "B BCC PRED PoD BR")
	refuse("graphs have no register events",
		"Rreg Wreg DATA NDATA rf-reg iico_data iico_ctrl iico_order same-instance same-instr")
	refuse("sets of sets and of tags are not values",
		"classes classes-loc partition lift delift map cross co_locs tag2events tag2instrs tag2scope fromto")
	refuse("there is no virtual memory", "PTE PTEV PTEINV TLBI MMU FAULT inv-domain inv-field")
	return reasons
}()

// predefined returns the scope that a model starts in.
func (c *compiler) predefined() *scope {
	var s *scope
	for _, name := range slices.Sorted(maps.Keys(primitives)) {
		s = s.with(name, term{c.primitive(primitives[name])})
	}
	if !c.dialect.split(program.X86) { // a dialect that does not split x86's updates splits none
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
	s = s.with("linearisations", function(func(at syntax.Pos, argument value) value {
		return c.linearisations(at, argument)
	}))
	s = s.with("$per-location", function(func(at syntax.Pos, argument value) value {
		o := c.linearisations(at, argument)
		o.perLocation = true
		return o
	}))
	s = c.run(s, library()["stdlib.cat"].Body)
	for definition := s; definition != nil; definition = definition.outer {
		for d, names := range homes {
			if slices.Contains(names, definition.name) {
				definition.home = d
			}
		}
	}
	return s
}

// linearisations is herd7's function of that name, of a set and a relation.
func (c *compiler) linearisations(at syntax.Pos, argument value) orders {
	parts := c.parts(at, argument, 2)
	return orders{set: c.set(at, parts[0]), base: c.relation(at, parts[1])}
}
