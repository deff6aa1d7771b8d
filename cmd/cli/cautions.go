package cli

// Warnings about a test that a model can run, but may not answer as its author expects.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/herd7"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

func (a *app) showCautions(path string, m *catalogue.MemoryModel, p *program.Program) {
	for _, caution := range cautions(m, p) {
		a.warn("%s: warning: %s", fileName(path), caution)
	}
}

// showModelCautions gives the warnings that hold whatever the test, for a subcommand that is given none.
func (a *app) showModelCautions(m *catalogue.MemoryModel) {
	a.showCautions(m.Name, m, new(program.Program))
}

func hasModelCautions(m *catalogue.MemoryModel) bool {
	return len(cautions(m, new(program.Program))) > 0
}

func cautions(m *catalogue.MemoryModel, p *program.Program) (all []string) {
	if m.Axioms != nil {
		if list := (*algebra.Model)(m.Axioms).Habits().Cautions; list != nil {
			all = list(p)
		}
	}
	// An architecture's own model ignores only what the hardware does, such as fence.i.
	own, _ := herd7.StandIn(herd7.DefaultModel(p.Arch))
	if p.Arch != "" && m.Name == own || !slices.Contains(catalogue.Models(), m) {
		return all
	}
	var ignored []string
	for _, s := range p.Stmts() {
		if what := ignoredIn(m, s); what != "" && !slices.Contains(ignored, what) {
			ignored = append(ignored, what)
		}
	}
	if ignored != nil && m.Admits(p) == nil {
		all = append(all, fmt.Sprintf("%s ignores %s", m.Name, strings.Join(ignored, ", ")))
	}
	return all
}

// ignoredIn names what the built-in model m ignores of s, or is "". It passes over the modes that
// a Modeless model is known to ignore, and under sc all that can only ask for order.
func ignoredIn(m *catalogue.MemoryModel, s *program.Stmt) string {
	isFence := s.Kind() == program.Fence
	tagMatters := s.Tag != program.NoTag && !speaksOfTag(m, s.Tag)
	switch {
	case s.Kind() == program.Silent:
		return ""
	case tagMatters && (s.Command == program.SRCU || strings.Contains(s.Tag.String(), "rcu")):
		return "RCU"
	case m.Name == "sc":
		return ""
	case isFence && s.Mode == program.Rlx && tagMatters:
		return "fence" + s.Tag.Suffix()
	case m.Modeless:
		return ""
	case isFence && s.Mode != program.Rlx && !slices.Contains(m.Fragment.Fences, s.Mode):
		return "fence." + s.Mode.String()
	case isFence:
		return ""
	case ordersAccess(s) && !slices.ContainsFunc(slices.Concat(m.Fragment.Reads, m.Fragment.Updates), orders):
		return "the modes of accesses"
	case tagMatters && s.Tag != program.AMO:
		return "the tag " + s.Tag.Suffix()
	}
	return ""
}

func speaksOfTag(m *catalogue.MemoryModel, t program.Tag) bool {
	hasTag := algebra.Base{Primitive: algebra.HasTag, Tag: t}
	return m.Axioms != nil && slices.Contains((*algebra.Model)(m.Axioms).Leaves(), hasTag)
}

func ordersAccess(s *program.Stmt) bool {
	return orders(s.Mode) || s.Command == program.CAS && orders(s.FailMode)
}

func orders(m program.Mode) bool { return m.Acquires() || m.Releases() }
