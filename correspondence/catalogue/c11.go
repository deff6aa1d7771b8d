package catalogue

// The theorems of the C11 family.

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/transform"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

const (
	rwcFenceless = "shared x, y\n{ x := 1 } || { a := x; b := y } || { y := 1; c := x }"
	// An SC read of x sees a write that is hidden only by an SC write other than the last.
	hiddenWrite = "shared x, y\n{ x := 1; x.sc := 2; y.sc := 1 } || { x.sc := 3; y.sc := 2 } || " +
		"{ y.sc := 3; r := x.sc } || { s1 := x; s2 := x; s3 := x; t1 := y; t2 := y; t3 := y }"
)

func c11Theorems() []entry {
	return slices.Concat(scAxioms(), c11Fragments(), scGuarantees(), scInEachVersion())
}

// scAxioms compares the three forms of the SC axioms of 2011.
func scAxioms() []entry {
	hiding := withShape(generators.C11, hideWrite)
	return []entry{
		{
			claim: SameGraphs("c11/total-order", hiding, models.C11Repaired, models.C11Partial),
			statement: "Some total order S satisfies the seven axioms, with the fourth repaired, " +
				"exactly if S_partial holds.",
			source: overhaulingSCAtomics,
			budget: budget{programs: 400, size: 7},
			twin: twin{
				mistake: "the fourth axiom unrepaired",
				check:   func() Check { return SameGraphs("", hiding, models.C11Orig, models.C11Partial).Check },
			},
		},
		{
			claim:  FewerGraphs("c11/partial-in-orig", generators.C11, models.C11Partial, models.C11Orig),
			source: scInC11Lecture,
			budget: budget{programs: 400, size: 7},
			twin: twin{
				mistake: "S_partial without r₇",
				check: func() Check {
					withoutR7 := models.C11Repaired.Without("c11-partial without r₇", "S7")
					return FewerGraphs("", generators.C11, withoutR7, models.C11Orig).Check
				},
			},
		},
		{
			claim:     FewerGraphs("c11/orig-in-partial", generators.C11, models.C11Orig, models.C11Partial),
			source:    scInC11Lecture,
			refutedBy: hiddenWrite,
		},
		{
			claim:  FewerGraphs("c11/simp-in-partial", generators.C11, models.C11Simp, models.C11Partial),
			source: overhaulingSCAtomics,
			budget: budget{programs: 400, size: 7},
			twin: twin{
				mistake: "the SC axiom of c11-step2 in place of c11-simp's",
				check: func() Check {
					weaker := withSCOf(models.C11Simp, models.C11Step2)
					return FewerGraphs("", generators.C11, weaker, models.C11Partial).Check
				},
			},
		},
		{
			claim:           FewerGraphs("c11/partial-in-simp", generators.C11, models.C11Partial, models.C11Simp),
			source:          overhaulingSCAtomics,
			budget:          budget{programs: 500_000, size: 6},
			refutedBySearch: true,
		},
	}
}

// hideWrite makes most of the simplest programs all SC, and gives them a relaxed store just
// before an SC store to its location. The fourth axiom is about reading such a hidden write.
func hideWrite(p *program.Program, r *rand.Rand) *program.Program {
	if !onlyLoadsAndStores(p) || mostAccessesToALocation(p) > 3 || r.IntN(4) == 0 {
		return p
	}
	hidden := false
	return rewritten(p, func(_ int, s program.Stmt) []program.Stmt {
		s.SetMode(program.SC)
		if s.Command != program.Store || hidden || r.IntN(2) == 0 {
			return []program.Stmt{s}
		}
		hidden = true
		relaxed := s
		relaxed.SetMode(program.Rlx)
		return []program.Stmt{relaxed, s}
	})
}

func onlyLoadsAndStores(p *program.Program) bool {
	return !p.Has(func(s *program.Stmt) bool { return s.Command != program.Load && s.Command != program.Store })
}

