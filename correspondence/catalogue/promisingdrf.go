package catalogue

// What the promising machine guarantees to programs that avoid races.

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/transform"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
)

const weaklyShared = "the premise holds, though threads share a location that has a relaxed or plain write"

// The second thread can certify a promise of z before it reads w, but once it
// has read 0 it fulfils the promise only with the help of the third.
const staleCertificate = "shared w, x, y, z\n{ w.rel := 1 } || " +
	"{ b := w.acq; if b = 1 { z := 1 } else { y.rel := 1; a := x; if a = 1 { z := 1 } } } || " +
	"{ c := y.acq; if c = 1 { d := z; if d = 1 { x := 1 } } }"

func raceFreedom() []entry {
	return []entry{
		{
			claim:  keyLemma("promising/key-lemma", paperMachine),
			source: promisingPaper,
			budget: budget{programs: 400, size: 9},
			twin: twin{
				mistake: "a write in a race need not release",
				check: func() Check {
					return drf("", paperMachine, noPromises.Machine, noPromises.semantics(), weakRead).Check
				},
			},
		},
		{
			claim:     keyLemma("promising/key-lemma/certify-on-promising", certifyOnPromising),
			source:    promisingPaper,
			budget:    budget{size: 9},
			refutedBy: staleCertificate,
		},
		{
			claim:     keyLemma("promising/key-lemma/certify-never", certifyNever),
			source:    promisingPaper,
			refutedBy: lbControl,
		},
		{
			claim:  drfRA("promising/drf-ra", paperMachine),
			source: promisingPaper,
			budget: budget{programs: 400, size: 7},
			twin: twin{
				mistake: "a read in a race need not acquire",
				check: func() Check {
					return drf("", paperMachine, everyAccessRA(), *model("ra").Machine, weakWrite).Check
				},
			},
		},
		{
			claim:     drfRA("promising/drf-ra/certify-never", certifyNever),
			source:    promisingPaper,
			refutedBy: lbControl,
		},
		{
			claim:  drfLock("promising/drf-lock", paperMachine),
			source: promisingPaper,
			budget: budget{programs: 300, size: 9},
			twin: twin{
				mistake: "two writes may race",
				check:   func() Check { return drfLockDespiteWriteRaces().Check },
			},
		},
		{
			claim:     drfLock("promising/drf-lock/certify-never", certifyNever),
			source:    promisingPaper,
			budget:    budget{size: uncertifiedSize},
			refutedBy: lbControl,
		},
	}
}

func keyLemma(name string, v variant) Theorem {
	t := drf(name, v, noPromises.Machine, noPromises.semantics(), weakAccess)
	t.Statement = fmt.Sprintf("If without promises a program races only on release and acquire accesses, "+
		"%s gives it no further outcome.", v.inWords)
	return t
}

func drfRA(name string, v variant) Theorem {
	t := drf(name, v, everyAccessRA(), *model("ra").Machine, weakAccess)
	t.Statement = fmt.Sprintf("If a program races only on release and acquire accesses when all are run as such, "+
		"%s gives it just its outcomes under ra.", v.inWords)
	return t
}

// everyAccessRA is the machine without promises in which every read acquires
// and every write releases, whatever its label says.
func everyAccessRA() promising.Machine {
	rules := promising.StandardRules()
	rules.Readable = asRA(rules.Readable)
	rules.Read = asRA(rules.Read)
	rules.Write = asRA(rules.Write)
	rules.Released = asRA(rules.Released)
	return promising.Machine{NoPromises: true, Rules: rules}
}

func asRA[T any](rule func(promising.TView, promising.Access) T) func(promising.TView, promising.Access) T {
	return func(v promising.TView, a promising.Access) T {
		a.Mode = program.AcqRel
		return rule(v, a)
	}
}

// A weakness says whether a is too weak to be in a race with b.
type weakness func(a, b program.Step) bool

func weakWrite(a, _ program.Step) bool  { return a.Writes() && !a.Mode.Releases() }
func weakRead(a, b program.Step) bool   { return a.Reads() && b.Writes() && !a.Mode.Acquires() }
func weakAccess(a, b program.Step) bool { return weakWrite(a, b) || weakRead(a, b) }

