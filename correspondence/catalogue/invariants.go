package catalogue

// The claims about the invariant logic, whose rules are in package hoare.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/hoare"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

// eitherWrite writes 2 to x or 1 to y but never both, which no proof can show.
const eitherWrite = "shared x, y\n{ x := 1 } || { a := CAS(x, 0, 2); if !a { y := 1 } }"

// In heldLock, the lock waits for ever unless it has been passed. But waiting is no ctrl edge.
const heldLock = "shared x, l = 1\n{ a := x; l := 1 - a } || { lock(l); x := 1 }"

func locksStartFree(p *program.Program) bool {
	for x, value := range p.InitialMemory() {
		locks := func(s *program.Stmt) bool { return s.Command == program.Lock && s.Reaches(program.Loc(x)) }
		if value != 0 && p.Has(locks) {
			return false
		}
	}
	return true
}

func invariantLogic() []entry {
	machine, uncertified := paperMachine.semantics(), certifyNever.semantics()
	cpp20, coh, c11Dep := Declarative(models.Cpp20), Declarative(models.COH), Declarative(models.C11Dep)
	rings, atomicRings, plainRings := withRings(nearPromising), withRings(atomics), withRings(generators.Plain)
	freeLocks := atomicRings
	freeLocks.Admits = admittedByBoth(freeLocks.Admits, locksStartFree)
	lecture, flawed := logic{hoare.Standard()}, logic{hoare.StoreByValueSets()}
	withFreeLocks := lecture.leastIsSound("thin-air/invariant-logic/c11-dep", freeLocks, c11Dep)
	const byValueSets = "a store may write any value that J allows its location"
	return []entry{
		{
			claim:  lecture.leastIsSound("thin-air/invariant-logic/promising", rings, machine),
			source: promisingLecture,
			budget: budget{programs: 250, size: 5},
			twin: twin{
				mistake: "cpp20 in place of promising",
				check:   func() Check { return lecture.leastIsSound("", rings, cpp20).Check },
			},
		},
		{
			claim:     lecture.leastIsSound("thin-air/invariant-logic/promising/certify-never", rings, uncertified),
			source:    promisingLecture,
			budget:    budget{size: uncertifiedSize},
			refutedBy: lbData,
		},
		{
			claim:     withFreeLocks,
			statement: "Let every lock start free. " + withFreeLocks.Statement,
			source:    promisingLecture,
			budget:    budget{programs: 250, size: 5},
			twin: twin{
				mistake: "cpp20 in place of c11-dep",
				check:   func() Check { return lecture.leastIsSound("", freeLocks, cpp20).Check },
			},
		},
		{
			claim:     lecture.leastIsSound("thin-air/invariant-logic/c11-dep/held-lock", atomicRings, c11Dep),
			source:    promisingLecture,
			refutedBy: heldLock,
		},
		{
			claim:     lecture.leastIsSound("thin-air/invariant-logic/cpp20", atomicRings, cpp20),
			source:    promisingLecture,
			refutedBy: lbData,
		},
		{
			claim:     lecture.leastIsSound("thin-air/invariant-logic/coh", plainRings, coh),
			source:    promisingLecture,
			refutedBy: lbData,
		},

		{
			claim:  lecture.relationalIsSound("thin-air/relational-invariant/promising", rings, machine),
			source: promisingLecture,
			budget: budget{programs: 1000, size: 5},
			twin: twin{
				mistake: byValueSets,
				check:   func() Check { return flawed.relationalIsSound("", rings, machine).Check },
			},
		},
		{
			claim:     lecture.relationalIsSound("thin-air/relational-invariant/cpp20", atomicRings, cpp20),
			source:    promisingLecture,
			refutedBy: lbControl,
		},
		{
			claim:     lecture.relationalIsSound("thin-air/relational-invariant/coh", plainRings, coh),
			source:    promisingLecture,
			refutedBy: lbControl,
		},
		{
			claim:  lecture.valueSetsSuffice("thin-air/relational-invariant/value-sets-suffice", rings),
			source: promisingLecture,
			budget: budget{programs: 200, size: 5},
			twin: twin{
				mistake: byValueSets,
				check:   func() Check { return flawed.valueSetsSuffice("", rings).Check },
			},
		},
		{
			claim:     lecture.provesRelations("thin-air/relational-invariant/complete", rings, machine),
			source:    promisingLecture,
			refutedBy: eitherWrite,
		},
	}
}

