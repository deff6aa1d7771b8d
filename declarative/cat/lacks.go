package cat

// The names that herd7 has and Lockstep lacks. No "try" may take one for unknown.

import (
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// lack is a set or a relation that graphs cannot give. It may be mentioned, as long as no axiom needs it.
type lack struct {
	name, why string
	isSet     bool
	at        syntax.Pos // of a mention
}

func withLacks(s *scope) *scope {
	add := func(why, sets, relations string) {
		for name := range strings.FieldsSeq(sets) {
			s = s.with(name, lack{name: name, why: why, isSet: true})
		}
		for name := range strings.FieldsSeq(relations) {
			s = s.with(name, lack{name: name, why: why})
		}
	}
	add("graphs have no branch events", "B BCC PRED PoD BR no-loc", "control")
	add("graphs have no register events", "Rreg Wreg DATA NDATA",
		"rf-reg iico_data iico_ctrl iico_order depend success tst")
	add("graphs do not keep instructions", "annot", "same-instr same-static equiv-spec partial_po")
	add("graphs have no addresses", "", "same-low-order-bits aligned")
	add("it is a step of herd7's own search", "", "pco")
	return s
}

// standFor returns a new leaf, which carries the lack into whatever is built on it.
func (c *compiler) standFor(l lack, at syntax.Pos) value {
	placeholder := algebra.Held
	if l.isSet {
		placeholder = algebra.Wild
	}
	if l.at = at; at.File.InLibrary {
		l.at = c.site
	}
	e := algebra.NewLeaf(algebra.Base{Primitive: placeholder})
	c.facts[e] = facts{size: 1, unnamed: e, lacking: &l}
	return term{e}
}

func (c *compiler) refuseLacking(a algebra.Axiom) {
	if l := c.facts[a.Expr].lacking; l != nil {
		c.fail(l.at, "%q is not supported (%s), and the axiom %s needs it", l.name, l.why, a.Name)
	}
}

// unsupportedFunctions says why each of herd7's other functions is not here.
var unsupportedFunctions = func() map[string]string {
	reasons := map[string]string{}
	refuse := func(reason, names string) {
		for name := range strings.FieldsSeq(names) {
			reasons[name] = reason
		}
	}
	refuse("sets of sets are not values",
		"classes classes-loc partition lift delift deliftinter map cross co_locs bisimulation inter_transitive")
	refuse("there are no scopes", "tag2scope tag2level")
	refuse("tests have no labels", "fromto tag2fenced loc2events")
	refuse("a model cannot stop a run", "fail")
	return reasons
}()

// pageTableNames are those that herd7 has only under its variant vmsa.
var pageTableNames = strings.Fields("PTE PTEV PTEINV inv-domain")
