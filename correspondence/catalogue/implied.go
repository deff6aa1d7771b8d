package catalogue

// The theorems that follow from a user's model.

import (
	"context"
	"math/rand/v2"
	"path"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

// theorems are those of a built-in model with the same semantics, without their twins.
// None is about a program that the model's fragment rules out, apart from its modes.
func (m *MemoryModel) theorems() (all []Theorem) {
	withModes := *m
	withModes.Modeless = false
	entries := agreement(&withModes)
	if m.Axioms == nil {
		entries = agreementWithoutAxioms(m)
	}
	if m.Modeless {
		entries = append(entries, entry{
			claim:     m.eachIgnoresModes(),
			statement: "No semantics of the model heeds access modes, or any fence but fence.sc.",
		})
	}
	for _, e := range entries {
		e.source = m.Source
		e.budget.programs = largestBudget(path.Base(e.claim.Name))
		e.anywhere = m.Modeless && m.admits == nil && rulesOutOnlyModes(m.Fragment)
		all = append(all, e.theorem())
	}
	return all
}

// largestBudget is the most programs that a built-in model gets for a kind of theorem, such as
// "steps". A user's model has no twin to measure by, and may be as hard to refute as any of them.
func largestBudget(kind string) (programs int) {
	for _, m := range Models() {
		programs = max(programs, measuredPrograms()[m.Name+"/"+kind])
	}
	return programs
}

// agreementWithoutAxioms is [agreement] for a model that has no axioms.
func agreementWithoutAxioms(m *MemoryModel) (all []entry) {
	if ways := m.allSemantics(); len(ways) > 1 {
		claim := SameOutcomes(m.Name+"/outcomes", m.Fragment, ways[0], ways[1:]...)
		all = append(all, entry{claim: claim, budget: budget{size: 7}})
	}
	if m.steps != nil {
		all = append(all,
			entry{claim: m.steps(m.Name+"/steps", m.Fragment)},
			entry{claim: m.reachableSteps(m.Name+"/reachable-steps", m.Fragment), budget: budget{size: 5}})
	}
	return all
}

func (m *MemoryModel) allSemantics() (all []Semantics) {
	for _, via := range m.Ways() {
		s, _ := m.Semantics(via) // m has it
		all = append(all, s)
	}
	return all
}

// eachIgnoresModes runs each semantics against itself, on a program with its modes and
// without. So a fault that has nothing to do with modes does not refute it.
func (m *MemoryModel) eachIgnoresModes() Theorem {
	f := m.withEveryMode()
	var claims []Theorem
	for _, s := range m.allSemantics() {
		run := func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
			return s.Run(ctx, eraseModes(p), o)
		}
		erased := Semantics{Name: m.Name + " without modes", Run: run}
		claims = append(claims, SameOutcomes(m.Name+"/modes", f, s, erased))
	}
	t := claims[0]
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (found Finding, err error) {
		bounded := false
		for _, claim := range slices.Backward(claims) { // the other counts are those of the default semantics
			if found, err = claim.Check(ctx, p, o); err != nil || found.Failure != nil {
				return found, err
			}
			bounded = bounded || slices.Contains(found.Counts, words.Bounded)
		}
		if bounded && !slices.Contains(found.Counts, words.Bounded) {
			found.Counts = append(found.Counts, words.Bounded)
		}
		return found, nil
	}
	return t
}

// withEveryMode is the fragment of m with all the modes and barriers of each kind of event that it has.
func (m *MemoryModel) withEveryMode() generators.Fragment {
	widen := func(own, all []program.Mode) []program.Mode {
		if len(own) == 0 {
			return nil
		}
		return union(own, all)
	}
	f, c11 := m.Fragment, generators.C11
	f.Reads, f.Writes, f.Updates = widen(f.Reads, c11.Reads), widen(f.Writes, c11.Writes), widen(f.Updates, c11.Updates)
	f.Fences = widen(f.Fences, fencesButSC)
	if f.Shape == nil && f.Fences != nil {
		f.Shape = withOneKindOfFence
	}
	if admits := f.Admits; admits != nil {
		f.Admits = func(p *program.Program) bool { return admits(eraseModes(p)) }
	}
	if m.admits != nil {
		f.Admits = admittedByBoth(f.Admits, func(p *program.Program) bool { return m.Admits(p) == nil })
	}
	return f
}

// fencesButSC are the fences that a Modeless model ignores.
var fencesButSC = []program.Mode{
	program.Acq, program.Rel, program.AcqRel,
	program.LwSync, program.Eieio, program.ISync, program.DmbLd, program.DmbSt,
}

// withOneKindOfFence mostly makes all the fences of p one weak fence. It often takes
// two to show that a fence is heeded, and the search seldom draws the same one twice.
func withOneKindOfFence(p *program.Program, r *rand.Rand) *program.Program {
	if r.IntN(4) == 0 {
		return p
	}
	mode := fencesButSC[r.IntN(len(fencesButSC))]
	for _, s := range p.Stmts() {
		if s.Command == program.Barrier {
			s.Mode = mode
		}
	}
	return p
}

// rulesOutOnlyModes reports whether f has every program, in some mode.
func rulesOutOnlyModes(f generators.Fragment) bool {
	return min(len(f.Reads), len(f.Writes), len(f.Updates)) > 0 && slices.Contains(f.Fences, program.SC) &&
		f.Branches && f.Loops && f.Locks && f.Dependencies && f.Admits == nil
}
