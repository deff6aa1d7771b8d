package catalogue

// The fast engines run only the last iteration of a loop that waits. These claims hold that to plain unrolling.

import (
	"context"
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/spinning"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

const waitingSource = "Lockstep's treatment of loops that wait"

func waitingLoops() (all []entry) {
	for _, c := range []struct {
		*Model
		generators.Fragment
		size int
	}{
		{models.TSO, generators.Plain, 7},
		{models.COH, generators.Plain, 7},
		{models.RC11, generators.C11, 7},
		{flaggingRC11(), generators.C11, 7},
		{models.LLVM, generators.C11, 5}, // each racy read multiplies the executions
		{models.C11Basic, releaseAcquire, 7},
		{models.C11Orig, generators.C11, 7},
		{models.ARMv8, armv8Code, 7},
		{models.Power, powerCode, 7},
	} {
		all = append(all, waitingOutcomes(c.Model, c.Fragment, c.size))
	}
	return append(all,
		waitingCounts(models.TSO, generators.Plain),
		waitingCounts(models.RC11, atomics),
		waitingDeadlocks(models.TSO, generators.Plain),
		waitingDeadlocks(models.RC11, generators.C11),
		waitingDeadlocks(models.ARMv8, armv8Code),
		noDeadlock(models.SC, generators.Plain),
		noDeadlock(models.RC11, generators.C11),
		entry{
			claim: Theorem{
				Name:       "waiting/without-release-sequences",
				Fragment:   Proposing(spinning.SimplePrograms(releaseAcquire), models.C11Basic, models.Cpp20),
				NonTrivial: "it has a loop",
				Check:      likeUnrolling(models.C11Basic, oneIteration(models.C11Basic)),
			},
			statement: "Under c11-basic, which has no release sequences, the last iteration " +
				"of each loop that waits gives every outcome.",
			source: waitingSource,
			refutedBy: "shared x, y\n{ x := 1; y.rel := 1 } || { a := 1; while a = 1 { a := XCHG(y, 1) } } || " +
				"{ b := y.acq; c := x; y := 2 }",
		},
	)
}

// flaggingRC11 has a flag that a failed iteration may raise, and one that it cannot.
func flaggingRC11() *Model {
	flag := func(name string, r Rel) Axiom {
		a := Empty(name, r)
		a.Role, a.Negated = algebra.Flag, true
		return a
	}
	return models.RC11.With("rc11-with-flags",
		flag("stale-sc-read", Seq(Mode(program.SC).ID(), RB)),
		flag("overwritten-release", Seq(Mode(program.Rel).Minus(U).ID(), MO.External(), W.Minus(U).ID())),
	)
}

const wasAwaited = "some loop was run as one that waits"

func waitingOutcomes(m *Model, f generators.Fragment, size int) entry {
	return entry{
		claim: Theorem{
			Name:       "waiting/outcomes/" + m.Name(),
			Fragment:   Proposing(spinning.Programs(f), m),
			NonTrivial: wasAwaited,
			Check:      likeUnrolling(m, Declarative(m).Run),
		},
		statement: "Under " + m.Name() + ", leaving out failed iterations gives " +
			"the outcomes, the races and the flags of plain unrolling.",
		source:   waitingSource,
		anywhere: true,
		budget:   budget{programs: 300, size: size},
		twin: twin{
			mistake: "every loop waits",
			check:   func() Check { return likeUnrolling(m, oneIteration(m)) },
		},
	}
}

// oneIteration runs each loop as if its failed iterations could be left out, whatever it does and whatever m is.
func oneIteration(m *Model) Run {
	return func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		r, err := spinning.Unrolling{Model: m, Iterations: 1}.Run(ctx, p, o)
		if err == nil {
			r.Awaited, r.Bounded = r.Bounded, false
		}
		return r, err
	}
}

