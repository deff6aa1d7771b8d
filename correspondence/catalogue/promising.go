package catalogue

// The theorems of the promising machine.

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/tweak"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
)

const needsPromise = "the machine has an outcome that it lacks without promises"

// A variant is the promising machine with one of its choices made differently.
type variant struct {
	promising.Machine
	tweak   tweak.Tweak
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

// Run is that of the machine, with the tweak of v.
func (v variant) Run(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	return v.Machine.Run(tweak.With(ctx, v.tweak), p, o)
}

func (v variant) semantics() Semantics {
	return Semantics{Name: "promising" + v.suffix + "@operational", Run: v.Run}
}

// withFenceAs is v with every fence of one mode run as a fence of another.
func (v variant) withFenceAs(from, to program.Mode) variant {
	v.Rules = promising.StandardRules()
	fence := v.Rules.Fence
	v.Rules.Fence = func(t promising.TView, sc promising.TimeMap, m program.Mode) (promising.TView, promising.TimeMap) {
		if m == from {
			m = to
		}
		return fence(t, sc, m)
	}
	v.suffix += fmt.Sprintf("/fence.%s-as-%s", from, to)
	return v
}

// withoutReleaseSequences is v with updates that do not pass on the view which they read.
func (v variant) withoutReleaseSequences() variant {
	v.Rules = promising.StandardRules()
	released := v.Rules.Released
	v.Rules.Released = func(t promising.TView, a promising.Access) promising.View {
		a.Released = promising.View{}
		return released(t, a)
	}
	v.suffix += "/no-release-sequences"
	return v
}

// withoutPlainPromises is v with plain writes that are like release writes to its promises.
func (v variant) withoutPlainPromises() variant {
	v.Rules = promising.StandardRules()
	v.Rules.Nonsynch = func(m program.Mode) bool { return m == program.NA || m.Releases() }
	v.suffix += "/no-plain-promises"
	return v
}

// uncertifiedSize is the size for a claim about certifyNever that runs it on most programs.
// That machine may promise anything, so one larger program can take longer than a whole search.
const uncertifiedSize = 4

func promisingTheorems() []entry {
	machine := paperMachine.semantics()
	promiseFree, rc11 := Declarative(models.PromiseFree), Declarative(models.RC11)
	rings, atomicRings := withRings(nearPromising), withRings(releaseAcquire)
	withoutSC := withFences(withoutSCAccesses, program.Acq, program.Rel, program.AcqRel)
	return []entry{
		{
			claim: SameOutcomes("promising/no-promises", releaseAcquire,
				noPromises.semantics(), *model("promise-free").Machine, promiseFree),
			statement: "With promises off, the promising machine is promise-free.",
			source:    promisingPaper,
			budget:    budget{programs: 600, size: 8},
			twin: twin{
				mistake: "an update does not pass on the view that it read",
				check: func() Check {
					wrong := noPromises.withoutReleaseSequences()
					return SameOutcomes("", releaseAcquire, wrong.semantics(), promiseFree).Check
				},
			},
		},
		{
			claim:  FewerOutcomes("promising/promise-free-in-promising", releaseAcquire, promiseFree, machine),
			source: promisingPaper,
			budget: budget{programs: 400, size: 6},
			twin: twin{
				mistake: "an acquire-release fence is an SC fence",
				check: func() Check {
					wrong := paperMachine.withFenceAs(program.AcqRel, program.SC)
					return FewerOutcomes("", releaseAcquire, promiseFree, wrong.semantics()).Check
				},
			},
		},
		{
			claim:           FewerOutcomes("promising/promising-in-promise-free", atomicRings, machine, promiseFree),
			source:          promisingLecture,
			budget:          budget{size: 4},
			refutedBySearch: true,
		},
		{
			claim: includes("promising/rc11-in-promising", withoutSC, rc11),
			statement: "Without SC accesses and SC fences, " +
				"every outcome of a program that rc11 defines is one under promising.",
			source: promisingPaper,
			budget: budget{programs: 500, size: 6},
			twin: twin{
				mistake: "c11-dep in place of rc11",
				check:   func() Check { return includes("", withoutSC, Declarative(models.C11Dep)).Check },
			},
		},
		{
			claim:     includes("promising/rc11-in-promising/sc-fences", withoutSCAccesses, rc11),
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
			claim: sameAsNaiveExplorer("promising/reference", paperMachine),
			statement: "With reads and future memories held to a small domain, " +
				"the reduced search has the outcomes of the naive explorer.",
			source: promisingPaper,
			budget: budget{programs: 150, size: 4},
			twin: twin{
				mistake: "a plain write cannot be promised",
				check:   func() Check { return sameAsNaiveExplorer("", paperMachine.withoutPlainPromises()).Check },
			},
		},
		{
			claim:     sameAsUnpruned("promising/pruning", paperMachine),
			statement: "The promising machine's search has the same outcomes with its pruning switched off.",
			source:    promisingPaper,
			budget:    budget{programs: 600, size: largestSkeleton},
			twin: twin{
				mistake: "no promise if no other thread reads it",
				check:   func() Check { return sameAsUnpruned("", pruneUnreadPromises).Check },
			},
		},

		{
			claim:  neverStuck("promising/never-stuck", paperMachine),
			source: promisingPaper,
			budget: budget{programs: 200, size: 5},
			twin: twin{
				mistake: "certifying in the current memory only",
				check:   func() Check { return neverStuck("", certifyInCurrentMemory).Check },
			},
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

// includes claims that the machine has every outcome of s, for a program with no data race.
func includes(name string, f generators.Fragment, s Semantics) Theorem {
	f = Proposing(withShape(f, storeAfterReads), s.Axioms, models.PromiseFree)
	t := FewerOutcomes(name, f, s, paperMachine.semantics())
	included := t.Check
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if r, err := s.Run(ctx, p, o); err != nil || r.Race != nil {
			return Finding{}, err
		}
		return included(ctx, p, o)
	}
	return t
}

// storeAfterReads gives half of the programs a dependency from each load to the store of a constant
// that follows it, by having the store add what was read. Without one, the store can just be promised.
func storeAfterReads(p *program.Program, r *rand.Rand) *program.Program {
	if r.IntN(2) == 0 {
		return p
	}
	for _, t := range p.Threads {
		for i := 1; i < len(t.Body); i++ {
			read, write := &t.Body[i-1], &t.Body[i]
			keepsValue := read.Command == program.Load && read.Reg != program.NoReg
			if keepsValue && write.Command == program.Store && write.Expr.Op == program.OpConst {
				write.Expr = program.Binary(program.OpAdd, program.Use(read.Reg), write.Expr)
			}
		}
	}
	return p
}

// whenPromisesMatter finds a program non-trivial if v has an outcome that needs a promise.
func whenPromisesMatter(v variant, check Check) Check {
	return func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if f, err := check(ctx, p, o); err != nil || f.Failure != nil {
			return f, err
		}
		with, err := v.Run(ctx, p, o)
		if err != nil {
			return Finding{}, err
		}
		return classifyByPromises(ctx, with, o)
	}
}

// classifyByPromises finds a program non-trivial if its result has an outcome that needs a promise.
func classifyByPromises(ctx context.Context, with *program.Result, o program.Options) (Finding, error) {
	without, err := noPromises.Run(ctx, with.Program, o)
	if err != nil {
		return Finding{}, err
	}
	return Finding{NonTrivial: len(with.Beyond(without)) > 0}, nil
}

// sameSearch claims that v has the outcomes of another search of the same machine.
// It classifies a program as [whenPromisesMatter] does, without running v again.
func sameSearch(name string, f generators.Fragment, v variant, other Semantics) Theorem {
	t := SameOutcomes(name, f, v.semantics(), other)
	t.NonTrivial = needsPromise
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		var with *program.Result // the first: a comparison may go on to a larger loop bound
		recording := v.semantics()
		recording.Run = func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
			r, err := v.Run(ctx, p, o)
			with = cmp.Or(with, r)
			return r, err
		}
		finding, err := SameOutcomes(name, f, recording, other).Check(ctx, p, o)
		if err != nil || finding.Failure != nil {
			return finding, err
		}
		return classifyByPromises(ctx, with, o)
	}
	return t
}

// sameAsNaiveExplorer holds the search of v against [promising.Reference].
// It leaves out loops, which that cannot afford, and like it certifies for the domain only.
func sameAsNaiveExplorer(name string, v variant) Theorem {
	v.tweak = tweak.HoldCertification
	v.suffix += "/certify-for-domain"
	f := withRings(withoutSCAccesses)
	f.Loops = false
	naive := Semantics{Name: "the naive explorer", Run: promising.Reference}
	t := sameSearch(name, f, v, naive)
	same := t.Check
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