// A logic is the lecture's rules, or wrong ones.
type logic struct{ hoare.Rules }

// provable is f with Admits set to the programs whose least proof is within the search's limits. Any other
// proof is larger still, so nothing could be tested of the rest, and they must not count as programs that pass.
func provable(f generators.Fragment) generators.Fragment {
	f.Admits = admittedByBoth(f.Admits, hasProof)
	return f
}

func hasProof(p *program.Program) bool {
	_, err := hoare.Standard().Least(context.Background(), p)
	return err == nil
}

// withThinAir is o with a value to offer that p does not mention. spare is one more, which is not offered.
func withThinAir(p *program.Program, o program.Options) (_ program.Options, spare program.Value) {
	fresh := slices.Max(p.Constants()) + 1
	o.Constants = append(slices.Clip(o.Constants), fresh)
	return o, fresh + 1
}

// What a report counts of the programs that pass [logic.leastIsSound].
const (
	finiteInvariant = "have a finite invariant"
	noInvariant     = "unchecked, as J is too large"
	postconditions  = "have a postcondition"
)

// leastIsSound claims that the least value sets of a program hold under s, and so does its strongest proof.
// The value sets are those of runs within the loop bound, so they may be tighter than the proof's, or exist
// where it does not. A program that has neither meets no premise of the claim, and is trivial.
func (l logic) leastIsSound(name string, f generators.Fragment, s Semantics) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		o, _ = withThinAir(p, o)
		j, fragile, err := hoare.BySteps(ctx, p, o)
		if err != nil {
			return Finding{}, err
		}
		if j == nil {
			return Finding{Counts: []string{noInvariant}}, nil
		}
		least, err := l.Least(ctx, p)
		if err != nil && !errors.Is(err, hoare.ErrTooLarge) {
			return Finding{}, err
		}
		// One location at a time, since all at once would multiply the outcomes.
		for x := range program.Loc(len(j)) {
			seen, err := observeEnds(ctx, s, p, o, watch{locations: []program.Loc{x}})
			if err != nil {
				return Finding{}, err
			}
			failure := seen.outside(j[x], p.Locations[x], s)
			if failure == nil && least != nil {
				failure = seen.outside(least.J.ValuesAt(int(x)), p.Locations[x], s)
			}
			if failure != nil {
				return seen.refutes(failure)
			}
		}
		if least == nil {
			return Finding{NonTrivial: fragile, Counts: []string{finiteInvariant}}, nil
		}
		seen, err := observeEnds(ctx, s, p, o, watch{registers: true})
		if err != nil {
			return Finding{}, err
		}
		if failure := seen.againstPost(least, s, p); failure != nil {
			return seen.refutes(failure)
		}
		return Finding{NonTrivial: fragile, Counts: []string{finiteInvariant, postconditions}}, nil
	}
	return Theorem{
		Name: name,
		Statement: fmt.Sprintf("Let J give each location a set of at most %d values, with its initial one. "+
			"If each thread writes only values in J whenever it reads only values in J, "+
			"then under %s so does the whole program. Its outcomes satisfy any postcondition that is found "+
			"by Hoare logic with assertions P ∧ J, where P speaks only of registers.", hoare.MaxValues, s.Name),
		Fragment:   Proposing(f, s.Axioms),
		NonTrivial: "a thread that read outside the least J could write outside it",
		Check:      check,
	}
}

// relationalIsSound claims that proofs with a J that relates locations hold under s.
func (l logic) relationalIsSound(name string, f generators.Fragment, s Semantics) Theorem {
	return Theorem{
		Name: name,
		Statement: fmt.Sprintf("Let J be a finite set of memories that is not a product of value sets. "+
			"If Hoare logic with assertions P ∧ J, where P speaks only of registers, proves a triple, then under %s "+
			"every choice of a written value for each location satisfies J, and every outcome the postcondition.",
			s.Name),
		Fragment:   provable(Proposing(f, s.Axioms)),
		NonTrivial: "the rules accept a J that is not a product, and a thread that read outside it could break it",
		Check: func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
			o, spare := withThinAir(p, o)
			proofs, err := l.Relational(ctx, p, spare)
			if len(proofs) == 0 {
				return Finding{}, err
			}
			finding, err := l.hold(ctx, proofs, s, p, o)
			finding.Counts = []string{"have a relational invariant"}
			return finding, err
		},
	}
}