// weakRaces lists the locations at which, on m, a weak access is in a race.
func weakRaces(
	ctx context.Context, m promising.Machine, weak weakness, p *program.Program, o program.Options,
) ([]program.Loc, error) {
	races, err := m.Races(ctx, p, o)
	var locs []program.Loc
	for _, race := range races {
		if weak(race.A, race.B) || weak(race.B, race.A) {
			locs = append(locs, race.A.Loc)
		}
	}
	return locs, err
}

// drf claims that v has the outcomes of strong, if the premise machine meets no weak race.
func drf(name string, v variant, premise promising.Machine, strong Semantics, weak weakness) Theorem {
	f := mostlyRaceFree(premise)
	conclusion := SameOutcomes("", f, v.semantics(), strong)
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if racy, err := weakRaces(ctx, premise, weak, p, o); err != nil || racy != nil {
			return Finding{}, err
		}
		return checkConclusion(ctx, conclusion, p, o)
	}
	return Theorem{Name: name, Fragment: f, NonTrivial: weaklyShared, Check: check}
}

// checkConclusion checks the conclusion of a theorem whose premise p meets.
func checkConclusion(ctx context.Context, conclusion Theorem, p *program.Program, o program.Options) (Finding, error) {
	finding, err := conclusion.Check(ctx, p, o)
	return Finding{Failure: finding.Failure, NonTrivial: sharesWeakly(p), Counts: []string{"meet the premise"}}, err
}

// mostlyRaceFree generates programs in which nearly every access to a location
// with a weak race on m has been made release or acquire. It drops three in four
// of the trivial ones.
func mostlyRaceFree(m promising.Machine) generators.Fragment {
	rings := withRings(withoutSCAccesses)
	return withShape(nearPromising, func(p *program.Program, r *rand.Rand) *program.Program {
		if writesOnlyIf(p) && r.IntN(2) == 0 {
			addDecoy(p, r)
		} else {
			p = rings.Shape(p, r)
		}
		racy, err := weakRaces(context.Background(), m, weakAccess, p, program.Options{MaxStates: 5000})
		for _, s := range p.Stmts() {
			if slices.ContainsFunc(racy, s.Reaches) && r.IntN(20) > 0 {
				s.SetMode(transform.ReleaseAcquireMode(s.Kind()))
			}
		}
		if err != nil {
			return nil
		}
		if !sharesWeakly(p) && r.IntN(4) > 0 {
			return nil
		}
		return p
	})
}

// addDecoy lets a thread certify one of its stores by a path that it need not take. On a signal from
// a new thread it does only that store. Otherwise it tells the others to start, and runs as before.
// So the decoy adds no race. It is the device of a stored witness, put around any program.
func addDecoy(p *program.Program, r *rand.Rand) {
	chosen := r.IntN(len(p.Threads))
	var stores []program.Stmt
	for s := range program.Walk(p.Threads[chosen].Body) {
		if s.Command == program.Store && s.Index == nil {
			stores = append(stores, *s)
		}
	}
	if stores == nil {
		return
	}
	signal, start := program.Loc(len(p.Locations)), program.Loc(len(p.Locations)+1)
	p.Locations = append(p.Locations, program.Location{Name: "signal"}, program.Location{Name: "start"})
	set := func(x program.Loc) []program.Stmt {
		return []program.Stmt{{Command: program.Store, Mode: program.Rel, Loc: x, Expr: program.Const(1)}}
	}
	branch := func(t *program.Thread, x program.Loc, then, otherwise []program.Stmt) {
		seen := t.Temp()
		t.Body = []program.Stmt{
			{Command: program.Load, Mode: program.Acq, Loc: x, Reg: seen},
			{Command: program.If, Expr: program.Use(seen), Then: then, Else: otherwise},
		}
	}
	for i := range p.Threads {
		if t := &p.Threads[i]; i == chosen {
			branch(t, signal, []program.Stmt{stores[r.IntN(len(stores))]}, append(set(start), t.Body...))
		} else {
			branch(t, start, t.Body, nil)
		}
	}
	p.Threads = append(p.Threads, program.Thread{Body: set(signal)})
}

// sharesWeakly reports whether a write that does not release, other than a
// lock, goes to a location that another thread accesses.
func sharesWeakly(p *program.Program) bool {
	for i, w := range p.Stmts() {
		for j, s := range p.Stmts() {
			if i != j && w.Writes() && !w.Mode.Releases() && !isLocking(w) && s.Reaches(w.Loc) {
				return true
			}
		}
	}
	return false
}
