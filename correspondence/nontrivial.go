package correspondence

// Which programs make a pass worth something.

import (
	"context"
	"errors"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// What non-trivial means for a claim about outcomes. No program is weak under sc itself, so for
// a model that is sc it is the second.
const (
	weakProgram   = "the model allows an outcome that sc does not"
	strongProgram = "it forbids an outcome that ra allows"
)

// classify is the finding for a program of which a claim holds, given its result.
// The program is non-trivial if it is defined and has an outcome that SC lacks.
func classify(ctx context.Context, o program.Options, r *program.Result) (Finding, error) {
	if r.Race != nil {
		return Finding{Counts: []string{"racy"}}, nil
	}
	var f Finding
	if r.Bounded {
		f.Counts = []string{words.Bounded}
	}
	if r.Program.Has(func(s *program.Stmt) bool { return s.Accesses() && s.Mode == program.NA }) {
		f.Counts = append(f.Counts, "race-free with non-atomics")
	}
	sc, err := runSC(ctx, r.Program, o)
	if err != nil {
		return f, err
	}
	f.NonTrivial = len(r.Beyond(sc)) > 0
	f.likeSC = !f.NonTrivial && r.Len() > 0 && r.Len() == sc.Len()
	return f, nil
}

// runSC runs p on the SC machine or, if no machine can run it, under the axioms of SC.
func runSC(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	if p.Stepless() != nil {
		return fast.Run(ctx, steplessSC, p, o)
	}
	return operational.Run(ctx, operational.SC{}, p, o)
}

// steplessSC is SC with exclusive pairs. It speaks of SRCU events only in order to admit them.
var steplessSC = func() *algebra.Model {
	objects := d.Rel(algebra.Wrap(algebra.NewLeaf(algebra.Base{Primitive: algebra.SameObject})))
	return (*algebra.Model)(d.NewModel("sc",
		d.Acyclic("sc", d.Union(d.PO, d.RF, d.MO, d.RB)),
		d.Empty("atomicity", d.RMW.And(d.Seq(d.RB.External(), d.MO.External()))),
		d.Empty("srcu", objects.And(d.None)),
	))
}()

// couldBeWeak reports whether ra, with every access release or acquire, soon finds an outcome of p that sc lacks.
func couldBeWeak(ctx context.Context, p *program.Program, o program.Options) bool {
	if len(p.Threads) < 2 {
		return false
	}
	o.MaxStates = fewStates
	sc, err := operational.Run(ctx, operational.SC{}, p, o)
	if err != nil {
		return false
	}
	ra, err := operational.Run(ctx, operational.RA{}, p, o)
	return err == nil && len(ra.Beyond(sc)) > 0
}

// classics are the shapes of weak behaviour: SB, MP, LB, 2+2W, CoRR, WRC and IRIW.
var classics = []string{
	"{ x := 1; a := y } || { y := 1; b := x }",
	"{ x := 1; y := 1 } || { a := y; b := x }",
	"{ a := x; y := 1 } || { b := y; x := 1 }",
	"{ x := 1; y := 2 } || { y := 1; x := 2 }",
	"{ x := 1; y := 1 } || { a := x; b := x }",
	"{ x := 1 } || { a := x; y := 1 } || { b := y; c := x }",
	"{ x := 1 } || { y := 1 } || { a := x; b := y } || { c := y; d := x }",
}

// seemsSC reports whether the model of t gives the classics just the outcomes of sc. That tells
// sc from a weak model whose search had no luck, or whose fragment hides its weakness.
// They are relaxed or, if the claim errs or fails on that, have modes of the fragment. One that
// it cannot take even so is left out, if it is outside the fragment.
func (t Theorem) seemsSC(ctx context.Context, o program.Options, l limit.Limits) bool {
	o.Values, o.Observe = nil, nil
	taken := false
	for _, text := range classics {
		test, err := litmus.Parse("classic", []byte("shared x, y\n"+text))
		if err != nil {
			panic(err)
		}
		for _, p := range []*program.Program{test.Program, withModesOf(t.Fragment, test.Program)} {
			f, err := limit.Do(ctx, l, workOf(t.Check, p, o))
			if f.likeSC && err == nil {
				taken = true
				break
			}
			refused := f.Failure != nil || err != nil && !errors.Is(err, program.ErrUndecided)
			if !refused || t.admitsError(p) != nil || t.Fragment.Contains(p) {
				return false
			}
		}
	}
	return taken
}

// withModesOf returns p, which only loads and stores, with the last modes that f lists for those.
func withModesOf(f generators.Fragment, p *program.Program) *program.Program {
	p = p.Clone()
	for _, s := range p.Stmts() {
		modes := f.Writes
		if s.Reads() {
			modes = f.Reads
		}
		if len(modes) > 0 {
			s.SetMode(modes[len(modes)-1])
		}
	}
	return p
}

// creditSC gives a vacuous search its due, if the model is sc.
func (r *Report) creditSC(ctx context.Context) {
	onlySC := r.OnlySC
	r.OnlySC = 0
	if r.Verdict != Vacuous || onlySC == 0 {
		return
	}
	if r.Theorem.seemsSC(ctx, r.Search.Options, r.Search.limits()) {
		r.NonTrivial, r.ofSC = onlySC, true
	} else if err := limit.Stopped(ctx); err != nil {
		r.Limit = err.Error()
	}
	r.decided()
}

// nonTrivial says which programs would have saved r from being vacuous.
func (r *Report) nonTrivial() string {
	if r.Theorem.NonTrivial == weakProgram {
		return weakProgram + " or, where the model is sc, if " + strongProgram
	}
	return r.Theorem.NonTrivial
}
