package catalogue

// Only the last read of a loop that waits for a flag needs to synchronise.

import (
	"context"
	"errors"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func rereading() []entry {
	anyLocation := func(*program.Program, program.Loc) bool { return true }
	return []entry{
		{
			claim: waitsAsWell("c11/reread/raised-flag", onlyRaised, spinThenAcquire),
			statement: "Under c11-basic, if every write to y stores a constant other than 0, then to spin on y " +
				"with relaxed reads and read it again with acquire adds no outcome to spinning with acquire.",
			source: weakMemoryLecture,
			budget: budget{programs: 500},
			twin: twin{
				mistake: "no second read",
				check:   func() Check { return waitsAsWell("", onlyRaised, spinRelaxed).Check },
			},
		},
		{
			claim: waitsAsWell("c11/reread/any-flag", anyLocation, spinThenAcquire),
			statement: "Under c11-basic, to spin with relaxed reads and read again with acquire " +
				"adds no outcome to spinning with acquire, whatever is written.",
			source:    weakMemoryLecture,
			refutedBy: "shared y\n{ y.rel := 1; y.rel := 0 } || { a := y.acq }",
		},
	}
}

// A wait is a way to repeat an acquire load until it reads something other than 0.
type wait func(load program.Stmt) []program.Stmt

// spin is a := y.acq; while !a { a := y.acq }.
func spin(load program.Stmt) []program.Stmt {
	loop := program.Stmt{Command: program.While, Expr: program.Not(program.Use(load.Reg)), Then: []program.Stmt{load}}
	return []program.Stmt{load, loop}
}

// spinRelaxed is a := y; while !a { a := y }.
func spinRelaxed(load program.Stmt) []program.Stmt {
	load.SetMode(program.Rlx)
	return spin(load)
}

// spinThenAcquire is a := y; while !a { a := y }; a := y.acq.
func spinThenAcquire(load program.Stmt) []program.Stmt { return append(spinRelaxed(load), load) }

// onlyRaised reports whether every write to y stores a constant other than 0.
func onlyRaised(p *program.Program, y program.Loc) bool {
	return !p.Has(func(s *program.Stmt) bool {
		if !s.Writes() || !s.Reaches(y) {
			return false
		}
		stores := s.Command == program.Store || s.Command == program.Exchange || s.Command == program.CAS
		return !stores || s.Expr.Op != program.OpConst || s.Expr.Value == 0
	})
}

// waitsAsWell claims that under c11-basic, w may stand for [spin]. It makes a loop of
// each acquire load of a flag in turn.
func waitsAsWell(name string, isFlag func(*program.Program, program.Loc) bool, w wait) Theorem {
	basic := Declarative(models.C11Basic)
	refinement := Refinement{Source: basic, Target: basic}
	check := func(ctx context.Context, p *program.Program, o program.Options) (finding Finding, _ error) {
		o.UnrollWaits = true // the claim is about what failed iterations do
		loadsFlag := func(s program.Stmt) bool {
			acquires := s.Command == program.Load && s.Mode == program.Acq
			return acquires && s.Index == nil && s.Reg != program.NoReg && isFlag(p, s.Loc)
		}
		targets, relaxed := eachReplaced(p, loadsFlag, w), eachReplaced(p, loadsFlag, spinRelaxed)
		sources, unfinished := eachReplaced(p, loadsFlag, spin), 0
		for i, source := range sources {
			failure, err := refinement.Check(ctx, source, targets[i], o)
			switch {
			case errors.Is(err, program.ErrNoRunFinished):
				unfinished++ // nothing raises this flag
				finding.Counts = []string{words.Bounded}
				continue
			case err != nil:
				return Finding{}, err
			case failure != nil:
				return Finding{Failure: ofLoops(source, failure), NonTrivial: true}, nil
			}
			result, err := basic.Run(ctx, targets[i], o)
			if err != nil {
				return Finding{}, err
			}
			if result.Bounded {
				finding.Counts = []string{words.Bounded}
			}
			if failure, err = refinement.Check(ctx, source, relaxed[i], o); err != nil {
				return Finding{}, err
			}
			finding.NonTrivial = finding.NonTrivial || failure != nil
		}
		if unfinished > 0 && unfinished == len(sources) {
			return Finding{}, program.ErrNoRunFinished
		}
		return finding, nil
	}
	f := withFences(releaseAcquire)
	f.Loops = false
	return Theorem{
		Name:       name,
		Fragment:   Proposing(f, models.C11Basic),
		NonTrivial: "the relaxed loop alone would add an outcome",
		Check:      check,
	}
}

// ofLoops restates how source is not refined, for a report that shows the program without its loop.
// That program is not the source, and may well have the outcome.
func ofLoops(source *program.Program, f *Failure) *Failure {
	listing := func(p *program.Program) string { return words.Indent(strings.TrimSpace(litmus.Format(p))) }
	detail := "gives the source\n" + listing(source) + "\nand the target\n" + listing(f.Target) + "\n" + f.Detail
	return &Failure{Kind: f.Kind, Detail: detail, Bounded: f.Bounded}
}

// eachReplaced returns a copy of p for each statement that is chosen, with w in place of that one.
func eachReplaced(p *program.Program, chosen func(program.Stmt) bool, w wait) (all []*program.Program) {
	for {
		seen := 0
		q := rewritten(p, func(_ int, s program.Stmt) []program.Stmt {
			if chosen(s) {
				seen++
				if seen == len(all)+1 {
					return w(s)
				}
			}
			return []program.Stmt{s}
		})
		if seen == len(all) {
			return all
		}
		all = append(all, q)
	}
}
