package catalogue

// Values out of thin air: reasoning by invariants, and fake dependencies.

import (
	"context"
	"fmt"
	"maps"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

func thinAir() []Theorem {
	machine := paperMachine.semantics()
	rings, atomicRings := withRings(withoutSCAccesses), withRings(atomics)
	return []Theorem{
		invariantLogic("promising", rings, machine, budget(250, 5)),
		invariantLogic("promising"+neverCertifies.suffix, rings, neverCertifies.semantics(), refutedBy(lbData)),
		invariantLogic("cpp20", atomicRings, Declarative(models.Cpp20), refutedBy(lbData)),
		fakeDependency("promising", rings, machine, budget(400, 5)),
		fakeDependency("c11-dep", atomicRings, Declarative(models.C11Dep),
			refutedBy("shared x, y\n{ a := x; y := a + 1 - a } || { b := y; x := b }")),
	}
}

// invariant is the lecture's J: the values that each location may hold.
type invariant [][]program.Value

// maxInvariant is the size at which a set of J is taken to grow for ever, as a counter's does.
const maxInvariant = 8

// written returns j with every value that a thread can write when it reads only values of reads.
func (j invariant) written(ctx context.Context, pool threads.Pool, reads invariant, limit int) (invariant, error) {
	j = slices.Clone(j)
	seen := map[*threads.State]bool{}
	for stack := slices.Clone(pool); len(stack) > 0; {
		s := stack[len(stack)-1].Settled()
		if stack = stack[:len(stack)-1]; seen[s] || !s.Live() {
			continue
		}
		seen[s] = true
		if err := lts.Within(ctx, len(seen), limit); err != nil {
			return nil, err
		}
		answers := []program.Value{0}
		if s.Reads() {
			answers = reads[s.At]
		}
		for _, v := range answers {
			for _, step := range s.Steps(v) {
				if stack = append(stack, step.To); step.Writes() && !slices.Contains(j[step.Loc], step.ValW) {
					j[step.Loc] = append(slices.Clip(j[step.Loc]), step.ValW)
				}
			}
		}
	}
	return j, nil
}

func (j invariant) equal(k invariant) bool { return slices.EqualFunc(j, k, slices.Equal) }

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
	for stable := false; !stable; {
		next, err := j.written(ctx, pool, j, o.StateLimit())
		if err != nil || slices.ContainsFunc(next, func(values []program.Value) bool { return len(values) > maxInvariant }) {
			return nil, false, err
		}
		j, stable = next, next.equal(j)
	}
	wider, err := j.written(ctx, pool, slices.Repeat(invariant{o.Domain(p)}, len(j)), o.StateLimit())
	return j, !wider.equal(j), err
}

func invariantLogic(name string, f generators.Fragment, s Semantics, options ...option) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		// Thin air needs a value to offer that the program does not mention.
		o.Constants = append(slices.Clip(o.Constants), slices.Max(p.Constants())+1)
		j, fragile, err := leastInvariant(ctx, p, o)
		if j == nil || err != nil {
			return Finding{}, err
		}
		for x, allowed := range j {
			values, err := valuesOf(ctx, s, p, o, program.Loc(x))
			if err != nil {
				return Finding{}, err
			}
			if i := slices.IndexFunc(values, func(v program.Value) bool { return !slices.Contains(allowed, v) }); i >= 0 {
				detail := fmt.Sprintf("each thread keeps %s in %v, but under %s it gets the value %d", p.Locations[x].Name, allowed, s.Name, values[i])
				return Finding{Failure: &Failure{Kind: "a write breaks the invariant", Detail: detail}, NonTrivial: true}, nil
			}
		}
		return Finding{NonTrivial: fragile, Counts: []string{"have a finite invariant"}}, nil
	}
	t := Theorem{Name: "thin-air/invariant-logic/" + name, Fragment: f, Check: check, NonTrivial: "a thread that read outside the least J could write outside it"}
	return entry(t, ps, fmt.Sprintf("Let J give each location a set of values with its initial one. If each thread writes only values in J "+
		"whenever it reads only values in J, then under %s so does the whole program.", s.Name), options...)
}

// valuesOf returns the values that x takes in finished runs of p, by adding a thread that reads it.
func valuesOf(ctx context.Context, s Semantics, p *program.Program, o program.Options, x program.Loc) (values []program.Value, err error) {
	q := p.Clone()
	q.Threads = append(q.Threads, program.Thread{Registers: []string{"seen"}, Body: []program.Stmt{{Command: program.Load, Loc: x}}})
	o.Observe = []program.Var{{Thread: len(p.Threads)}}
	r, err := s.Run(ctx, q, o)
	if err != nil {
		return nil, err
	}
	for _, outcome := range r.Outcomes() {
		values = outcome.AppendValues(values)
	}
	return values, nil
}

func fakeDependency(name string, f generators.Fragment, s Semantics, options ...option) Theorem {
	t := Refinement{Source: s, Target: s, Transform: withoutFakeDependencies}.Theorem("thin-air/fake-dependency/"+name, f)
	return entry(t, ps, fmt.Sprintf("Under %s, replacing an expression whose registers cancel out by its value adds no outcome.", name), options...)
}

func withoutFakeDependencies(p *program.Program) []*program.Program {
	q, changed := p.Clone(), false
	for _, s := range q.Stmts() {
		for _, e := range s.Exprs() {
			if terms := map[program.Reg]program.Value{}; *e != nil && addTerms(terms, *e, 1) {
				constant := terms[program.NoReg]
				delete(terms, program.NoReg)
				if len(terms) > 0 && !slices.ContainsFunc(slices.Collect(maps.Values(terms)), func(k program.Value) bool { return k != 0 }) {
					*e, changed = program.Const(constant), true
				}
			}
		}
	}
	if !changed {
		return nil
	}
	return []*program.Program{q}
}

// addTerms adds k·e to a sum of registers, whose constant is at NoReg. It
// reports whether e is such a sum.
func addTerms(terms map[program.Reg]program.Value, e *program.Expr, k program.Value) bool {
	switch e.Op {
	case program.OpConst:
		terms[program.NoReg] += k * e.Value
	case program.OpReg:
		terms[e.Reg] += k
	case program.OpAdd:
		return addTerms(terms, e.L, k) && addTerms(terms, e.R, k)
	case program.OpSub:
		return addTerms(terms, e.L, k) && addTerms(terms, e.R, -k)
	case program.OpXor:
		return e.L.Op == program.OpReg && *e.L == *e.R && addTerms(terms, e.L, 0)
	default:
		return false
	}
	return true
}
