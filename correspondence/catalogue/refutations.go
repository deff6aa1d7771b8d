package catalogue

// Plausible claims about the machines and the simpler models, most of them false.

import (
	"context"
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

func refutations() []entry {
	return slices.Concat(
		determinism("sc", operational.SC{}),
		determinism("tso", operational.TSO{}),
		nearMisses(),
		spinlocks(),
	)
}

// nearMisses pairs a machine with axioms that are almost its own.
func nearMisses() []entry {
	timestamps := *model("strong-coh").Machine
	sra := *model("sra").Machine
	fencesApart := models.RA.With("sra with its fences apart", Acyclic("strong", Union(PO, RF, MO)))
	return []entry{
		{
			claim:           SameOutcomes("coh/timestamps", generators.Plain, Reference(models.COH), timestamps),
			statement:       "The timestamp machine has the outcomes of coh.",
			source:          correspondenceLecture,
			anywhere:        true,
			refutedBySearch: true,
		},
		{
			claim:     SameOutcomes("sra/fences-apart", generators.Plain, sra, Declarative(fencesApart)),
			statement: "For sra it is enough that po ∪ rf ∪ mo and psc_F are each acyclic.",
			source:    correspondenceLecture,
			budget:    budget{size: 8},
			anywhere:  true,
			refutedBy: "shared x, y, z\n{ z := 1; fence; x := 1 } || { x := 2; y := 1 } || { y := 2; fence; a := z }",
		},
	}
}

// determinism lists two claims about a machine. Its runs all end, so it is
// confluent exactly if they end in one state.
func determinism[M any](name string, m operational.Machine[M]) []entry {
	deterministic := func(b branching) *Failure {
		if b.mostSuccessors < 2 {
			return nil
		}
		return &Failure{Kind: "not deterministic", Detail: fmt.Sprintf("a state has %d successors", b.mostSuccessors)}
	}
	confluent := func(b branching) *Failure {
		if b.finalStates < 2 {
			return nil
		}
		return &Failure{Kind: "not confluent", Detail: fmt.Sprintf("runs end in %d states", b.finalStates)}
	}
	return []entry{
		{
			claim:           branchingClaim(name+"/deterministic", m, deterministic),
			statement:       "No state of the machine has two successors.",
			source:          imperialNotes,
			anywhere:        true,
			refutedBySearch: true,
		},
		{
			claim:           branchingClaim(name+"/confluent", m, confluent),
			statement:       "Any two runs of the machine can be continued to one state.",
			source:          imperialNotes,
			anywhere:        true,
			refutedBySearch: true,
		},
	}
}

// branching is how far the runs of one program on a machine diverge.
type branching struct {
	mostSuccessors int // of any one state
	finalStates    int // those with no successor
}

// branchingClaim claims that judge finds no fault with how any program branches on m.
func branchingClaim[M any](name string, m operational.Machine[M], judge func(branching) *Failure) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		sys, err := linked.Start(m, p, o)
		if err != nil {
			return Finding{}, err
		}
		var b branching
		err = lts.Explore(ctx, sys, o.StateLimit(), func(s linked.State[M]) error {
			successors := lts.Seen{}
			sys.Steps(s, func(_ program.Step, to linked.State[M]) { successors.Add(sys.AppendKey(nil, to)) })
			b.mostSuccessors = max(b.mostSuccessors, len(successors))
			if len(successors) == 0 {
				b.finalStates++
			}
			return nil
		})
		return Finding{Failure: judge(b), NonTrivial: p.Size() > 1}, err
	}
	return Theorem{Name: name, Fragment: generators.Plain, NonTrivial: "it has several events", Check: check}
}

func spinlocks() []entry {
	return []entry{
		{
			claim:           spinlock("coh/spinlock", models.COH),
			source:          weakMemoryLecture,
			budget:          budget{programs: 800, size: 4},
			refutedBySearch: true,
		},
		{
			claim:  spinlock("ra/spinlock", models.RA),
			source: weakMemoryLecture,
			budget: budget{programs: 800, size: 4},
			twin: twin{
				mistake: "ra with at most one rf edge in hb",
				check: func() Check {
					hb := Seq(PO.Opt(), RF.Opt(), PO.Opt()).Minus(ID)
					coherence := Acyclic("coherence", Union(hb.SameLoc(), RF, MO, RB))
					return spinlock("", models.RA.With("a weaker ra", coherence)).Check
				},
			},
		},
	}
}

// spinlock claims mutual exclusion: with each thread under the lock, a program
// does only what its threads do one after another, as they must under SC.
func spinlock(name string, m *Model) Theorem {
	f := generators.Plain
	f.Loops, f.Locks = false, false
	f.Admits = func(p *program.Program) bool { return len(p.Threads) <= 3 }
	onlySC := FewerOutcomes("", f, Declarative(m), *model("sc").Machine)
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		locked := underSpinlock(p)
		finding, err := onlySC.Check(ctx, locked, o)
		if finding.Failure != nil {
			// The outcome is one of the locked program, so it is no condition for p.
			finding.Failure.Target = locked
			finding.Failure.Vars = nil
		}
		if err != nil || finding.Failure != nil {
			return finding, err
		}
		finding, err = onlySC.Check(ctx, p, o)
		return Finding{NonTrivial: finding.Failure != nil}, err
	}
	return Theorem{
		Name: name,
		Statement: "If each thread holds the CAS spinlock throughout, " +
			"every outcome under " + m.Name() + " is one under sc.",
		Fragment:   onlySC.Fragment,
		NonTrivial: "without the lock it is weak",
		Check:      check,
	}
}

// underSpinlock wraps each thread in: while !r { r := CAS(l, 0, 1) } … l := 0.
func underSpinlock(p *program.Program) *program.Program {
	q := p.Clone()
	l := program.Loc(len(q.Locations))
	q.Locations = append(q.Locations, program.Location{Name: "spinlock"})
	for i := range q.Threads {
		t := &q.Threads[i]
		r := t.Temp()
		try := program.Stmt{
			Command: program.CAS, Loc: l, Expected: program.Const(0), Expr: program.Const(1),
			Reg: r, Old: program.NoReg,
		}
		acquire := program.Stmt{Command: program.While, Expr: program.Not(program.Use(r)), Then: []program.Stmt{try}}
		release := program.Stmt{Command: program.Store, Loc: l, Expr: program.Const(0)}
		t.Body = slices.Concat([]program.Stmt{acquire}, t.Body, []program.Stmt{release})
	}
	return q
}