// likeUnrolling claims that awaiting has all that plain unrolling has at the same bound and, if it calls
// its result exact, at the next bound too. What it has beyond that, plain unrolling must have at a higher one.
func likeUnrolling(m *Model, awaiting Run) Check {
	const mostExtra = 4
	return func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		o.Unroll, o.UnrollUncounted = 0, o.Iterations()
		awaited, err := awaiting(ctx, p, o)
		if err != nil {
			return Finding{}, err
		}
		for extra := 0; ; extra++ {
			unrolling := spinning.Unrolling{Model: m, Iterations: o.Iterations() + extra}
			unrolled, err := unrolling.Run(ctx, p, o)
			if err != nil {
				return Finding{}, err
			}
			finding := Finding{NonTrivial: awaited.Awaited, Counts: howCompared(awaited, unrolling, o)}
			if extra == 0 || !awaited.Bounded {
				if finding.Failure = lacking(awaited, unrolled, "waiting", "plain unrolling"); finding.Failure != nil {
					return finding, nil
				}
			}
			invented := lacking(unrolled, awaited, "plain unrolling", "waiting")
			last := !unrolled.Bounded || extra == mostExtra
			if last || invented == nil && (extra > 0 || awaited.Bounded) {
				finding.Failure = invented
				return finding, nil
			}
		}
	}
}

// howCompared is what a report counts the program of r as, if the deepest unrolling that r was held to is u.
// It says whether waiting spared r the loop bound, and whether the two sides shared an engine.
func howCompared(r *program.Result, u spinning.Unrolling, o program.Options) (counts []string) {
	if r.Awaited && !r.Bounded {
		counts = append(counts, words.MadeExact)
	}
	if u.TooLarge(r.Program, o) {
		counts = append(counts, "unrolled by the fast engines")
	}
	return counts
}

// lacking returns an outcome, a race or a flag that has has and lacks lacks, or nil.
func lacking(lacks, has *program.Result, without, with string) *Failure {
	failure := func(what, which string) *Failure {
		kind := fmt.Sprintf("%s has %s that %s lacks", with, what, without)
		return &Failure{Kind: kind, Detail: kind + words.Within(lacks) + ": " + which, Bounded: lacks.Bounded}
	}
	if extra := has.Beyond(lacks); len(extra) > 0 {
		f := failure("an outcome", has.Format(extra[0]))
		f.Vars, f.Outcome, f.Allows, f.Forbids = has.Vars, extra[0], with, without
		return f
	}
	if has.Race != nil && lacks.Race == nil {
		return failure("a race", has.Race.Format(has.Program))
	}
	for _, flag := range has.Flags {
		if !slices.Contains(lacks.Flags, flag) {
			return failure("a flag", flag)
		}
	}
	return nil
}

func waitingCounts(m *Model, f generators.Fragment) entry {
	return entry{
		claim: Theorem{
			Name:       "waiting/counts/" + m.Name(),
			Fragment:   Proposing(spinning.SimplePrograms(f), m),
			NonTrivial: wasAwaited + ", and some run finishes",
			Check:      countsOf(1, m),
		},
		statement: "Under " + m.Name() + ", if each loop plainly waits, the result is not bounded, " +
			"and counts just the executions in which no iteration fails.",
		source: waitingSource,
		budget: budget{programs: 200, size: 7},
		twin:   twin{mistake: "one failed iteration is counted", check: func() Check { return countsOf(2, m) }},
	}
}

// countsOf claims that waiting is exact, with the counts of the runs that finish within so many iterations.
func countsOf(iterations int, m *Model) Check {
	return func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		o.Unroll = 0
		awaited, err := Declarative(m).Run(ctx, p, o)
		if err != nil {
			return Finding{}, err
		}
		unrolling := spinning.Unrolling{Model: m, Iterations: iterations}
		unrolled, err := unrolling.Run(ctx, p, o)
		if err != nil {
			return Finding{}, err
		}
		finding := Finding{NonTrivial: awaited.Awaited && awaited.Len() > 0, Counts: howCompared(awaited, unrolling, o)}
		if awaited.Bounded {
			const kind = "the result is bounded"
			finding.Failure = &Failure{Kind: kind, Detail: kind}
		}
		for _, outcome := range slices.Concat(awaited.Outcomes(), unrolled.Outcomes()) {
			if got, want := awaited.Count(outcome), unrolled.Count(outcome); got != want {
				detail := fmt.Sprintf("the count of %s is %d, and not %d", awaited.Format(outcome), got, want)
				finding.Failure = &Failure{Kind: "the counts differ", Detail: detail}
				break
			}
		}
		return finding, nil
	}
}