func mostAccessesToALocation(p *program.Program) (most int) {
	accesses := map[program.Loc]int{}
	for _, s := range p.Stmts() {
		if s.Accesses() {
			accesses[s.Loc]++
			most = max(most, accesses[s.Loc])
		}
	}
	return most
}

// withSCOf is m with the SC axiom of other.
func withSCOf(m, other *Model) *Model {
	axioms := other.Axioms()
	sc := axioms[slices.IndexFunc(axioms, func(a Axiom) bool { return a.Name == "sc" })]
	return m.With(m.Name()+" with the SC axiom of "+other.Name(), sc)
}

// c11Fragments compares C11, held to some of its modes, with the simpler models.
func c11Fragments() []entry {
	onlyRA := onlyModes(program.Acq, program.Rel, program.AcqRel, program.SC)
	onlyRelaxed := onlyModes(program.Rlx, program.Rlx, program.Rlx)
	promiseFree := *model("promise-free").Machine
	rc11 := Declarative(models.RC11)
	return []entry{
		{
			claim:     SameGraphs("c11/release-acquire/cpp20", onlyRA, models.Cpp20, models.RA),
			statement: "With acquire reads, release writes, acq_rel updates and SC fences, cpp20 is ra.",
			source:    weakMemoryLecture,
			budget:    budget{programs: 400, size: 8},
			twin: twin{
				mistake: "c11-step3 in place of cpp20",
				check:   func() Check { return SameGraphs("", onlyRA, models.C11Step3, models.RA).Check },
			},
		},
		{
			claim:     SameGraphs("c11/relaxed/cpp20", onlyRelaxed, models.Cpp20, models.COH),
			statement: "With only relaxed accesses and no fences, cpp20 is coh.",
			source:    weakMemoryLecture,
			twin: twin{
				mistake: "c11-dep in place of cpp20",
				check:   func() Check { return SameGraphs("", onlyRelaxed, models.C11Dep, models.COH).Check },
			},
		},
		{
			claim:     SameGraphs("c11/relaxed/rc11", onlyRelaxed, models.RC11, models.StrongCOH),
			statement: "With only relaxed accesses and no fences, rc11 is strong-coh.",
			source:    weakMemoryLecture,
			twin: twin{
				mistake: "ra in place of strong-coh",
				check:   func() Check { return SameGraphs("", onlyRelaxed, models.RC11, models.RA).Check },
			},
		},
		{
			claim:  FewerOutcomes("c11/promise-free-in-rc11", releaseAcquire, promiseFree, rc11),
			source: promisingPaper,
			budget: budget{programs: 600, size: 8},
			twin: twin{
				mistake: "SC fences ordered as in c11-step3",
				check: func() Check {
					weaker := Declarative(withSCOf(models.RC11, models.C11Step3))
					return FewerOutcomes("", releaseAcquire, weaker, rc11).Check
				},
			},
		},
		{
			claim:     FewerOutcomes("c11/rc11-in-promise-free", releaseAcquire, rc11, promiseFree),
			source:    promisingPaper,
			budget:    budget{size: 8},
			refutedBy: "shared x, y, z\n{ z := 1; fence; x := 1 } || { a := x; y := 1 } || { b := y; fence; c := z }",
		},
	}
}

