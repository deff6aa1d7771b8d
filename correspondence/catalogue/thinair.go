package catalogue

// Values out of thin air: reasoning by invariants, and fake dependencies.

import (
	"context"
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

func thinAir() []entry {
	machine, uncertified := paperMachine.semantics(), certifyNever.semantics()
	rings, atomicRings := withRings(nearPromising), withRings(atomics)
	return []entry{
		{
			claim:  invariantLogic("thin-air/invariant-logic/promising", rings, machine),
			source: promisingLecture,
			budget: budget{programs: 250, size: 5},
			twin: twin{
				mistake: "cpp20 in place of promising",
				check:   func() Check { return invariantLogic("", rings, Declarative(models.Cpp20)).Check },
			},
		},
		{
			claim:     invariantLogic("thin-air/invariant-logic/promising/certify-never", rings, uncertified),
			source:    promisingLecture,
			budget:    budget{size: uncertifiedSize},
			refutedBy: lbData,
		},
		{
			claim:     invariantLogic("thin-air/invariant-logic/cpp20", atomicRings, Declarative(models.Cpp20)),
			source:    promisingLecture,
			refutedBy: lbData,
		},
		{
			claim:  fakeDependency("thin-air/fake-dependency/promising", "promising", rings),
			source: promisingLecture,
			budget: budget{programs: 400, size: 5},
			twin: twin{
				mistake: "c11-dep in place of promising",
				check:   func() Check { return fakeDependency("", "c11-dep", rings).Check },
			},
		},
		{
			claim:     fakeDependency("thin-air/fake-dependency/c11-dep", "c11-dep", atomicRings),
			source:    promisingLecture,
			refutedBy: lbFakeDependency,
		},
	}
}

// An invariant, J, gives the values that each location may hold.
type invariant [][]program.Value

// maxInvariant is the size at which a set of J is taken to grow for ever, as a counter's does.
const maxInvariant = 8

// withWrites returns j and every value that a thread can write when it reads only values in reads.
func (j invariant) withWrites(ctx context.Context, pool threads.Pool, reads invariant, limit int) (invariant, error) {
	j = slices.Clone(j)
	seen := map[*threads.State]bool{}
	for stack := slices.Clone(pool); len(stack) > 0; {
		s := stack[len(stack)-1].Settled()
		stack = stack[:len(stack)-1]
		if seen[s] || !s.Live() {
			continue
		}
		seen[s] = true
		if err := lts.Within(ctx, len(seen), limit); err != nil {
			return nil, err
		}
		answers := []program.Value{0} // a step that does not read ignores it
		if s.Reads() {
			answers = reads[s.At]
		}
		for _, v := range answers {
			for _, step := range s.Steps(v) {
				stack = append(stack, step.To)
				if step.Writes() && !slices.Contains(j[step.Loc], step.ValW) {
					j[step.Loc] = append(slices.Clip(j[step.Loc]), step.ValW)
				}
			}
		}
	}
	return j, nil
}

func (j invariant) equal(k invariant) bool { return slices.EqualFunc(j, k, slices.Equal) }

func (j invariant) tooLarge() bool {
	return slices.ContainsFunc(j, func(values []program.Value) bool { return len(values) > maxInvariant })
}

// leastInvariant returns the least J that meets the premise, or nil if it is too
// large. Any other includes it, so the claim for it is the claim for all.
// fragile means that a thread can write outside J once it reads outside J.
func leastInvariant(ctx context.Context, p *program.Program, o program.Options) (j invariant, fragile bool, err error) {
	pool, err := threads.Start(p, o)
	if err != nil {
		return nil, false, err
	}
	for _, l := range p.Locations {
		j = append(j, []program.Value{l.Init})
	}
	for {
		next, err := j.withWrites(ctx, pool, j, o.StateLimit())
		if err != nil || next.tooLarge() {
			return nil, false, err
		}
		if next.equal(j) {
			break
		}
		j = next
	}
	anyValue := slices.Repeat(invariant{o.Domain(p)}, len(j))
	wider, err := j.withWrites(ctx, pool, anyValue, o.StateLimit())
	return j, !wider.equal(j), err
}

// invariantLogic claims that under s a program keeps every invariant that each of its threads keeps.
func invariantLogic(name string, f generators.Fragment, s Semantics) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		// Thin air needs a value to offer that the program does not mention.
		o.Constants = append(slices.Clip(o.Constants), slices.Max(p.Constants())+1)
		j, fragile, err := leastInvariant(ctx, p, o)
		if j == nil || err != nil {
			return Finding{}, err
		}
		for x, allowed := range j {
			values, sampled, err := valuesOf(ctx, s, p, o, program.Loc(x))
			if err != nil {
				return Finding{}, err
			}
			for _, v := range values {
				if !slices.Contains(allowed, v) {
					if sampled {
						return Finding{}, program.ErrSampled
					}
					const format = "each thread keeps %s in %v, but under %s it gets the value %d"
					detail := fmt.Sprintf(format, p.Locations[x].Name, allowed, s.Name, v)
					failure := &Failure{Kind: "a write breaks the invariant", Detail: detail}
					return Finding{Failure: failure, NonTrivial: true}, nil
				}
			}
		}
		return Finding{NonTrivial: fragile, Counts: []string{"have a finite invariant"}}, nil
	}
	return Theorem{
		Name: name,
		Statement: fmt.Sprintf("Let J give each location a set of values with its initial one. "+
			"If each thread writes only values in J whenever it reads only values in J, "+
			"then under %s so does the whole program.", s.Name),
		Fragment:   Proposing(f, s.Axioms),
		NonTrivial: "a thread that read outside the least J could write outside it",
		Check:      check,
	}
}