// hold tests what each proof concludes against the runs of p under s.
func (l logic) hold(
	ctx context.Context, proofs []*hoare.Outline, s Semantics, p *program.Program, o program.Options,
) (finding Finding, err error) {
	seen, err := observeEnds(ctx, s, p, o, everything(p))
	if err != nil {
		return Finding{}, err
	}
	for _, proof := range proofs {
		if failure := cmp.Or(seen.againstJ(proof, s, p), seen.againstPost(proof, s, p)); failure != nil {
			return seen.refutes(failure)
		}
		if !finding.NonTrivial {
			if finding.NonTrivial, err = l.RulesOut(ctx, p, proof.J, o.Domain(p)); err != nil {
				return Finding{}, err
			}
		}
	}
	return finding, nil
}

// valueSetsSuffice claims that a relational J proves nothing that value sets do not.
func (l logic) valueSetsSuffice(name string, f generators.Fragment) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		_, spare := withThinAir(p, o)
		least, err := l.Least(ctx, p)
		if err != nil {
			return Finding{}, err
		}
		proofs, err := l.Relational(ctx, p, spare)
		if err != nil {
			return Finding{}, err
		}
		for _, proof := range append(proofs, least) {
			implied := least.J.Implies(proof.J) && slices.EqualFunc(least.Post, proof.Post, (*hoare.Assertion).Implies)
			if !implied || least.J.Relational() {
				const format = "the proof with J ≜ %s does not follow from value sets: the least J is %s"
				detail := fmt.Sprintf(format, proof.J.Format(locationNames(p)), least.J.Format(locationNames(p)))
				return Finding{Failure: &Failure{Kind: "a relation proves more", Detail: detail}, NonTrivial: true}, nil
			}
		}
		return Finding{NonTrivial: len(proofs) > 0}, nil
	}
	return Theorem{
		Name: name,
		Statement: "In Hoare logic with assertions P ∧ J, the least J is a product of value sets, " +
			"and its proof implies the invariant and the postcondition of every other.",
		Fragment:   provable(f),
		NonTrivial: "the rules accept a J that is not a product",
		Check:      check,
	}
}

// provesRelations claims that the logic proves how the locations are related under s, if it proves their
// values. It leaves out loops and locks, since the writes of a run that does not finish are not seen.
func (l logic) provesRelations(name string, f generators.Fragment, s Semantics) Theorem {
	f.Loops, f.Locks = false, false
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		least, err := l.Least(ctx, p)
		if err != nil {
			return Finding{}, err
		}
		seen, err := observeEnds(ctx, s, p, o, everything(p))
		if err != nil || !slices.EqualFunc(seen.memories.ValueSets(), least.J.ValueSets(), slices.Equal) {
			return Finding{}, err
		}
		if _, err := l.Prove(ctx, p, seen.memories); !errors.Is(err, hoare.ErrInvariant) {
			return Finding{NonTrivial: seen.memories.Relational()}, err
		}
		detail := fmt.Sprintf("under %s every run keeps J ≜ %s, but the rules prove only %s",
			s.Name, seen.memories.Format(locationNames(p)), least.J.Format(locationNames(p)))
		return seen.refutes(&Failure{Kind: "a true invariant has no proof", Detail: detail})
	}
	return Theorem{
		Name: name,
		Statement: fmt.Sprintf("If Hoare logic with assertions P ∧ J proves just which values each location takes "+
			"under %s, then it proves which of them occur together.", s.Name),
		Fragment:   provable(f),
		NonTrivial: "the logic proves each location's values, and some of them never occur together",
		Check:      check,
	}
}

// ends is what the finished runs of a program show, in the terms of the logic.
type ends struct {
	memories  *hoare.Invariant   // each choice, within one run, of a written value for each watched location
	registers []*hoare.Assertion // the final ones, by thread, if they are watched
	sampled   bool               // some of these may not be real
}

// A watch is what to observe of a run.
type watch struct {
	locations []program.Loc
	registers bool
}

