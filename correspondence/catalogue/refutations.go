package catalogue

// Plausible claims about the machines and the simpler models, most of them false.

import (
	"context"
	"fmt"

	. "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

func refutations() []Theorem {
	apart := models.RA.With("sra with its fences apart", Acyclic("strong", Union(PO, RF, MO)))
	all := append(determinism("sc", operational.SC{}), determinism("tso", operational.TSO{})...)
	return append(all,
		entry(SameOutcomes("coh/timestamps", generators.Plain, Reference(models.COH), *model("strong-coh").Machine), cor,
			"The timestamp machine has the outcomes of coh.", anywhere, refutedBySearch),
		entry(SameOutcomes("sra/fences-apart", generators.Plain, *model("sra").Machine, Declarative(apart)), cor,
			"For sra it is enough that po ∪ rf ∪ mo and psc_F are each acyclic.", anywhere, budget(0, 8),
			refutedBy("shared x, y, z\n{ z := 1; fence; x := 1 } || { x := 2; y := 1 } || { y := 2; fence; a := z }")),
		entry(spinlock("coh"), wmc, "", refutedBySearch),
		entry(spinlock("ra"), wmc, ""),
	)
}

// determinism is two claims about a machine. Its runs all end, so it is
// confluent exactly if they end in one state.
func determinism[M any](name string, m operational.Machine[M]) []Theorem {
	claim := func(property, statement string, fault func(successors, ends int) string) Theorem {
		check := func(ctx context.Context, p *program.Program, o program.Options) (f Finding, err error) {
			pool, err := threads.Start(p, o)
			if err != nil {
				return f, err
			}
			sys, err := linked.New(m, p, pool)
			if err != nil {
				return f, err
			}
			most, ends := 0, 0
			err = lts.Explore(ctx, sys, o.StateLimit(), func(s linked.State[M]) error {
				next := lts.Seen{}
				sys.Steps(s, func(_ program.Step, to linked.State[M]) { next.Add(sys.AppendKey(nil, to)) })
				if most = max(most, len(next)); len(next) == 0 {
					ends++
				}
				return nil
			})
			if detail := fault(most, ends); detail != "" {
				f.Failure = &Failure{Kind: "not " + property, Detail: detail}
			}
			f.NonTrivial = p.Size() > 1
			return f, err
		}
		return entry(Theorem{Name: name + "/" + property, Fragment: generators.Plain, Check: check}, notes, statement,
			anywhere, refutedBySearch, nonTrivial("it has several events"))
	}
	several := func(n int, format string) string {
		if n < 2 {
			return ""
		}
		return fmt.Sprintf(format, n)
	}
	return []Theorem{
		claim("deterministic", "No state of the machine has two successors.", func(n, _ int) string { return several(n, "a state has %d successors") }),
		claim("confluent", "Any two runs of the machine can be continued to one state.", func(_, n int) string { return several(n, "runs end in %d states") }),
	}
}

// spinlock claims mutual exclusion: with each thread under the lock, a program
// does only what its threads do one after another, as they must under SC.
func spinlock(name string) Theorem {
	m, f := model(name), generators.Plain
	f.Loops, f.Locks = false, false
	f.Admits = func(p *program.Program) bool { return len(p.Threads) <= 3 }
	sc := FewerOutcomes("", f, Declarative(m.Axioms), *model("sc").Machine)
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		locked := underSpinlock(p)
		finding, err := sc.Check(ctx, locked, o)
		if finding.Failure != nil {
			finding.Failure.Target, finding.Failure.Vars = locked, nil
		}
		if err != nil || finding.Failure != nil {
			return finding, err
		}
		finding, err = sc.Check(ctx, p, o)
		return Finding{NonTrivial: finding.Failure != nil}, err
	}
	return Theorem{
		Name: name + "/spinlock", Fragment: f, Check: check, Size: 4, Programs: 800, NonTrivial: "without the lock it is weak",
		Statement: "If each thread holds the CAS spinlock throughout, every outcome under " + name + " is one under sc.",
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
		try := program.Stmt{Command: program.CAS, Reg: r, Old: program.NoReg, Loc: l, Expected: program.Const(0), Expr: program.Const(1)}
		acquire := program.Stmt{Command: program.While, Expr: program.Not(program.Use(r)), Then: []program.Stmt{try}}
		t.Body = append(append([]program.Stmt{acquire}, t.Body...), program.Stmt{Command: program.Store, Loc: l, Expr: program.Const(0)})
	}
	return q
}