// scGuarantees lists the two ways for a program to have only SC outcomes:
// to avoid races, and to fence every access.
func scGuarantees() []entry {
	return []entry{
		{
			claim:  drfSC("c11/drf-sc/rc11", models.RC11, models.HB),
			source: repairingSC,
			budget: budget{programs: 600, size: 6},
			twin: twin{
				mistake: "cpp20 in place of rc11",
				check:   func() Check { return drfSC("", models.Cpp20, models.HB20).Check },
			},
		},
		{
			claim:     drfSC("c11/drf-sc/c11-orig", models.C11Orig, models.HB2011),
			source:    repairingSC,
			refutedBy: lbControl,
		},
		{
			claim:     drfSC("c11/drf-sc/cpp20", models.Cpp20, models.HB20),
			source:    repairingSC,
			refutedBy: lbControl,
		},
		{
			claim:  fencesRestoreSC("c11/fences-restore-sc/rc11", models.RC11),
			source: repairingSC,
			budget: budget{programs: 400, size: 6},
			twin: twin{
				mistake: "c11-simp in place of rc11",
				check:   func() Check { return fencesRestoreSC("", models.C11Simp).Check },
			},
		},
		{
			claim:     fencesRestoreSC("c11/fences-restore-sc/c11-orig", models.C11Orig),
			source:    repairingSC,
			refutedBy: rwcFenceless,
		},
		{
			claim:     fencesRestoreSC("c11/fences-restore-sc/c11-simp", models.C11Simp),
			source:    repairingSC,
			refutedBy: rwcFenceless,
		},
	}
}

// scInEachVersion lists two cases in which it does not matter which SC condition C11 has.
func scInEachVersion() (all []entry) {
	versions := []struct {
		*Model
		hb Rel
	}{
		{models.C11Orig, models.HB2011},
		{models.C11Partial, models.HB2011},
		{models.C11Simp, models.HB2011},
		{models.C11Step1, models.HB20},
		{models.C11Step2, models.HB20},
		{models.C11Step3, models.HB20},
		{models.RC11, models.HB},
		{models.Cpp20, models.HB20},
	}
	onlySC := onlyModes(program.SC, program.SC, program.SC, program.SC)
	throughSC := Union(PO, RF.Between(Mode(program.SC), Mode(program.SC)))
	for _, m := range versions {
		all = append(all,
			entry{
				claim:     SameGraphs("c11/only-sc/"+m.Name(), onlySC, m.Model, models.SC),
				statement: fmt.Sprintf("With only SC accesses and fences, %s is sc.", m.Name()),
				source:    repairingSC,
				twin: twin{
					mistake: "an SC axiom with po in place of hb",
					check: func() Check {
						return SameGraphs("", onlySC, withShortCondition(m.Model, PO), models.SC).Check
					},
				},
			},
			entry{
				claim: shortCondition("c11/short-condition/"+m.Name(), m.Model, m.hb),
				statement: fmt.Sprintf("If no location has both SC and other accesses, and there is no SC fence, "+
					"the SC condition of %s is that hb ∪ mo_sc ∪ rb_sc is acyclic.", m.Name()),
				source: weakMemoryLecture,
				budget: budget{programs: 300, size: 7},
				twin: twin{
					mistake: "po ∪ rf_sc in place of hb",
					check:   func() Check { return shortCondition("", m.Model, throughSC).Check },
				},
			},
		)
	}
	return all
}

// shortCondition compares m with itself under the short SC condition. That says
// nothing of SC fences, so the fragment has none.
func shortCondition(name string, m *Model, hb Rel) Theorem {
	short := withShortCondition(m, hb)
	f := withFences(generators.C11, program.Acq, program.Rel, program.AcqRel)
	f.Shape = separateSCLocations
	f.Admits = func(p *program.Program) bool { return !mixesSC(p) }
	return SameGraphs(name, f, m, short)
}

// withShortCondition is m with the acyclicity of hb ∪ mo_sc ∪ rb_sc in place of its SC axioms.
func withShortCondition(m *Model, hb Rel) *Model {
	sc := Mode(program.SC)
	var conditions []string
	for _, a := range m.Axioms() {
		if slices.Contains([]string{"sc", "S1", "S2", "S3", "S4", "S5", "S6", "S7"}, a.Name) {
			conditions = append(conditions, a.Name)
		}
	}
	return m.Without("", conditions...).
		With(m.Name()+" with the short condition", Acyclic("sc", Union(hb, Union(MO, RB).Between(sc, sc))))
}