func everything(p *program.Program) watch {
	w := watch{registers: true}
	for x := range program.Loc(len(p.Locations)) {
		w.locations = append(w.locations, x)
	}
	return w
}

// observeEnds runs p under s, beside a thread that reads each watched location.
// Those reads are relaxed, so none limits what the next may return.
func observeEnds(ctx context.Context, s Semantics, p *program.Program, o program.Options, w watch) (ends, error) {
	var watched []program.Thread
	if w.registers {
		watched = p.Threads
	}
	o.Observe = []program.Var{}
	for i, t := range watched {
		for r := range t.Registers {
			o.Observe = append(o.Observe, program.Var{Thread: i, Index: r})
		}
	}
	var observer program.Thread
	for r, x := range w.locations {
		observer.Registers = append(observer.Registers, p.Locations[x].Name)
		observer.Body = append(observer.Body, program.Stmt{Command: program.Load, Reg: program.Reg(r), Loc: x})
		o.Observe = append(o.Observe, program.Var{Thread: len(p.Threads), Index: r})
	}
	q := p.Clone()
	if len(w.locations) > 0 {
		q.Threads = append(q.Threads, observer)
	}
	o.UnrollWaits = true // as in every comparison of semantics
	r, err := s.Run(ctx, q, o)
	if err != nil {
		return ends{}, err
	}
	if r.Bounded && r.Len() == 0 { // a race does not decide these claims
		return ends{}, program.ErrNoRunFinished
	}
	seen := ends{memories: &hoare.Invariant{}, sampled: r.Sampled}
	for range watched {
		seen.registers = append(seen.registers, &hoare.Assertion{})
	}
	for _, outcome := range r.Outcomes() {
		values := outcome.AppendValues(nil)
		for i, t := range watched {
			seen.registers[i].Add(values[:len(t.Registers)])
			values = values[len(t.Registers):]
		}
		seen.memories.Add(values)
	}
	return seen, nil
}

// outside returns how the runs, which watched only l, give it a value that is not allowed, or nil.
func (e ends) outside(allowed []program.Value, l program.Location, s Semantics) *Failure {
	for _, v := range e.memories.ValuesAt(0) {
		if !slices.Contains(allowed, v) {
			const format = "each thread keeps %s in %v, but under %s it gets the value %d"
			return &Failure{Kind: breaksJ, Detail: fmt.Sprintf(format, l.Name, allowed, s.Name, v)}
		}
	}
	return nil
}

const breaksJ = "a write breaks the invariant"

// againstJ returns how the runs, which watched every location, contradict a proof's J, or nil.
func (e ends) againstJ(proof *hoare.Outline, s Semantics, p *program.Program) *Failure {
	locations := locationNames(p)
	for m := range e.memories.All() {
		if !proof.J.Has(m) {
			detail := fmt.Sprintf("each thread keeps J ≜ %s, but under %s a further thread can read %s",
				proof.J.Format(locations), s.Name, hoare.SetOf(m).Format(locations))
			return &Failure{Kind: breaksJ, Detail: detail}
		}
	}
	return nil
}

// againstPost returns how the runs, which watched the registers, contradict a proof's postcondition, or nil.
func (e ends) againstPost(proof *hoare.Outline, s Semantics, p *program.Program) *Failure {
	locations := locationNames(p)
	for i, t := range p.Threads {
		for final := range e.registers[i].All() {
			if !proof.Post[i].Has(final) {
				const format = "with J ≜ %s, thread %d has the postcondition %s, but under %s it can end with %s"
				detail := fmt.Sprintf(format, proof.J.Format(locations), i, proof.Post[i].Format(t.Registers),
					s.Name, hoare.SetOf(final).Format(t.Registers))
				return &Failure{Kind: "an outcome breaks the postcondition", Detail: detail}
			}
		}
	}
	return nil
}

// refutes is the finding for a failure that rests on e.
func (e ends) refutes(failure *Failure) (Finding, error) {
	if e.sampled {
		return Finding{}, program.ErrSampled
	}
	return Finding{Failure: failure, NonTrivial: true}, nil
}

func locationNames(p *program.Program) (names []string) {
	for _, l := range p.Locations {
		names = append(names, l.Name)
	}
	return names
}
