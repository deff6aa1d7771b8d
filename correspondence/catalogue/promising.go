package catalogue

// The theorems of the promising machine.

import (
	"context"
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
)

const needsPromise = "the machine has an outcome that it lacks without promises"

// A variant is the promising machine with one of its choices made differently.
type variant struct {
	promising.Machine
	suffix  string // to its name in a report
	inWords string // its name in a statement
}

var (
	paperMachine = variant{inWords: "the promising machine"}
	noPromises   = variant{
		Machine: promising.Machine{NoPromises: true},
		suffix:  "/no-promises",
		inWords: "the promising machine without promises",
	}
	certifyEachThreadStep = variant{
		Machine: promising.Machine{Certify: promising.EachThreadStep},
		suffix:  "/certify-each-thread-step",
		inWords: "the promising machine that certifies after each thread step",
	}
	certifyInCurrentMemory = variant{
		Machine: promising.Machine{Certify: promising.InCurrentMemory},
		suffix:  "/certify-in-current-memory",
		inWords: "the promising machine that certifies in the current memory only",
	}
	certifyOnPromising = variant{
		Machine: promising.Machine{Certify: promising.OnPromising},
		suffix:  "/certify-on-promising",
		inWords: "the promising machine that certifies only when it promises",
	}
	certifyNever = variant{
		Machine: promising.Machine{Certify: promising.Never},
		suffix:  "/certify-never",
		inWords: "the promising machine that never certifies",
	}
)

func (v variant) semantics() Semantics {
	return Semantics{Name: "promising" + v.suffix + "@operational", Run: v.Run}
}

func promisingTheorems() []entry {
	machine := paperMachine.semantics()
	promiseFree := Declarative(models.PromiseFree)
	rings, atomicRings := withRings(withoutSCAccesses), withRings(releaseAcquire)
	withoutSC := withFences(withoutSCAccesses, program.Acq, program.Rel, program.AcqRel)
	return []entry{
		{
			claim: SameOutcomes("promising/no-promises", releaseAcquire,
				noPromises.semantics(), *model("promise-free").Machine, promiseFree),
			statement: "With promises off, the promising machine is promise-free.",
			source:    promisingPaper,
			budget:    budget{programs: 600, size: 8},
		},
		{
			claim:  FewerOutcomes("promising/promise-free-in-promising", releaseAcquire, promiseFree, machine),
			source: promisingPaper,
			budget: budget{programs: 400, size: 6},
		},
		{
			claim:           FewerOutcomes("promising/promising-in-promise-free", atomicRings, machine, promiseFree),
			source:          promisingLecture,
			budget:          budget{size: 4},
			refutedBySearch: true,
		},
		{
			claim: includesRC11("promising/rc11-in-promising", withoutSC),
			statement: "Without SC accesses and SC fences, " +
				"every outcome of a program that rc11 defines is one under promising.",
			source: promisingPaper,
			budget: budget{programs: 500, size: 6},
		},
		{
			claim:     includesRC11("promising/rc11-in-promising/sc-fences", withoutSCAccesses),
			statement: "Without SC accesses, every outcome of a program that rc11 defines is one under promising.",
			source:    promisingPaper,
			budget:    budget{size: 8},
			refutedBy: "shared x, y, z\n{ z := 1; fence; x := 1 } || { a := x; y := a } || { b := y; fence; c := z }",
		},
		{
			claim: FewerOutcomes("promising/same-outcomes/certify-each-thread-step", rings,
				machine, certifyEachThreadStep.semantics()),
			statement: "Certifying after each thread step, and not only at the end of a machine step, " +
				"loses no outcome.",
			source: promisingPaper,
			refutedBy: "shared x, y, z\n{ a := x; if a = 1 { b := FAA.rel(z, 1); y := b + 1 } else { y := 1 } } || " +
				"{ c := y; x := c }",
		},
		{
			claim:     sameAsNaiveExplorer("promising/reference"),
			statement: "With reads held to a small domain, the reduced search has the outcomes of the naive explorer.",
			source:    promisingPaper,
			budget:    budget{programs: 150, size: 4},
		},

		{
			claim:  neverStuck("promising/never-stuck", paperMachine),
			source: promisingPaper,
			budget: budget{programs: 200, size: 5},
		},
		{
			claim:     neverStuck("promising/never-stuck/certify-in-current-memory", certifyInCurrentMemory),
			source:    promisingPaper,
			refutedBy: "shared y, z\n{ a := FAA(z, 1); y := a + 1 } || { b := FAA(z, 1); c := y }",
		},
		{
			claim:           neverStuck("promising/never-stuck/certify-on-promising", certifyOnPromising),
			source:          promisingPaper,
			budget:          budget{size: 4},
			refutedBySearch: true,
		},
		{
			claim:           neverStuck("promising/never-stuck/certify-never", certifyNever),
			source:          promisingPaper,
			budget:          budget{size: 4},
			refutedBySearch: true,
		},
	}
}

// includesRC11 claims that the machine has every outcome of rc11, for a program with no data race.
func includesRC11(name string, f generators.Fragment) Theorem {
	rc11 := Declarative(models.RC11)
	t := FewerOutcomes(name, f, rc11, paperMachine.semantics())
	included := t.Check
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if r, err := rc11.Run(ctx, p, o); err != nil || r.Race != nil {
			return Finding{}, err
		}
		return included(ctx, p, o)
	}
	return t
}

// whenPromisesMatter finds a program non-trivial if v has an outcome that needs a promise.
func whenPromisesMatter(v variant, check Check) Check {
	promiseless := FewerOutcomes("", withoutSCAccesses, v.semantics(), noPromises.semantics())
	return func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if f, err := check(ctx, p, o); err != nil || f.Failure != nil {
			return f, err
		}
		f, err := promiseless.Check(ctx, p, o)
		return Finding{NonTrivial: f.Failure != nil}, err
	}
}

// sameAsNaiveExplorer holds the machine's search against [promising.Reference].
// It leaves out loops, which that cannot afford.
func sameAsNaiveExplorer(name string) Theorem {
	f := withRings(withoutSCAccesses)
	f.Loops = false
	naive := Semantics{Name: "the naive explorer", Run: promising.Reference}
	t := SameOutcomes(name, f, paperMachine.semantics(), naive)
	same := whenPromisesMatter(paperMachine, t.Check)
	t.NonTrivial = needsPromise
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		o.Constants = append(slices.Clip(o.Constants), 1)
		o.Values = o.Domain(p)
		return same(ctx, p, o)
	}
	return t
}

// neverStuck claims that v never leaves a thread with a promise that it cannot fulfil.
func neverStuck(name string, v variant) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		run, err := v.Stuck(ctx, p, o)
		if run == nil {
			return Finding{}, err
		}
		const kind = "a thread cannot fulfil its promises"
		detail := kind + " after:"
		for _, move := range run[1:] {
			detail += fmt.Sprintf("\n  %d: %s", move.Thread, move.Text)
		}
		return Finding{Failure: &Failure{Kind: kind, Detail: detail}, NonTrivial: true}, nil
	}
	return Theorem{
		Name: name,
		Statement: fmt.Sprintf("In every reachable state of %s, "+
			"each thread can fulfil its promises by running alone.", v.inWords),
		Fragment:   withRings(withoutSCAccesses),
		NonTrivial: needsPromise,
		Check:      whenPromisesMatter(v, check),
	}
}