// mixesSC reports whether some location of p has both SC and other accesses.
// A CAS that is SC only if it succeeds, or only if it fails, is both.
func mixesSC(p *program.Program) bool {
	return p.Has(func(s *program.Stmt) bool {
		isSC := s.Mode == program.SC
		if s.Command == program.CAS && isSC != (s.FailMode == program.SC) {
			return true
		}
		notSCThere := func(t *program.Stmt) bool { return t.Reaches(s.Loc) && t.Mode != program.SC }
		return s.Accesses() && isSC && p.Has(notSCThere)
	})
}

// separateSCLocations takes each location that has an SC access, and three times
// in four makes all its accesses SC. Otherwise it weakens the SC ones to release/acquire.
// Half of the programs with three locations or more instead become SC on all of them but one,
// which is release/acquire, so that hb leads from one SC access to another through that one.
func separateSCLocations(p *program.Program, r *rand.Rand) *program.Program {
	if len(p.Locations) >= 3 && r.IntN(2) == 0 {
		return scExceptOn(p, program.Loc(r.IntN(len(p.Locations))))
	}
	for i := range p.Locations {
		x := program.Loc(i)
		hasSC := p.Has(func(s *program.Stmt) bool { return s.Reaches(x) && s.Mode == program.SC })
		allSC := hasSC && r.IntN(4) > 0
		for _, s := range p.Stmts() {
			if !s.Reaches(x) || isLocking(s) {
				continue
			}
			if allSC {
				s.SetMode(program.SC)
			} else if s.Mode == program.SC || s.FailMode == program.SC {
				s.SetMode(transform.ReleaseAcquireMode(s.Kind()))
			}
		}
	}
	return p
}

// scExceptOn makes the accesses to x release/acquire, and all others SC.
func scExceptOn(p *program.Program, x program.Loc) *program.Program {
	for _, s := range p.Stmts() {
		if !s.Accesses() || isLocking(s) {
			continue
		}
		if s.Reaches(x) {
			s.SetMode(transform.ReleaseAcquireMode(s.Kind()))
		} else {
			s.SetMode(program.SC)
		}
	}
	return p
}

// drfSC claims that m gives only SC outcomes to a program whose races are all between SC accesses.
func drfSC(name string, m *Model, hb Rel) Theorem {
	sc := Mode(program.SC)
	raceFree := NewModel("premise", Empty("race", models.Race(hb).Minus(sc.Times(sc))))
	conclusion := FewerOutcomes("", generators.C11, Declarative(m), *model("sc").Machine)
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		premise := true
		threadsCommunicate := false
		err := Executions(ctx, models.SC, p, o, func(x *graph.Execution) bool {
			premise = raceFree.Consistent(&x.Graph)
			threadsCommunicate = threadsCommunicate || communicates(&x.Graph)
			return premise
		})
		if err != nil || !premise {
			return Finding{}, err
		}
		f, err := conclusion.Check(ctx, p, o)
		f.NonTrivial = threadsCommunicate || f.Failure != nil
		return f, err
	}
	return Theorem{
		Name: name,
		Statement: fmt.Sprintf("If in every SC execution any two conflicting accesses that hb does not order "+
			"are both SC, then under %s the program is defined and has only SC outcomes.", m.Name()),
		Fragment:   conclusion.Fragment,
		NonTrivial: "the premise holds, and a thread reads from another",
		Check:      check,
	}
}

// fencesRestoreSC claims that m gives only SC outcomes to a program with a fence between any two accesses.
func fencesRestoreSC(name string, m *Model) Theorem {
	fenced := func(p *program.Program) []*program.Program {
		// In a loop, even a thread's first access may come after another.
		loops := hasLoop(p)
		followsAnother := func(before []program.Stmt, _ program.Stmt) bool { return len(before) > 0 || loops }
		return []*program.Program{fencedWhere(p, followsAnother)}
	}
	refinement := Refinement{Source: *model("sc").Machine, Target: Declarative(m), Transform: fenced}
	t := refinement.Theorem(name, withFences(atomics))
	t.Statement = "If all accesses are atomic, with an SC fence between any two, " +
		"every outcome under " + m.Name() + " is one under sc."
	return t
}