func waitingDeadlocks(m *Model, f generators.Fragment) entry {
	anyWrite := func(*graph.Graph, int) bool { return true }
	return entry{
		claim: Theorem{
			Name:       "waiting/deadlocks/" + m.Name(),
			Fragment:   Proposing(spinning.Programs(f), m),
			NonTrivial: wasAwaited,
			Check:      deadlocksBy(spinning.ReadsLast, m),
		},
		statement: "Under " + m.Name() + ", a deadlock is reported only if plain unrolling has an execution in " +
			"which threads wait for ever. Unless the result is bounded, it is reported whenever there is one.",
		source:   waitingSource,
		anywhere: true,
		budget:   budget{programs: 200, size: 7},
		twin: twin{
			mistake: "a thread may read an old write for ever",
			check:   func() Check { return deadlocksBy(anyWrite, m) },
		},
	}
}

// deadlocksBy claims that waiting reports a deadlock just if [spinning.Deadlocked] finds one in plain unrolling.
func deadlocksBy(current spinning.Current, m *Model) Check {
	const mostExtra = 2
	return func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		o.Unroll, o.UnrollUncounted = 0, o.Iterations()
		awaited, err := Declarative(m).Run(ctx, p, o)
		if err != nil {
			return Finding{}, err
		}
		reported := awaited.Deadlock != nil
		var found *graph.Graph
		unrolling := spinning.Unrolling{Model: m}
		// It takes an iteration to settle the registers, and another to show that they stay so.
		for extra := 0; found == nil && (extra == 0 || reported && extra <= mostExtra); extra++ {
			unrolling.Iterations = o.Iterations() + extra
			found, err = unrolling.Find(ctx, p, o, func(g *graph.Graph) bool { return spinning.Deadlocked(g, current) })
			if err != nil {
				return Finding{}, err
			}
		}
		finding := Finding{NonTrivial: awaited.Awaited, Counts: howCompared(awaited, unrolling, o)}
		switch {
		case reported && found == nil:
			const kind = "a deadlock is reported, and plain unrolling has none"
			finding.Failure = &Failure{Kind: kind, Detail: kind, Bounded: true}
		case reported:
			finding.Counts = append(finding.Counts, "with a deadlock")
		case found != nil && !awaited.Bounded:
			const kind = "a deadlock is not reported"
			finding.Failure = &Failure{Kind: kind, Detail: kind + ":\n" + found.String()}
		}
		return finding, nil
	}
}

// noDeadlock is false of many programs. A test file can expect it to hold of its own.
func noDeadlock(m *Model, f generators.Fragment) entry {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		// An iteration may fail even if it changes a register, as long as no outcome shows that one.
		o.Unroll, o.Observe = 0, []program.Var{}
		r, err := Declarative(m).Run(ctx, p, o)
		if err != nil {
			return Finding{}, err
		}
		finding := Finding{NonTrivial: r.Awaited, Counts: []string{words.ForAnyBound}}
		if r.Deadlock != nil {
			const kind = "a thread can wait for ever"
			detail := fmt.Sprintf("thread %d can wait for ever under %s", r.Deadlock.Waiters[0].Thread, m.Name())
			finding.Failure = &Failure{Kind: kind, Detail: detail}
			return finding, nil
		}
		if r.Bounded {
			finding.Counts = []string{words.Bounded}
		}
		return finding, r.Conclusive()
	}
	return entry{
		claim: Theorem{
			Name:       "waiting/no-deadlock/" + m.Name(),
			Fragment:   spinning.Programs(f),
			NonTrivial: wasAwaited,
			Check:      check,
		},
		statement:       "Under " + m.Name() + ", no thread waits for ever.",
		source:          waitingSource,
		anywhere:        true,
		refutedBySearch: true,
	}
}