// valuesOf returns the values that x takes in finished runs of p, by adding a thread that reads it.
// If sampled, it may not take them all.
func valuesOf(
	ctx context.Context, s Semantics, p *program.Program, o program.Options, x program.Loc,
) (values []program.Value, sampled bool, err error) {
	observer := program.Thread{Registers: []string{"seen"}, Body: []program.Stmt{{Command: program.Load, Loc: x}}}
	q := p.Clone()
	q.Threads = append(q.Threads, observer)
	o.Observe = []program.Var{{Thread: len(p.Threads)}}
	r, err := s.Run(ctx, q, o)
	if err != nil {
		return nil, false, err
	}
	if r.Bounded && r.Len() == 0 { // a race does not decide this claim
		return nil, false, program.ErrNoRunFinished
	}
	for _, outcome := range r.Outcomes() {
		values = outcome.AppendValues(values)
	}
	return values, r.Sampled, nil
}

// fakeDependency claims that it is sound under a model to replace a + 1 - a by 1, and the like.
func fakeDependency(name, modelName string, f generators.Fragment) Theorem {
	s, _ := column(modelName)
	t := Refinement{Source: s, Target: s, Transform: withoutFakeDependencies}.Theorem(name, f)
	t.Statement = fmt.Sprintf("Under %s, replacing an expression whose registers cancel out by its value "+
		"adds no outcome.", modelName)
	return t
}

// withoutFakeDependencies returns p with a constant in place of each expression
// whose registers cancel out, or nothing if it has no such expression.
func withoutFakeDependencies(p *program.Program) []*program.Program {
	q := p.Clone()
	changed := false
	for _, s := range q.Stmts() {
		for _, e := range s.Exprs() {
			if value, ok := cancelsOut(*e); ok {
				*e = program.Const(value)
				changed = true
			}
		}
	}
	if !changed {
		return nil
	}
	return []*program.Program{q}
}

// cancelsOut returns the value of e, if e uses registers and they all cancel out.
func cancelsOut(e *program.Expr) (value program.Value, ok bool) {
	if e == nil {
		return 0, false
	}
	sum := linearSum{coefficients: map[program.Reg]program.Value{}}
	isLinear := sum.add(e, 1)
	if !isLinear || len(sum.coefficients) == 0 {
		return 0, false
	}
	for _, k := range sum.coefficients {
		if k != 0 {
			return 0, false
		}
	}
	return sum.constant, true
}

// A linearSum is a constant plus a multiple of each of some registers.
type linearSum struct {
	constant     program.Value
	coefficients map[program.Reg]program.Value
}

// add adds k·e to the sum, and reports whether e is itself such a sum.
func (sum *linearSum) add(e *program.Expr, k program.Value) bool {
	switch e.Op {
	case program.OpConst:
		sum.constant += k * e.Value
	case program.OpReg:
		sum.coefficients[e.Reg] += k
	case program.OpAdd:
		return sum.add(e.L, k) && sum.add(e.R, k)
	case program.OpSub:
		return sum.add(e.L, k) && sum.add(e.R, -k)
	case program.OpXor: // r ^ r is 0·r
		return e.L.Op == program.OpReg && *e.L == *e.R && sum.add(e.L, 0)
	default:
		return false
	}
	return true
}
